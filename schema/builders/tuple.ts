import { ITEMS, itemsParser } from "../core/array.ts";
import { limitIssue, sizeCheck } from "../core/checks.ts";
import { report } from "../core/context.ts";
import type { Typed } from "../core/inference.ts";
import { isMessage, type Message } from "../core/issue.ts";
import { fillsDefault, isOptional, type Kind } from "../core/kind.ts";
import { requireSchema, requireSchemas, Schema } from "../core/schema.ts";
import type { Converter, JSONSchema, Side } from "../json/json_schema.ts";

/** The input or output of a tuple's items. Those at the end that allow `undefined` are optional. */
export type TupleOf<Items extends readonly Typed[], Side extends keyof Typed> = Items extends
  readonly [...infer Head extends Typed[], infer Last extends Typed]
  ? undefined extends Last[Side] ? [...TupleOf<Head, Side>, Last[Side]?]
  : { -readonly [K in keyof Items]: Items[K][Side] }
  : { -readonly [K in keyof Items]: Items[K][Side] };

interface TupleKind extends Kind {
  items: readonly Schema[];
  message: Message | undefined;
}

function requiredCount(items: readonly Schema[], side: Side): number {
  return items.findLastIndex((item) => !isOptional(item, side)) + 1;
}

export function describeTuple(
  { convert, options }: Converter,
  items: readonly Schema[],
  minItems: number,
  rest?: Schema,
): JSONSchema {
  const draft7 = options.target === "draft-07";
  const others = rest ? convert(rest) : false;
  if (!items.length) return { type: "array", items: others };
  return {
    type: "array",
    [draft7 ? "items" : "prefixItems"]: items.map(convert),
    [draft7 ? "additionalItems" : "items"]: others,
    minItems,
    maxItems: rest ? undefined : items.length,
  };
}

function tupleKind(items: readonly Schema[], rest?: Schema, message?: Message): TupleKind {
  return {
    parser() {
      const head = items.map((item) => item._parser);
      const parse = itemsParser(head, rest?._parser ?? ((extra) => extra), message);
      const least = requiredCount(items, "input");
      // Missing items are parsed as `undefined`, up to the last that has a value or an issue to give.
      const filled = Math.max(
        requiredCount(items, "output"),
        items.findLastIndex(fillsDefault) + 1,
      );
      return (input, context) => {
        if (!Array.isArray(input)) return parse(input, context);
        const { length } = input;
        if (!rest && length < least) {
          return report(
            context,
            input,
            limitIssue("array", "at least", least, "item"),
            message,
            true,
          );
        }
        if (!rest && length > head.length) {
          report(
            context,
            input,
            limitIssue("array", "at most", head.length, "item"),
            message,
            true,
          );
        }
        const padded = length < filled
          ? Array.from({ length: filled }, (_, at) => input[at])
          : input;
        return parse(padded, context);
      };
    },
    json: (converter) =>
      describeTuple(converter, items, requiredCount(items, converter.side), rest),
    items,
    message,
  };
}

/** An array with a schema for each position. `Rest` is the schema of any items after those. */
export class TupleSchema<Items extends readonly Typed[], Rest = undefined> extends Schema<
  Rest extends Typed ? [...TupleOf<Items, "_output">, ...Rest["_output"][]]
    : TupleOf<Items, "_output">,
  Rest extends Typed ? [...TupleOf<Items, "_input">, ...Rest["_input"][]] : TupleOf<Items, "_input">
> {
  /** Allows any number of further items that match this schema. */
  rest<R extends Typed>(rest: R): TupleSchema<Items, R> {
    const { items, message } = this._kind as TupleKind;
    const kind = tupleKind(items, requireSchema(rest, "the rest"), message);
    return this._derive(kind) as never;
  }

  /** At least this many items in all. */
  min(length: number, message?: Message): this {
    return this._check(sizeCheck(ITEMS, "at least", length, message));
  }

  /** At most this many items in all. */
  max(length: number, message?: Message): this {
    return this._check(sizeCheck(ITEMS, "at most", length, message));
  }

  /** Exactly this many items in all. */
  length(length: number, message?: Message): this {
    return this._check(sizeCheck(ITEMS, "exactly", length, message));
  }
}

/** An array with exactly these items. Optional ones at the end may be left out. */
export function tuple<const Items extends readonly Typed[]>(
  items: Items,
  message?: Message,
): TupleSchema<Items>;
/** An array that starts with these items, and goes on with any number of `rest`. */
export function tuple<const Items extends readonly Typed[], Rest extends Typed>(
  items: Items,
  rest: Rest,
  message?: Message,
): TupleSchema<Items, Rest>;
export function tuple(
  items: readonly Typed[],
  second?: Typed | Message,
  message?: Message,
): Schema {
  const head = requireSchemas(items, "item");
  return new TupleSchema(
    isMessage(second)
      ? tupleKind(head, undefined, second)
      : tupleKind(head, requireSchema(second, "the rest"), message),
  );
}
