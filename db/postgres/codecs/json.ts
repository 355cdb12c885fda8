import { always, type Codec, refuse } from "./codec.ts";
import { parseDecimal } from "./numeric.ts";
import { storable } from "./text.ts";

const MAX_DEPTH = 1000;
/**
 * A number with at most 15 digits and a small exponent always survives a double. The first repeats
 * are spelled out, which lets V8 skip through the text instead of trying a match at every digit.
 */
const MAYBE_INEXACT = /\d[\d.][\d.][\d.][\d.]{12}|\d[eE][+-]?\d\d\d/;
const NUMBER = /[\d.eE+-]+/y;

/** Refuses what `JSON.stringify` would turn into something else, or Postgres could not store. */
function check(value: unknown, depth: number): void {
  if (typeof value === "string") return void storable(value);
  if (value === null || typeof value === "boolean" || Number.isFinite(value)) return;
  if (typeof value !== "object") refuse("JSON must have a form for every value", value);
  if (depth > MAX_DEPTH) refuse(`JSON must have no cycle and at most ${MAX_DEPTH} levels`, value);
  const object = value as Record<string, unknown>;
  if (typeof object.toJSON === "function" && !ArrayBuffer.isView(value)) {
    const json = object.toJSON();
    if (json === null && value instanceof Date) refuse("a Date must be valid", value);
    return check(json, depth + 1);
  }
  if (Array.isArray(value)) {
    for (const item of value) check(item, depth + 1);
    return;
  }
  if (Object.prototype.toString.call(value) !== "[object Object]") {
    refuse("JSON must have a form for every value", value);
  }
  for (const key of Object.keys(object)) {
    storable(key);
    if (object[key] !== undefined) check(object[key], depth + 1);
  }
}

function format(value: unknown): string {
  check(value, 1);
  return JSON.stringify(value);
}

function assertExact(token: string): void {
  const written = parseDecimal(token);
  const read = parseDecimal(String(Number(token)));
  if (written?.digits !== read?.digits || written?.point !== read?.point) {
    refuse("a number in JSON must fit a double (cast the column to text to read it)", token);
  }
}

function assertExactNumbers(json: string): void {
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const char = json[at];
    if (char === "\\") at++;
    else if (char === '"') inString = !inString;
    else if (!inString && char >= "0" && char <= "9") {
      NUMBER.lastIndex = at;
      const [token] = NUMBER.exec(json)!;
      if (MAYBE_INEXACT.test(token)) assertExact(token);
      at += token.length - 1;
    }
  }
}

function parse(text: string): unknown {
  const value = JSON.parse(text);
  if (MAYBE_INEXACT.test(text)) assertExactNumbers(text);
  return value;
}

export const jsonCodec: Codec = {
  name: "json",
  holdsArrays: true,
  parse,
  format,
  write: (writer, value) => writer.text(format(value)),
  bindsBinary: always,
};

export const jsonbCodec: Codec = {
  name: "jsonb",
  holdsArrays: true,
  parse,
  format,
  // The binary form is a version number and the text.
  write: (writer, value) => writer.byte(1).text(format(value)),
  bindsBinary: always,
};
