import { type Context, type Entry, isFatal, nest, report } from "../core/context.ts";
import { isOptional, type Kind } from "../core/kind.ts";
import { after } from "../core/pending.ts";
import { isPlainObject, mapValues } from "../core/plain_data.ts";
import type { Schema } from "../core/schema.ts";
import type { JSONSchema } from "../json/json_schema.ts";
import { unrecognized } from "./object_kind.ts";

export function intersectionKind(left: Schema, right: Schema): Kind {
  return {
    parser() {
      const parseLeft = left._parser;
      const parseRight = right._parser;
      return (input, context) =>
        after(context, context.entries.length, parseLeft(input, context), (a, context, from) => {
          const first = context.entries.splice(from);
          return after(context, from, parseRight(input, context), (b, context, from) => {
            const entries = joinEntries(first, context.entries.splice(from));
            for (const entry of entries) context.entries.push(entry);
            return entries.some(isFatal) ? input : merge(a, b, context);
          });
        });
    },
    json: ({ convert }) => describeBoth(convert(left), convert(right)),
    optional: (side) => isOptional(left, side) && isOptional(right, side),
  };
}

function isRefusal({ issue, path }: Entry): boolean {
  return issue!.code === "unrecognized_keys" && !path.length;
}

/** A key is unknown only if both sides refuse it: two strict objects could never meet otherwise. */
function joinEntries(first: Entry[], second: Entry[]): Entry[] {
  const entries = [...first, ...second].filter((entry) => !isRefusal(entry));
  const refusal = first.find(isRefusal)?.issue;
  if (!refusal?.keys) return entries;
  const alsoRefused = new Set(second.find(isRefusal)?.issue?.keys);
  const keys = refusal.keys.filter((key) => alsoRefused.has(key));
  if (keys.length) {
    const customized = refusal.message !== unrecognized(refusal.keys).message;
    entries.push({ issue: customized ? { ...refusal, keys } : unrecognized(keys), path: [] });
  }
  return entries;
}

/** The same rule for unknown keys, which `allOf` alone would apply to each side by itself. */
function describeBoth(a: JSONSchema, b: JSONSchema): JSONSchema {
  const sides = [a, b];
  const strict = sides.filter((side) => side.additionalProperties === false);
  const allOf = sides.map((side) =>
    strict.includes(side) ? { ...side, additionalProperties: undefined } : side
  );
  if (strict.length < 2) return { allOf };
  const properties = mapValues({ ...a.properties, ...b.properties }, () => ({}));
  return { type: "object", allOf, properties, additionalProperties: false };
}

/** Joins the two sides' outputs, which must agree wherever both have a value. */
function merge(left: unknown, right: unknown, context: Context): unknown {
  // Outputs share their parts where the input did, and each such pair is joined once.
  const joined = new Map<unknown, Map<unknown, unknown>>();

  function join(a: unknown, b: unknown): unknown {
    if (a === b || Object.is(a, b) || a instanceof Date && b instanceof Date && +a === +b) return a;
    if (Array.isArray(a) && Array.isArray(b) && a.length === b.length) {
      return once(a, b, () => a.map((item, index) => joinAt(index, item, b[index])));
    }
    if (isPlainObject(a) && isPlainObject(b)) {
      return once(
        a,
        b,
        () =>
          mapValues(
            { ...a, ...b },
            (value, key) => Object.hasOwn(a, key) ? joinAt(key, a[key], value) : value,
          ),
      );
    }
    const bothSets = a instanceof Set && b instanceof Set;
    if (bothSets || a instanceof Map && b instanceof Map) {
      const members = join([...a as Iterable<unknown>], [...b as Iterable<unknown>]) as never[];
      return bothSets ? new Set(members) : new Map(members);
    }
    const message = "Expected both sides of the intersection to give the same value";
    return report(context, a, { code: "invalid_intersection", message }, undefined, true);
  }

  function joinAt(key: PropertyKey, a: unknown, b: unknown): unknown {
    const from = context.entries.length;
    const value = join(a, b);
    nest(context, from, key);
    return value;
  }

  function once(a: object, b: object, build: () => unknown): unknown {
    const results = joined.get(a) ?? joined.set(a, new Map()).get(a)!;
    if (!results.has(b)) results.set(b, build());
    return results.get(b);
  }

  return join(left, right);
}
