import type { Buffer } from "node:buffer";
import { isStorable } from "../../sql/quote.ts";
import { always, type Codec, never, refuse } from "./codec.ts";

export function readText(buffer: Buffer, start: number, end: number): string {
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
