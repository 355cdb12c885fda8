// Builders that are made of others. As functions, they cost nothing in a bundle that leaves them out.
import type { Typed } from "../core/inference.ts";
import { typeName } from "../core/issue.ts";
import { requireSchema, type Schema, type WrapperSchema } from "../core/schema.ts";
import { array } from "./collections.ts";
import { type EnumSchema, enumSchema } from "./enum.ts";
import { lazy } from "./lazy.ts";
import { number } from "./number.ts";
import type { Shape } from "./object.ts";
import { boolean, nullSchema } from "./primitives.ts";
import { record } from "./record.ts";
import { string } from "./string.ts";
import { union } from "./union.ts";

/** What JSON can hold. */
export type JSONValue = string | number | boolean | null | JSONValue[] | {
  [key: string]: JSONValue;
};

/** Any JSON value, within the depth limit of `lazy`. */
export function json(): Schema<JSONValue, JSONValue> {
  const value: Schema<JSONValue, JSONValue> = lazy(() =>
    union([string(), number(), boolean(), nullSchema(), array(value), record(value)])
  );
  return value;
}

/** An enum of an object schema's keys. */
export function keyof<S extends Shape>(
  object: { readonly shape: S },
): EnumSchema<keyof S & string> {
  if (object?.shape) return enumSchema(Object.keys(object.shape) as (keyof S & string)[]);
  throw new TypeError(
    `Cannot build enum: the argument must be an object schema, received ${typeName(object)}`,
  );
}

/** The same as `schema.optional()`. */
export function optional<S extends Typed>(
  schema: S,
): WrapperSchema<S, S["_output"] | undefined, S["_input"] | undefined> {
  return requireSchema(schema).optional() as never;
}

/** The same as `schema.nullable()`. */
export function nullable<S extends Typed>(
  schema: S,
): WrapperSchema<S, S["_output"] | null, S["_input"] | null> {
  return requireSchema(schema).nullable() as never;
}

/** The same as `schema.nullish()`. */
export function nullish<S extends Typed>(
  schema: S,
): Schema<S["_output"] | null | undefined, S["_input"] | null | undefined> {
  return requireSchema(schema).nullish();
}
