import type { Buffer } from "node:buffer";
import { isStorable } from "../../sql/quote.ts";
import { always, type Codec, never, refuse } from "./codec.ts";

/** Up to this length, making a string of ASCII codes beats a call into the runtime's decoder. */
const SHORT_TEXT = 24;
const codesOfLength = /* @__PURE__ */ Array.from(
  { length: SHORT_TEXT + 1 },
  (_, length) => Array.from({ length }, () => 0),
);

export function readText(buffer: Buffer, start: number, end: number): string {
  if (end - start <= SHORT_TEXT) {
    const codes = codesOfLength[end - start];
    let bits = 0;
    for (let index = 0; index < codes.length; index++) bits |= codes[index] = buffer[start + index];
    if (bits < 0x80) return String.fromCharCode.apply(null, codes);
  }
  return buffer.toString("utf8", start, end);
}

export function storable(text: string): string {
  if (!isStorable(text)) refuse("text must not hold U+0000 or half of a surrogate pair", text);
  return text;
}

/** The server takes a parameter for text when nothing says otherwise, so scalars are welcome. */
export function formatText(value: unknown): string {
  if (typeof value === "string") return storable(value);
  if (typeof value === "number" || typeof value === "bigint" || typeof value === "boolean") {
    return String(value);
  }
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  return refuse("it must be a string (a cast such as $1::jsonb gives it another type)", value);
}

/** For text types and enums. */
export function textCodec(name: string): Codec {
  return {
    name,
    textual: true,
    read: readText,
    format: formatText,
    write: (writer, value) => writer.text(formatText(value)),
    bindsBinary: always,
  };
}

/** For types that travel in the server's own text form. */
export function opaqueCodec(name: string): Codec {
  return {
    name,
    format: (value) =>
      typeof value === "string" ? storable(value) : refuse("it must be a string", value),
    bindsBinary: never,
  };
}

/** The server cuts a longer name short without a word. */
export function nameCodec(): Codec {
  const format = (value: unknown) => {
    const text = formatText(value);
    if (new TextEncoder().encode(text).length > 63) refuse("it must have at most 63 bytes", text);
    return text;
  };
  return { ...textCodec("name"), format, write: (writer, value) => writer.text(format(value)) };
}
