import type { Model } from "../engine/model.ts";
import { type Fields, isPlainObject } from "../state/containers.ts";

/** What `query` and `persist` really return: the instructions for one of a model's fields. */
export class Field {
  /** Holds the initial value, if the field is part of the state. */
  readonly state: { value: unknown } | undefined;
  readonly attach: (model: Model, key: string) => void;

  constructor(attach: (model: Model, key: string) => void, state?: { value: unknown }) {
    this.attach = attach;
    this.state = state;
  }
}

/** The path of a field that lies below the top level, where it would stay inert. */
export function findNestedField(state: Fields, seen: Set<unknown> = new Set()): string | undefined {
  for (const [key, value] of Object.entries(state)) {
    if (value instanceof Field) return key;
    if (!isPlainObject(value) || seen.has(value)) continue;
    const path = findNestedField(value, seen.add(value));
    if (path) return `${key}.${path}`;
  }
}
