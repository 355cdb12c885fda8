import { type Context, isFatal, nest, report } from "../core/context.ts";
import { isOptional, type Kind } from "../core/kind.ts";
import { after } from "../core/pending.ts";
import { isPlainObject, mapValues } from "../core/plain_data.ts";
import type { Schema } from "../core/schema.ts";

export function intersectionKind(left: Schema, right: Schema): Kind {
  return {
    parser() {
      const parseLeft = left._parser;
      const parseRight = right._parser;
      return (input, context) =>
        after(
          context,
          context.entries.length,
          parseLeft(input, context),
          (a, context, from) =>
            after(context, from, parseRight(input, context), (b, context, from) =>
              context.entries.slice(from).some(isFatal) ? input : merge(a, b, context)),
        );
    },
    json: ({ convert }) => ({ allOf: [convert(left), convert(right)] }),
    optional: (side) => isOptional(left, side) && isOptional(right, side),
  };
}

/** Joins the two sides' outputs, which must agree wherever both have a value. */
function merge(a: unknown, b: unknown, context: Context): unknown {
  if (a === b || Object.is(a, b) || a instanceof Date && b instanceof Date && +a === +b) return a;
  const mergeAt = (key: PropertyKey, a: unknown, b: unknown) => {
    const from = context.entries.length;
    const value = merge(a, b, context);
    nest(context, from, key);
    return value;
  };
  if (Array.isArray(a) && Array.isArray(b) && a.length === b.length) {
    return a.map((item, index) => mergeAt(index, item, b[index]));
  }
  if (isPlainObject(a) && isPlainObject(b)) {
    return mapValues(
      { ...a, ...b },
      (value, key) => Object.hasOwn(a, key) ? mergeAt(key, a[key], value) : value,
    );
  }
  const message = "Expected both sides of the intersection to give the same value";
  return report(context, a, { code: "invalid_intersection", message }, undefined, true);
}
