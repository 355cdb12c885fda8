import { type Blueprint, type Definition, functionsOf, register } from "../engine/blueprint.ts";
import { check, type Rule } from "../engine/validation.ts";
import type { ModelMembers, ViewValues } from "../instance.ts";
import { type Fields, isPlainObject } from "../state/containers.ts";
import { Field, findNestedField } from "./field.ts";

/** The outcome of a model's `rules`. */
export interface Validation<State> {
  /** For each field that has a rule: its message, or null if it passes. */
  readonly errors: { readonly [Key in keyof State]?: string | null };
  /** Whether every rule passes. */
  readonly isValid: boolean;
}

/** What components see of a domain model: its fields, its derived values and `$validation`. */
export type DomainState<State, Derived = unknown> = State & ViewValues<Derived> & {
  /** The outcome of the model's `rules`. */
  readonly $validation: Validation<State>;
};

/** A domain model in a store: its live state. */
export type DomainInstance<State, Derived = unknown> =
  & DomainState<State, Derived>
  & ModelMembers<State, Readonly<DomainState<State, Derived>>>;

/** The definition of a domain model. */
export type Model<State, Derived = unknown> = Definition<DomainInstance<State, Derived>>;

/** Options for {@linkcode model}. */
export interface DomainModelOptions<State, Derived> {
  /** The model's key in a store, in storage and in DevTools. Default: its field names, joined. */
  name?: string;
  /** Read-only values, worked out on first use and again when what they read has changed. */
  // deno-lint-ignore no-explicit-any
  derive?: (state: State & Record<string, any>) => Derived & object;
  /** A check for each field, whose outcomes are in `$validation`. */
  rules?: { [Key in keyof State]?: Rule<State[Key]> };
}

/** Defines a domain's state. Each field is a plain value, a `query` or a `persist`. */
export function model<State extends object, Derived = unknown>(
  initial: State,
  options: DomainModelOptions<NoInfer<State>, Derived> = {},
): Model<State, Derived> {
  if (!isPlainObject(initial)) {
    throw new TypeError(
      `Cannot define model: its fields must be a plain object, received ${initial}`,
    );
  }
  const { name = Object.keys(initial).join("+"), rules = {} } = options;
  const derive = (options.derive ?? (() => ({}))) as (
    state: Fields,
  ) => Record<string, () => unknown>;
  const defining = `define model "${name}"`;
  functionsOf({ derive, ...rules }, defining);
  const entries = Object.entries(initial);
  const fields = entries.filter((entry): entry is [string, Field] => entry[1] instanceof Field);
  const state = Object.fromEntries(entries.flatMap(([key, value]) => {
    if (!(value instanceof Field)) return [[key, value]];
    return value.state ? [[key, value.state.value]] : [];
  }));
  const nested = findNestedField(state);
  if (nested) {
    throw new TypeError(
      `Cannot define model "${name}": query and persist must be top-level fields, received "${nested}"`,
    );
  }

  // Deriving anew from `this` lets a value be worked out for any snapshot, not only the live state.
  const derived = functionsOf(derive({ ...initial, ...state }), defining).map(([key]) => key);
  const views = Object.fromEntries(
    derived.map((key) => [key, (self: Fields) => derive(self)[key]()]),
  );
  views.$validation = (self) => {
    const errors = check(rules, (key) => self[key]);
    return { errors, isValid: Object.values(errors).every((error) => error === null) };
  };
  const blueprint: Blueprint = {
    name,
    unnamed: options.name === undefined,
    state,
    views,
    setup: (model) => fields.forEach(([key, field]) => field.attach(model, key)),
  };
  return register({}, blueprint, [...Object.keys(initial), ...derived]);
}
