import type { Writer } from "../protocol/writer.ts";
import { type Codec, never, refuse } from "./codec.ts";
import { storable } from "./text.ts";

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const NEGATIVE = 0x4000;
const MAX_SCALE = 16383;
const MAX_WHOLE_DIGITS = 131072;
const SPECIAL_SIGNS = /* @__PURE__ */ new Map([
  ["NaN", 0xc000],
  ["Infinity", 0xd000],
  ["-Infinity", 0xf000],
]);

/** The number `0.digits` times ten to the power of `point`. */
export interface Decimal {
  negative: boolean;
  /** No zero at either end; empty for zero. */
  digits: string;
  point: number;
  /** How many decimals were written. */
  scale: number;
}

export function parseDecimal(text: string): Decimal | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const whole = match[2];
  const fraction = match[3] ?? "";
  const exponent = match[4] === undefined ? 0 : Number(match[4]);
  const all = whole + fraction;
  let first = 0;
  let last = all.length;
  while (first < last && all.charCodeAt(first) === 0x30) first++;
  while (last > first && all.charCodeAt(last - 1) === 0x30) last--;
  return {
    negative: match[1] === "-" && first < last,
    digits: all.slice(first, last),
    point: first < last ? whole.length - first + exponent : 0,
    scale: Math.max(0, fraction.length - exponent),
  };
}

function format(value: unknown): string {
  if (typeof value === "string") return storable(value);
  if (typeof value === "number" || typeof value === "bigint") return String(value);
  return refuse("it must be a string, a number or a bigint", value);
}

/** The binary form has digits of base 10,000, aligned on the decimal point. */
function write(writer: Writer, value: unknown): void {
  const text = typeof value === "string" ? value : format(value);
  const decimal = parseDecimal(text);
  if (!decimal) {
    const sign = SPECIAL_SIGNS.get(text) ?? refuse("it must be a decimal number", value);
    writer.int16(0).int16(0).int16(sign).int16(0);
    return;
  }
  const { negative, digits, point, scale } = decimal;
  if (scale > MAX_SCALE || point > MAX_WHOLE_DIGITS) {
    refuse(`it must have at most ${MAX_WHOLE_DIGITS} digits and ${MAX_SCALE} decimals`, value);
  }
  const wholeGroups = Math.ceil(point / 4);
  const padding = wholeGroups * 4 - point;
  const groups = Math.ceil((padding + digits.length) / 4);
  writer.int16(groups).int16(wholeGroups - 1).int16(negative ? NEGATIVE : 0).int16(scale);
  for (let start = -padding; start < digits.length; start += 4) {
    let group = 0;
    for (let at = start; at < start + 4; at++) {
      group = group * 10 + (at >= 0 && at < digits.length ? digits.charCodeAt(at) - 0x30 : 0);
    }
    writer.int16(group);
  }
}

export const numericCodec: Codec = { name: "numeric", format, write, bindsBinary: never };
