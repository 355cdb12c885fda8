// What every spelling is translated to.
import type { Fields } from "../state/containers.ts";
import type { Method, Model } from "./model.ts";

/** Anything that a store can make an instance of: the result of `defineModel`, or of `model`. */
export interface Definition<Instance = unknown> {
  /** Carries the instance's type. It does not exist at run time. */
  readonly "~instance": Instance;
}

export interface Blueprint {
  name: string;
  /** The name was made up from the fields, so another model may have it too. */
  unnamed?: boolean;
  state: Fields;
  actions?: object;
  views?: object;
  models?: readonly Definition[];
  /** Adds what is particular to the spelling. */
  setup?(model: Model): void;
}

const blueprints = /* @__PURE__ */ new WeakMap<object, Blueprint>();

/** The entries of a table of functions. Throws a TypeError, about `action`, for any other value. */
export function functionsOf(table: object, action: string): [string, Method][] {
  const entries = Object.entries(table);
  for (const [key, value] of entries) {
    if (typeof value === "function") continue;
    throw new TypeError(`Cannot ${action}: "${key}" must be a function, received ${String(value)}`);
  }
  return entries;
}

/** Makes `definition` one that stores accept. `names` are all that its instance will have. */
export function register<T>(definition: object, blueprint: Blueprint, names: string[]): T {
  names.forEach((name, index) => {
    if (names.indexOf(name) < index || name[0] === "$" || name === "__proto__") {
      throw new TypeError(
        `Cannot define model "${blueprint.name}": names must be unique and not start with "$", received "${name}"`,
      );
    }
  });
  blueprints.set(definition, blueprint);
  return definition as T;
}

export function blueprintOf(definition: Definition): Blueprint {
  const blueprint = blueprints.get(definition);
  if (blueprint) return blueprint;
  throw new TypeError(`Cannot use model: expected a definition, received ${typeof definition}`);
}
