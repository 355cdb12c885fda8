// The types whose binary form is a few plain bytes: bool, bytea and uuid.
import { Buffer } from "node:buffer";
import { type Codec, expectSize, refuse, unlessString } from "./codec.ts";
import { storable } from "./text.ts";

function toBoolean(value: unknown): boolean {
  if (typeof value === "boolean") return value;
  if (value === "true" || value === "t") return true;
  if (value === "false" || value === "f") return false;
  return refuse("it must be a boolean", value);
}

export const boolCodec: Codec = {
  name: "bool",
  read(buffer, start, end) {
    expectSize(start, end, 1);
    return buffer[start] !== 0;
  },
  format: (value) => typeof value === "string" ? storable(value) : String(toBoolean(value)),
  write: (writer, value) => writer.byte(toBoolean(value) ? 1 : 0),
  bindsBinary: unlessString,
};

function toBytes(value: unknown): Buffer {
  if (ArrayBuffer.isView(value)) {
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  }
  if (value instanceof ArrayBuffer) return Buffer.from(value);
  if (typeof value === "string" && value.startsWith("\\x") && !/[^\da-f]/i.test(value.slice(2))) {
    if (value.length % 2 === 0) return Buffer.from(value.slice(2), "hex");
  }
  return refuse("it must be a Uint8Array", value);
}

export const byteaCodec: Codec = {
  name: "bytea",
  // A copy, since a view would keep the whole network buffer alive and show its other rows.
  read: (buffer, start, end) => new Uint8Array(buffer.subarray(start, end)),
  format: (value) =>
    typeof value === "string" ? storable(value) : `\\x${toBytes(value).toString("hex")}`,
  write: (writer, value) => writer.bytes(toBytes(value)),
  bindsBinary: unlessString,
};

const UUID = /^[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/i;
const HEX_CODES = /* @__PURE__ */ Uint8Array.from("0123456789abcdef", (char) => char.charCodeAt(0));
const DASH = 0x2d;
/** Where each byte's two digits are in the text of a UUID. */
const UUID_OFFSETS = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];

const high = (byte: number): number => HEX_CODES[byte >> 4];
const low = (byte: number): number => HEX_CODES[byte & 15];

/** One call with every code spelled out is far quicker than filling an array, or joining parts. */
function uuidAt(buffer: Buffer, at: number): string {
  // deno-fmt-ignore
  return String.fromCharCode(
    high(buffer[at]), low(buffer[at]), high(buffer[at + 1]), low(buffer[at + 1]),
    high(buffer[at + 2]), low(buffer[at + 2]), high(buffer[at + 3]), low(buffer[at + 3]),
    DASH,
    high(buffer[at + 4]), low(buffer[at + 4]), high(buffer[at + 5]), low(buffer[at + 5]),
    DASH,
    high(buffer[at + 6]), low(buffer[at + 6]), high(buffer[at + 7]), low(buffer[at + 7]),
    DASH,
    high(buffer[at + 8]), low(buffer[at + 8]), high(buffer[at + 9]), low(buffer[at + 9]),
    DASH,
    high(buffer[at + 10]), low(buffer[at + 10]), high(buffer[at + 11]), low(buffer[at + 11]),
    high(buffer[at + 12]), low(buffer[at + 12]), high(buffer[at + 13]), low(buffer[at + 13]),
    high(buffer[at + 14]), low(buffer[at + 14]), high(buffer[at + 15]), low(buffer[at + 15]),
  );
}

function hexDigitAt(text: string, at: number): number {
  const code = text.charCodeAt(at);
  return code <= 0x39 ? code - 0x30 : (code | 0x20) - 0x57;
}

export const uuidCodec: Codec = {
  name: "uuid",
  read(buffer, start, end) {
    expectSize(start, end, 16);
    return uuidAt(buffer, start);
  },
  format: (value) =>
    typeof value === "string" ? storable(value) : refuse("it must be a string", value),
  write(writer, value) {
    if (typeof value !== "string" || !UUID.test(value)) refuse("it must be a UUID", value);
    for (const at of UUID_OFFSETS) {
      writer.byte(hexDigitAt(value, at) << 4 | hexDigitAt(value, at + 1));
    }
  },
  bindsBinary: (value) => typeof value === "string" && UUID.test(value),
};
