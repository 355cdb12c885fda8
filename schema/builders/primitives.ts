import { reportType } from "../core/context.ts";
import type { Message } from "../core/issue.ts";
import { typeKind } from "../core/kind.ts";
import { Schema } from "../core/schema.ts";

/** `true` or `false`. */
export function boolean(message?: Message): Schema<boolean, boolean> {
  return new Schema({
    parser: () => (value, context) =>
      typeof value === "boolean" ? value : reportType(context, value, "boolean", message),
    json: () => ({ type: "boolean" }),
  });
}

/** A symbol. */
export function symbol(message?: Message): Schema<symbol, symbol> {
  return new Schema(typeKind(
    "symbol",
    (value) => typeof value === "symbol",
    ({ unrepresentable }) => unrepresentable("a symbol"),
    message,
  ));
}

/** Anything, typed as `unknown`. */
export function unknown(): Schema<unknown, unknown> {
  return new Schema({ parser: () => (value) => value, json: () => ({}), optional: () => true });
}

/** Anything, typed as `any`. */
// deno-lint-ignore no-explicit-any
export function any(): Schema<any, any> {
  return unknown();
}

/** Nothing at all. */
export function never(message?: Message): Schema<never, never> {
  return new Schema(typeKind("never", () => false, () => ({ not: {} }), message));
}

/** `null`. */
export function nullSchema(message?: Message): Schema<null, null> {
  const kind = typeKind("null", (value) => value === null, () => ({ type: "null" }), message);
  return new Schema({ ...kind, values: [null] });
}

/** `undefined`, or a missing key. */
export function undefinedSchema(message?: Message): Schema<undefined, undefined> {
  const kind = typeKind("undefined", (value) => value === undefined, () => ({ not: {} }), message);
  return new Schema({ ...kind, values: [undefined], optional: () => true });
}

/** `undefined`, typed as `void`. */
export function voidSchema(message?: Message): Schema<void, void> {
  return undefinedSchema(message);
}
