import type { Buffer } from "node:buffer";
import { int16At, int32At } from "../protocol/backend.ts";
import { type Codec, type Decoder, expectSize, refuse, unlessString } from "./codec.ts";
import { storable } from "./text.ts";

const INTEGER = /^[+-]?\d{1,30}$/;
const FLOAT = /^(?:[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|Infinity)|NaN)$/;

function integerCodec(
  name: string,
  size: 2 | 4 | 8,
  min: bigint,
  max: bigint,
  read: Decoder,
): Codec {
  const low = Math.max(Number(min), Number.MIN_SAFE_INTEGER);
  const high = Math.min(Number(max), Number.MAX_SAFE_INTEGER);

  function check(value: unknown): number | bigint {
    if (typeof value === "number" && Number.isInteger(value)) {
      if (value >= low && value <= high) return value;
      if (size === 8) refuse("an integer beyond 2^53 must be a bigint or a string", value);
    }
    const exact = typeof value === "string" && INTEGER.test(value) ? BigInt(value) : value;
    if (typeof exact === "bigint" && exact >= min && exact <= max) return exact;
    return refuse(`it must be an integer from ${min} to ${max}`, value);
  }

  return {
    name,
    read,
    format: (value) => typeof value === "string" ? storable(value) : String(check(value)),
    write(writer, value) {
      if (size === 4) writer.int32(Number(check(value)));
      else if (size === 8) writer.int64(check(value));
      else writer.int16(Number(check(value)));
    },
    bindsBinary: unlessString,
  };
}

/** Inexact beyond 2^53, where the result is no safe integer. */
export function int64At(buffer: Buffer, at: number): number {
  return int32At(buffer, at) * 2 ** 32 + (int32At(buffer, at + 4) >>> 0);
}

const readInt8: Decoder = (buffer, start, end, { int8 }) => {
  expectSize(start, end, 8);
  const value = int64At(buffer, start);
  if (Number.isSafeInteger(value)) {
    return int8 === "bigint" ? BigInt(value) : int8 === "string" ? String(value) : value;
  }
  const exact = buffer.readBigInt64BE(start);
  if (int8 === "bigint") return exact;
  if (int8 === "string") return String(exact);
  return refuse('an integer beyond 2^53 needs the option int8: "bigint" | "string"', exact);
};

/** The shortest decimal that means this float4, as Postgres prints it: 0.1, not 0.10000000149. */
function shortestFloat4(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  // Six digits always survive a normal float4, so fewer need trying only for the tiniest.
  for (let digits = Math.abs(value) < 2 ** -126 ? 1 : 6; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

function toFloat8(value: unknown): number {
  if (typeof value === "number") return value;
  if (typeof value === "string" && FLOAT.test(value)) {
    const number = Number(value);
    const overflows = Math.abs(number) === Infinity && !value.endsWith("y");
    const underflows = number === 0 && /^[^eE]*[1-9]/.test(value);
    if (!overflows && !underflows) return number;
  }
  if (typeof value === "bigint") {
    const number = Number(value);
    if (Number.isFinite(number) && BigInt(number) === value) return number;
  }
  return refuse("it must be a number", value);
}

function toFloat4(value: unknown): number {
  const number = toFloat8(value);
  const rounded = Math.fround(number);
  if (Object.is(rounded, number) || shortestFloat4(rounded) === number) return number;
  return refuse("it must fit a 32-bit float (Math.fround rounds it to one)", value);
}

function formatFloat(check: (value: unknown) => number): Codec["format"] {
  return (value) => {
    if (typeof value === "string") return storable(value);
    return Object.is(value, -0) ? "-0" : String(check(value));
  };
}

export function numberCodecs(): Record<
  "int2" | "int4" | "int8" | "oid" | "float4" | "float8",
  Codec
> {
  return {
    int2: integerCodec("int2", 2, -(2n ** 15n), 2n ** 15n - 1n, (buffer, start, end) => {
      expectSize(start, end, 2);
      return int16At(buffer, start);
    }),
    int4: integerCodec("int4", 4, -(2n ** 31n), 2n ** 31n - 1n, (buffer, start, end) => {
      expectSize(start, end, 4);
      return int32At(buffer, start);
    }),
    int8: integerCodec("int8", 8, -(2n ** 63n), 2n ** 63n - 1n, readInt8),
    oid: integerCodec("oid", 4, 0n, 2n ** 32n - 1n, (buffer, start, end) => {
      expectSize(start, end, 4);
      return int32At(buffer, start) >>> 0;
    }),
    float4: {
      name: "float4",
      read(buffer, start, end) {
        expectSize(start, end, 4);
        return shortestFloat4(buffer.readFloatBE(start));
      },
      format: formatFloat(toFloat4),
      write: (writer, value) => writer.float32(toFloat4(value)),
      bindsBinary: unlessString,
    },
    float8: {
      name: "float8",
      read(buffer, start, end) {
        expectSize(start, end, 8);
        return buffer.readDoubleBE(start);
      },
      format: formatFloat(toFloat8),
      write: (writer, value) => writer.float64(toFloat8(value)),
      bindsBinary: unlessString,
    },
  };
}
