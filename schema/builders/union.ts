import { type Finding, type Parser, report, reportType } from "../core/context.ts";
import type { Typed } from "../core/inference.ts";
import { type Message, quote } from "../core/issue.ts";
import { listValues } from "../core/kind.ts";
import { requireSchema, requireSchemas, Schema } from "../core/schema.ts";
import { unionKind } from "../core/union.ts";
import { expectedOneOf } from "./enum.ts";
import { intersectionKind } from "./intersection.ts";

/** A value that matches one of several schemas. */
export class UnionSchema<out Options extends readonly Typed[]>
  extends Schema<Options[number]["_output"], Options[number]["_input"]> {
  /** The schemas, in order. */
  get options(): Options {
    return this._kind.over as never;
  }
}

/** The output of the first option that matches. */
export function union<const Options extends readonly Typed[]>(
  options: Options,
  message?: Message,
): UnionSchema<Options> {
  return new UnionSchema(unionKind(requireSchemas(options, "option"), message));
}

/**
 * A union of objects, in which the value of one key picks the option. It is faster than `union`,
 * and reports the issues of that option alone. Its first use throws a TypeError if an option has
 * no literal or enum under the key, or shares a value with another. A missing key picks an option
 * only if no other allows it to be missing.
 */
export function discriminatedUnion<const Options extends readonly Typed[]>(
  key: string,
  options: Options,
  message?: Message,
): UnionSchema<Options> {
  const schemas = requireSchemas(options, "option");
  return new UnionSchema({
    ...unionKind(schemas),
    parser() {
      const parsers = parsersByTag(key, schemas);
      const values = Object.freeze([...parsers.keys()]);
      const text = expectedOneOf(values);
      return (input, context) => {
        if (typeof input !== "object" || !input || Array.isArray(input)) {
          return reportType(context, input, "object", message);
        }
        const parse = parsers.get(input[key]);
        if (parse) return parse(input, context);
        const issue: Finding = {
          code: "invalid_union",
          errors: [],
          values,
          path: [key],
          message: text,
        };
        return report(context, input, issue, message, true);
      };
    },
  });
}

function parsersByTag(key: string, options: readonly Schema[]): Map<unknown, Parser> {
  const parsers = new Map<unknown, Parser>();
  const untagged: Parser[] = [];
  options.forEach((option, index) => {
    const tags = tagsOf(option, key) ??
      fail(`option ${index} must be an object with a literal or an enum at ${quote(key)}`);
    for (const tag of new Set(tags)) {
      if (parsers.has(tag)) fail(`each ${quote(key)} must be unique, received ${quote(tag)} twice`);
      if (tag === undefined) untagged.push(option._parser);
      else parsers.set(tag, option._parser);
    }
  });
  if (untagged.length === 1) parsers.set(undefined, untagged[0]!);
  return parsers;
}

/** The values that an object, or each object of a nested union, accepts under the key. */
function tagsOf({ _kind: { shape, over } }: Schema, key: string): unknown[] | undefined {
  if (shape) return Object.hasOwn(shape, key) ? listValues(shape[key]!) : undefined;
  const nested = over?.map((option) => tagsOf(option, key));
  return nested?.includes(undefined) ? undefined : nested?.flat();
}

function fail(reason: string): never {
  throw new TypeError(`Cannot use discriminated union: ${reason}`);
}

/** A value that matches both schemas. Their outputs are merged, and must not disagree. */
export function intersection<Left extends Typed, Right extends Typed>(
  left: Left,
  right: Right,
): Schema<Left["_output"] & Right["_output"], Left["_input"] & Right["_input"]> {
  return new Schema(
    intersectionKind(requireSchema(left, "each side"), requireSchema(right, "each side")),
  );
}
