import { arrayKind } from "../core/array.ts";
import { type Measure, sizeCheck } from "../core/checks.ts";
import { type Context, nest, type Parser, reportType } from "../core/context.ts";
import type { Typed } from "../core/inference.ts";
import type { Message } from "../core/issue.ts";
import { after } from "../core/pending.ts";
import { ArraySchema, requireSchema, Schema } from "../core/schema.ts";
import { native } from "../json/json_schema.ts";
import { describeTuple } from "./tuple.ts";

/** Parses each member, filing its issues under its key, and builds the output once all are done. */
export function parseMembers<T>(
  members: Iterable<T>,
  context: Context,
  parse: Parser<T>,
  keyOf: (member: T, index: number) => PropertyKey,
  build: (values: unknown[]) => unknown,
): unknown {
  const { entries } = context;
  const start = entries.length;
  const values: unknown[] = [];
  for (const member of members) {
    const from = entries.length;
    const index = values.push(parse(member, context)) - 1;
    if (entries.length === from) continue;
    const last = entries.at(-1)!;
    if (last === values[index]) last.store = (value) => values[index] = value;
    nest(context, from, keyOf(member, index));
  }
  return after(context, start, values, () => build(values));
}

const MEMBERS: Measure<{ size: number }> = {
  origin: "set",
  unit: "item",
  keyword: "Items",
  compare: ({ size }, limit) => size - limit,
};

/** A Set or a Map. */
export class SizedSchema<out Out, out In> extends Schema<Out, In> {
  /** At least this many members. */
  min(size: number, message?: Message): this {
    return this._check(sizeCheck(this.#measure(), "at least", size, message));
  }

  /** At most this many members. */
  max(size: number, message?: Message): this {
    return this._check(sizeCheck(this.#measure(), "at most", size, message));
  }

  /** Exactly this many members. */
  size(size: number, message?: Message): this {
    return this._check(sizeCheck(this.#measure(), "exactly", size, message));
  }

  /** At least one member. */
  nonempty(message?: Message): this {
    return this.min(1, message);
  }

  #measure(): Measure<{ size: number }> {
    const [origin, type] = this._kind.element ? ["set", Set] : ["map", Map];
    return { ...MEMBERS, origin, when: (value) => value instanceof type };
  }
}

/** An array whose items all match the schema. */
export function array<Element extends Typed>(
  element: Element,
  message?: Message,
): ArraySchema<Element> {
  return new ArraySchema(arrayKind(requireSchema(element), message));
}

/** A Set. Its JSON form is an array, and an issue's path has the member's position. */
export function set<Element extends Typed>(
  element: Element,
  message?: Message,
): SizedSchema<Set<Element["_output"]>, Set<Element["_input"]>> {
  const member = requireSchema(element, "the element");
  return new SizedSchema({
    parser() {
      const parse = member._parser;
      return (input, context) =>
        input instanceof Set
          ? parseMembers(input, context, parse, (_, index) => index, (values) => new Set(values))
          : reportType(context, input, "set", message);
    },
    json: (converter) =>
      native(converter, "set", {
        type: "array",
        items: converter.convert(member),
        uniqueItems: true,
      }),
    element: member,
  });
}

/**
 * A Map. Its JSON form is an array of pairs. An issue's path has the entry's key, or its position
 * if the key is neither a string nor a number.
 */
export function map<Key extends Typed, Value extends Typed>(
  key: Key,
  value: Value,
  message?: Message,
): SizedSchema<Map<Key["_output"], Value["_output"]>, Map<Key["_input"], Value["_input"]>> {
  const pair = [requireSchema(key, "the key"), requireSchema(value, "the value")] as const;
  return new SizedSchema({
    parser() {
      const parseKey = pair[0]._parser;
      const parseValue = pair[1]._parser;
      const parseEntry: Parser<[unknown, unknown]> = ([key, value], context) =>
        after(
          context,
          context.entries.length,
          parseKey(key, context),
          (key, context, from) =>
            after(context, from, parseValue(value, context), (value) => [key, value]),
        );
      const toMap = (pairs: unknown[]) => new Map(pairs as [unknown, unknown][]);
      return (input, context) =>
        input instanceof Map
          ? parseMembers(input, context, parseEntry, entryKey, toMap)
          : reportType(context, input, "map", message);
    },
    json: (converter) =>
      native(converter, "map", { type: "array", items: describeTuple(converter, pair, 2) }),
  });
}

function entryKey([key]: [unknown, unknown], index: number): PropertyKey {
  return typeof key === "string" || typeof key === "number" ? key : index;
}
