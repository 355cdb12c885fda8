// Each conversion reads a stated grammar, and leaves any other value for the schema to refuse.
// The JavaScript constructors would make `true` of "false", 0 of "" and 1970 of null.
import type { Message } from "../core/issue.ts";
import type { Schema } from "../core/schema.ts";
import { wrap } from "../core/wrappers.ts";
import { date as strictDate, type DateSchema, isValidDate } from "./date.ts";
import { DATE, datetimeFormat, formatCheck } from "./formats.ts";
import {
  bigint as strictBigInt,
  type BigIntSchema,
  number as strictNumber,
  type NumberSchema,
} from "./number.ts";
import { boolean as strictBoolean } from "./primitives.ts";
import { string as strictString, type StringSchema } from "./string.ts";

const INTEGER = /^[+-]?\d+$/;
const WHOLE = /^[+-]?\d+(?:\.0*)?$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Reading a bigint takes more than linear time. */
const MAX_BIGINT_LENGTH = 4096;

function coercing<S>(strict: Schema, convert: (value: unknown) => unknown): S {
  const kind = wrap(strict, (parse) => (value, context) => parse(convert(value), context));
  return strict._derive(kind, []) as S;
}

/** A string. Finite numbers, bigints and booleans are spelled out, and Dates become ISO text. */
export function string(message?: Message): StringSchema<string | number | bigint | boolean | Date> {
  return coercing(strictString(message), (value) => {
    if (isValidDate(value)) return value.toISOString();
    const spelled = Number.isFinite(value) || typeof value === "bigint" ||
      typeof value === "boolean";
    return spelled ? `${value}` : value;
  });
}

/** A number, from decimal text or a bigint. An integer that would be rounded is refused. */
export function number(message?: Message): NumberSchema<number | string | bigint> {
  return coercing(strictNumber(message), (value) => {
    if (typeof value !== "string" && typeof value !== "bigint") return value;
    const text = `${value}`.trim();
    const readable = WHOLE.test(text) ? Number.isSafeInteger(+text) : DECIMAL.test(text);
    return readable ? +text : value;
  });
}

/** A boolean, from true, 1, yes or on, and from false, 0, no or off, in any case. */
export function boolean(message?: Message): Schema<boolean, boolean | string | number> {
  return coercing(strictBoolean(message), (value) => {
    if (typeof value !== "string" && typeof value !== "number") return value;
    const text = `${value}`.trim();
    return /^(?:true|1|yes|on)$/i.test(text) ||
      (/^(?:false|0|no|off)$/i.test(text) ? false : value);
  });
}

/** A bigint, from a safe integer or from up to 4,096 characters of decimal digits. */
export function bigint(message?: Message): BigIntSchema<bigint | string | number> {
  return coercing(strictBigInt(message), (value) => {
    const readable = typeof value === "string"
      ? value.length <= MAX_BIGINT_LENGTH && INTEGER.test(value.trim())
      : Number.isSafeInteger(value);
    return readable ? BigInt(value as string | number) : value;
  });
}

/** A Date, from milliseconds since 1970, or an ISO date or datetime. With no zone, that is UTC. */
export function date(message?: Message): DateSchema<Date | string | number> {
  const isDay = formatCheck(DATE).passes!;
  const isDatetime = formatCheck(datetimeFormat({ local: true })).passes!;
  const isToTheMinute = formatCheck(datetimeFormat({ precision: -1 })).passes!;
  return coercing(strictDate(message), (value) => {
    if (Number.isFinite(value)) return new Date(value as number);
    if (typeof value !== "string") return value;
    const text = value.trim();
    if (isDay(text) || isToTheMinute(text)) return new Date(text);
    if (!isDatetime(text)) return value;
    return new Date(/[Z+-]/.test(text.slice(10)) ? text : text + "Z");
  });
}
