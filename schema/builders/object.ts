import type { Typed } from "../core/inference.ts";
import { type Message, quote } from "../core/issue.ts";
import { mapValues } from "../core/plain_data.ts";
import { requireSchema, Schema, WrapperSchema } from "../core/schema.ts";
import { partialKind, requiredKind } from "../core/wrappers.ts";
import { type ObjectKind, objectKind, type UnknownKeys } from "./object_kind.ts";
import { unknown } from "./primitives.ts";

/** An object's schemas, by key. */
export type Shape = { readonly [key: string]: Typed };

/** Shows an intersection of objects as one object. */
export type Flatten<T> = { [K in keyof T]: T[K] } & NonNullable<unknown>;

/** The input or output of a shape. A key is optional if its type includes `undefined`. */
export type ObjectOf<S extends Shape, Side extends keyof Typed> = Flatten<
  & { -readonly [K in keyof S as undefined extends S[K][Side] ? never : K]: S[K][Side] }
  & { -readonly [K in keyof S as undefined extends S[K][Side] ? K : never]?: S[K][Side] }
>;

/** `T`, with any other key holding the input or output of `Rest`, if there is one. */
export type WithRest<T, Rest, Side extends keyof Typed> = Rest extends Typed
  ? T & { [key: string]: Rest[Side] }
  : T;

/** The fields of `S`, with those of `More` added or put in their place. */
// An intersection does not nest, so a long chain of additions stays within TypeScript's depth limit.
export type Extended<S, More> = keyof S & keyof More extends never ? S & More
  : Flatten<Omit<S, keyof More> & More>;

/** Chooses keys, as in `{ id: true }`. */
export type Mask<K extends PropertyKey> = { readonly [P in K]: true };

/** An object with known keys. `Rest` is the schema of any others that it keeps. */
// The default lets a bare `ObjectSchema` stand for any object schema.
// deno-lint-ignore no-explicit-any
export class ObjectSchema<S extends Shape = Record<string, any>, Rest = undefined> extends Schema<
  WithRest<ObjectOf<S, "_output">, Rest, "_output">,
  WithRest<ObjectOf<S, "_input">, Rest, "_input">
> {
  /** @internal */
  declare readonly _kind: ObjectKind;

  /** The schema of each field. */
  get shape(): S {
    return this._kind.shape as never;
  }

  /** Adds or replaces fields. Refinements stay. */
  extend<More extends Shape>(fields: More): ObjectSchema<Extended<S, More>, Rest> {
    return this.#withFields({ ...this.shape, ...fields });
  }

  /** Adds another object's fields and refinements, and treats unknown keys as it does. */
  merge<More extends Shape, R>(other: ObjectSchema<More, R>): ObjectSchema<Extended<S, More>, R> {
    requireSchema(other);
    const checks = [...this._checks, ...other._checks];
    return other.#withFields({ ...this.shape, ...other.shape }, checks);
  }

  /** Keeps only these fields. */
  pick<K extends keyof S>(mask: Mask<K>): ObjectSchema<Flatten<Pick<S, K>>, Rest> {
    return this.#reshape("pick", mask, (field, chosen) => chosen && field);
  }

  /** Drops these fields. */
  omit<K extends keyof S>(mask: Mask<K>): ObjectSchema<Flatten<Omit<S, K>>, Rest> {
    return this.#reshape("omit", mask, (field, chosen) => !chosen && field);
  }

  /** Makes all fields optional, or these. A missing field stays missing, even with a default. */
  partial<K extends keyof S = keyof S>(mask?: Mask<K>): ObjectSchema<
    {
      [P in keyof S]: P extends K
        ? WrapperSchema<S[P], S[P]["_output"] | undefined, S[P]["_input"] | undefined>
        : S[P];
    },
    Rest
  > {
    return this.#reshape(
      "partial",
      mask,
      (field, chosen) => chosen ? new WrapperSchema(partialKind(field)) : field,
    );
  }

  /** Makes all fields required, or these. */
  required<K extends keyof S = keyof S>(mask?: Mask<K>): ObjectSchema<
    {
      [P in keyof S]: P extends K
        ? Schema<Exclude<S[P]["_output"], undefined>, Exclude<S[P]["_input"], undefined>>
        : S[P];
    },
    Rest
  > {
    return this.#reshape(
      "required",
      mask,
      (field, chosen) => chosen ? new Schema(requiredKind(field)) : field,
    );
  }

  /** Fails on unknown keys. */
  strict(message?: Message): ObjectSchema<S> {
    return this.#withRest({ refuse: message ?? this._kind.message });
  }

  /** Drops unknown keys, which is the default. */
  strip(): ObjectSchema<S> {
    return this.#withRest(undefined);
  }

  /** Keeps unknown keys. */
  passthrough(): ObjectSchema<S, Schema> {
    return this.#withRest(unknown());
  }

  /** Keeps unknown keys, and parses their values with this schema. */
  catchall<R extends Typed>(rest: R): ObjectSchema<S, R> {
    return this.#withRest(requireSchema(rest));
  }

  #withFields(fields: object, checks = this._checks): never {
    const { rest, message } = this._kind;
    return new ObjectSchema(objectKind(fields, rest, message), checks) as never;
  }

  #withRest(rest: UnknownKeys): never {
    const { shape, message } = this._kind;
    return this._derive(objectKind(shape, rest, message)) as never;
  }

  #reshape(
    method: string,
    mask: Readonly<Record<string, boolean>> | undefined,
    change: (field: Schema, chosen: boolean) => Schema | false,
  ): never {
    const { shape } = this._kind;
    // A refinement counts on the fields that it was written for, and to drop it would hide a rule.
    if (this._checks.length && method !== "required") {
      throw new TypeError(`Cannot call ${method}: it must come before any refinement`);
    }
    for (const key in mask) {
      if (Object.hasOwn(shape, key)) continue;
      throw new TypeError(
        `Cannot call ${method}: each key must be a field, received ${quote(key)}`,
      );
    }
    const fields = mapValues(shape, (field, key) => change(field, !mask || mask[key] === true));
    for (const key in fields) if (!fields[key]) delete fields[key];
    return this.#withFields(fields);
  }
}

/** An object with these fields. Unknown keys are dropped. */
export function object<S extends Shape>(shape: S, message?: Message): ObjectSchema<S> {
  return new ObjectSchema(objectKind(shape, undefined, message));
}

/** An object with these fields and no others. */
export function strictObject<S extends Shape>(shape: S, message?: Message): ObjectSchema<S> {
  return object(shape, message).strict();
}

/** An object with these fields. Unknown keys are kept. */
export function looseObject<S extends Shape>(shape: S, message?: Message): ObjectSchema<S, Schema> {
  return object(shape, message).passthrough();
}
