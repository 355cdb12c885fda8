import type { Measure } from "./checks.ts";
import { nest, type Parser, reportType } from "./context.ts";
import type { Message } from "./issue.ts";
import type { Kind } from "./kind.ts";
import type { Schema } from "./schema.ts";

/** An array can claim billions of items while it holds none. */
const MAX_HOLES = 1000;

export const ITEMS: Measure<unknown[]> = {
  origin: "array",
  unit: "item",
  keyword: "Items",
  compare: (items, limit) => items.length - limit,
  when: Array.isArray,
};

/** An array whose first items match `head`, and whose others match `rest`. */
export function itemsParser(head: Parser[], rest: Parser, message?: Message): Parser {
  return (input, context) => {
    if (!Array.isArray(input)) return reportType(context, input, "array", message);
    const { entries } = context;
    const { length } = input;
    // Room made at once is faster than `push`, but the length is only a claim so far.
    const output = new Array(Math.min(length, MAX_HOLES));
    let count = entries.length;
    let holes = 0;
    for (let index = 0; index < length; index++) {
      const item = input[index];
      if (item === undefined && !(index in input) && ++holes > MAX_HOLES) {
        return reportType(context, input, "array", message, "sparse array");
      }
      const value = output[index] = (index < head.length ? head[index]! : rest)(item, context);
      if (entries.length > count) count = nest(context, count, index, value, output);
    }
    return output;
  };
}

export function arrayKind(element: Schema, message?: Message): Kind {
  return {
    parser: () => itemsParser([], element._parser, message),
    json: ({ convert }) => ({ type: "array", items: convert(element) }),
    element,
  };
}
