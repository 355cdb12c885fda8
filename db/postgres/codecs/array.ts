import { int32At } from "../protocol/backend.ts";
import type { Writer } from "../protocol/writer.ts";
import { type Codec, type Decoder, refuse } from "./codec.ts";
import { storable } from "./text.ts";

/** Postgres's own limit. */
const MAX_DIMENSIONS = 6;
const LOWER_BOUND = "an array must start at index 1 (cast it to text, or slice it with [:])";

function malformed(): never {
  throw new RangeError("the array is malformed");
}

function binaryReader(readElement: Decoder): Decoder {
  return (buffer, start, end, modes) => {
    let at = start;
    const next = () => (at += 4) > end ? malformed() : int32At(buffer, at - 4);
    const dimensions = next();
    if (dimensions < 0 || dimensions > MAX_DIMENSIONS) malformed();
    at += 8; // Whether there are nulls, and the element type.
    const lengths = Array.from({ length: dimensions }, () => {
      const length = next();
      const lowerBound = next();
      if (lowerBound !== 1) refuse(LOWER_BOUND, lowerBound);
      return length > 0 ? length : malformed();
    });

    function readLevel(level: number): unknown[] {
      const items = [];
      for (let index = 0; index < lengths[level]; index++) {
        if (level + 1 < dimensions) {
          items.push(readLevel(level + 1));
          continue;
        }
        const size = next();
        if (size < -1 || at + size > end) malformed();
        items.push(size < 0 ? null : readElement(buffer, at, at += size, modes));
      }
      return items;
    }
    return dimensions === 0 ? [] : readLevel(0);
  };
}

function textParser(element: Codec, delimiter: string): (text: string) => unknown[] {
  const parseElement = element.parse ?? ((text) => text);
  return (text) => {
    if (text[0] === "[") refuse(LOWER_BOUND, text);
    let at = 0;

    function readItem(): unknown {
      const start = at;
      if (text[at] !== '"') {
        while (at < text.length && text[at] !== delimiter && text[at] !== "}") at++;
        const word = text.slice(start, at);
        return word === "NULL" ? null : parseElement(word);
      }
      for (at++; text[at] !== '"'; at += text[at] === "\\" ? 2 : 1) {
        if (at >= text.length) malformed();
      }
      return parseElement(text.slice(start + 1, at++).replace(/\\(.)/gs, "$1"));
    }

    function readLevel(level: number): unknown[] {
      if (level > MAX_DIMENSIONS || text[at++] !== "{") malformed();
      const items = [];
      while (text[at] !== "}") {
        if (items.length > 0 && text[at++] !== delimiter) malformed();
        items.push(text[at] === "{" ? readLevel(level + 1) : readItem());
      }
      at++;
      return items;
    }
    return readLevel(1);
  };
}

/** The length of each dimension, and the elements in order. */
function flatten(value: unknown, element: Codec): { lengths: number[]; items: unknown[] } {
  if (!Array.isArray(value)) refuse("it must be an array", value);
  const lengths = [value.length];
  let items: unknown[] = value;
  while (!element.holdsArrays && Array.isArray(items[0])) {
    const { length } = items[0];
    if (lengths.push(length) > MAX_DIMENSIONS) {
      refuse(`it must have at most ${MAX_DIMENSIONS} dimensions`, value);
    }
    const inner = [];
    for (const item of items) {
      if (length === 0 || !Array.isArray(item) || item.length !== length) {
        refuse("its inner arrays must all have one length, above 0", item);
      }
      for (const leaf of item) inner.push(leaf);
    }
    items = inner;
  }
  if (items.includes(undefined)) refuse("its elements must be values or null", undefined);
  return { lengths, items };
}

export function arrayCodec(element: Codec, elementOid: number, delimiter = ","): Codec {
  const { read, write: writeElement } = element;

  function format(value: unknown): string {
    if (typeof value === "string") return storable(value);
    const { lengths, items } = flatten(value, element);
    let parts = items.map((item) =>
      item === null ? "NULL" : `"${element.format(item).replace(/["\\]/g, "\\$&")}"`
    );
    for (const length of lengths.slice(1).reverse()) {
      parts = Array.from(
        { length: parts.length / length },
        (_, index) => `{${parts.slice(index * length, (index + 1) * length).join(delimiter)}}`,
      );
    }
    return `{${parts.join(delimiter)}}`;
  }

  function write(writer: Writer, value: unknown): void {
    const { lengths, items } = flatten(value, element);
    writer.int32(items.length === 0 ? 0 : lengths.length);
    writer.int32(items.includes(null) ? 1 : 0).int32(elementOid);
    if (items.length === 0) return;
    for (const length of lengths) writer.int32(length).int32(1);
    for (const item of items) {
      if (item === null) {
        writer.int32(-1);
        continue;
      }
      const position = writer.beginValue();
      writeElement!(writer, item);
      writer.endValue(position);
    }
  }

  return {
    name: `${element.name}[]`,
    holdsArrays: true,
    read: read && binaryReader(read),
    parse: read && !element.textual ? undefined : textParser(element, delimiter),
    format,
    write: writeElement && write,
    bindsBinary: (value) =>
      writeElement !== undefined && typeof value !== "string" &&
      flatten(value, element).items.every((item) => item === null || element.bindsBinary(item)),
  };
}
