import {
  type Context,
  isFatal,
  issuesOf,
  type Parser,
  report,
  reportType,
} from "../core/context.ts";
import type { Typed } from "../core/inference.ts";
import { isMessage, type Message, typeName } from "../core/issue.ts";
import { type Kind, listValues } from "../core/kind.ts";
import { after } from "../core/pending.ts";
import { isPlainObject, type PlainObject } from "../core/plain_data.ts";
import { requireSchema, Schema } from "../core/schema.ts";
import type { JSONSchema } from "../json/json_schema.ts";
import { parseMembers } from "./collections.ts";
import { objectKind, parseProperty } from "./object_kind.ts";

/** A schema whose output can be a key. */
export interface KeySchema extends Typed {
  /** The key. */
  readonly _output: string | number;
}

/** The input or output of a record. */
export type RecordOf<Key extends Typed, Value extends Typed, Side extends keyof Typed> = Record<
  unknown extends Key[Side] ? string : Extract<Key[Side], string | number>,
  Value[Side]
>;

/** An object whose keys are any strings, and whose values all match one schema. */
export function record<Value extends Typed>(
  value: Value,
  message?: Message,
): Schema<Record<string, Value["_output"]>, Record<string, Value["_input"]>>;
/** An object whose keys match a schema too. Keys from an enum or literals must all be present. */
export function record<Key extends KeySchema, Value extends Typed>(
  key: Key,
  value: Value,
  message?: Message,
): Schema<RecordOf<Key, Value, "_output">, RecordOf<Key, Value, "_input">>;
export function record(given: Typed, second?: Typed | Message, message?: Message): Schema {
  const first = requireSchema(given, "the first argument");
  if (isMessage(second)) return new Schema(recordKind(undefined, first, second));
  const value = requireSchema(second, "the value");
  const keys = listValues(first, true);
  if (!keys) return new Schema(recordKind(first, value, message));
  const shape = Object.fromEntries(keys.map((key) => [key, value]));
  return new Schema(objectKind(shape, { refuse: message }, message));
}

/** Like `record`, but keys from an enum or literals may be missing. */
export function partialRecord<Key extends KeySchema, Value extends Typed>(
  key: Key,
  value: Value,
  message?: Message,
): Schema<Partial<RecordOf<Key, Value, "_output">>, Partial<RecordOf<Key, Value, "_input">>> {
  return new Schema(
    recordKind(requireSchema(key, "the key"), requireSchema(value, "the value"), message),
  );
}

function recordKind(key: Schema | undefined, value: Schema, message?: Message): Kind {
  return {
    parser() {
      const parseKey = key && keyParser(key._parser);
      const parseValue = value._parser;
      return (input, context) => {
        if (!isPlainObject(input)) {
          const expected = typeName(input) === "object" ? "plain object" : "object";
          return reportType(context, input, expected, message);
        }
        if (!parseKey) {
          const output = {};
          for (const name of Object.keys(input)) {
            parseProperty(parseValue, input[name], output, name, context);
          }
          return output;
        }
        return parseMembers(
          Object.keys(input).filter((name) => name !== "__proto__"),
          context,
          (name, context) =>
            after(
              context,
              context.entries.length,
              parseKey(name, context),
              (key, context, from) =>
                context.entries.length > from
                  ? reportKey(name, context, from)
                  : after(context, from, parseValue(input[name], context), (value) => [key, value]),
            ),
          (name) => name,
          toObject,
        );
      };
    },
    json: ({ convert }) => ({
      type: "object",
      propertyNames: key && describeKeys(key, convert(key)),
      additionalProperties: convert(value),
    }),
  };
}

/** Keys are strings, so one that spells a number gets a second try as that number. */
function keyParser(parse: Parser): Parser<string> {
  return (name, context) =>
    after(context, context.entries.length, parse(name, context), (key, context, from) => {
      if (context.entries.length === from || `${+name}` !== name) return key;
      const asText = context.entries.splice(from);
      return after(context, from, parse(+name, context), (key, { entries }, from) => {
        if (entries.slice(from).some(isFatal)) entries.splice(from, Infinity, ...asText);
        return key;
      });
    });
}

function reportKey(name: string, context: Context, from: number): unknown {
  const issues = issuesOf(context.entries.splice(from));
  const message = `Invalid key: ${issues[0]!.message}`;
  return report(context, name, { code: "invalid_key", issues, message }, undefined, true);
}

function toObject(pairs: unknown[]): PlainObject {
  const output: PlainObject = {};
  for (const pair of pairs) {
    // A key that failed left no pair, and one that was transformed may have become `__proto__`.
    if (Array.isArray(pair) && pair[0] !== "__proto__") output[pair[0]] = pair[1];
  }
  return output;
}

function describeKeys(key: Schema, node: JSONSchema): JSONSchema {
  const listed = listValues(key, true);
  if (listed) return { enum: listed.map(String) };
  if (node.type === "integer") return { pattern: "^-?\\d+$" };
  return node.type === "number" ? { pattern: "^-?\\d+(?:\\.\\d+)?(?:e[+-]\\d+)?$" } : node;
}
