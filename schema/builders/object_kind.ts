import {
  type Context,
  type Finding,
  nest,
  type Parser,
  report,
  reportType,
} from "../core/context.ts";
import { type Message, quote } from "../core/issue.ts";
import { isOptional, type Kind } from "../core/kind.ts";
import { mapValues, type PlainObject } from "../core/plain_data.ts";
import { requireSchema, Schema } from "../core/schema.ts";

type Fields = Readonly<Record<string, Schema>>;

/** Unknown keys are an issue, with this message. */
interface Refusal {
  refuse: Message | undefined;
}

/** What becomes of the keys that a shape lacks. By default they are dropped. */
export type UnknownKeys = Schema | Refusal | undefined;

export interface ObjectKind extends Kind {
  shape: Fields;
  rest: UnknownKeys;
  message: Message | undefined;
}

export function objectKind(shape: object, rest?: UnknownKeys, message?: Message): ObjectKind {
  const fields: Fields = { ...shape };
  for (const key in fields) requireSchema(fields[key], key);
  return {
    parser: () => objectParser(fields, rest, message),
    json({ convert, side }) {
      const required = Object.keys(fields).filter((key) => !isOptional(fields[key]!, side));
      return {
        type: "object",
        properties: mapValues(fields, convert),
        required: required.length ? required : undefined,
        additionalProperties: rest && rest instanceof Schema && convert(rest),
      };
    },
    shape: fields,
    rest,
    message,
  };
}

function objectParser(fields: Fields, rest: UnknownKeys, message?: Message): Parser {
  const keys = Object.keys(fields);
  const parsers = keys.map((key) => fields[key]!._parser);
  // Every object inherits `constructor` and the like, which are not data that anyone sent.
  const inherited = keys.map((key) => key in Object.prototype);
  const parseRest = rest && restParser(fields, rest);
  return (input, context) => {
    if (typeof input !== "object" || !input || Array.isArray(input)) {
      return reportType(context, input, "object", message);
    }
    const { entries } = context;
    const output: PlainObject = {};
    let count = entries.length;
    let index = 0;
    // Keys mostly come in the shape's order, and engines read `input[key]` fastest inside for-in.
    for (const key in input) {
      if (key !== keys[index] || inherited[index]) break;
      const value = output[key] = parsers[index++]!(input[key], context);
      if (entries.length > count) count = nest(context, count, key, value, output);
    }
    for (; index < keys.length; index++) {
      const key = keys[index]!;
      const missing = !Object.hasOwn(input, key);
      const value = parsers[index]!(missing && inherited[index] ? undefined : input[key], context);
      if (value !== undefined || !missing) {
        if (inherited[index]) {
          Object.defineProperty(output, key, {
            value,
            writable: true,
            enumerable: true,
            configurable: true,
          });
        } else output[key] = value;
      }
      if (entries.length > count) count = nest(context, count, key, value, output, missing);
    }
    parseRest?.(input, output, context);
    return output;
  };
}

function restParser(fields: Fields, rest: NonNullable<UnknownKeys>) {
  const parse = rest instanceof Schema && rest._parser;
  return (input: PlainObject, output: PlainObject, context: Context) => {
    const keys = Object.keys(input).filter((key) => !Object.hasOwn(fields, key));
    if (parse) {
      for (const key of keys) parseProperty(parse, input[key], output, key, context);
    } else if (keys.length) {
      report(context, input, unrecognized(keys), (rest as Refusal).refuse);
    }
  };
}

/** Parses the value of a key that the sender chose. `__proto__` is dropped. */
export function parseProperty(
  parse: Parser,
  given: unknown,
  output: PlainObject,
  key: string,
  context: Context,
): void {
  if (key === "__proto__") return;
  const from = context.entries.length;
  nest(context, from, key, output[key] = parse(given, context), output);
}

export function unrecognized(keys: string[]): Finding {
  const message = `Expected no other keys, received ${keys.map(quote).join(", ")}`;
  return { code: "unrecognized_keys", keys, message };
}
