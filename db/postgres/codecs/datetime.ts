import { int32At } from "../protocol/backend.ts";
import {
  DAY_MS,
  EPOCH_MS,
  formatDay,
  formatTimestamp,
  parseClock,
  parseDay,
  parseTimestamp,
} from "./calendar.ts";
import { type Codec, expectSize, never, refuse, unlessString } from "./codec.ts";
import { int64At } from "./numbers.ts";
import { opaqueCodec, storable } from "./text.ts";

const LAST_DAY = 0x7fff_ffff;
const FIRST_DAY = -0x8000_0000;
const LAST_MICRO = 0x7fff_ffff_ffff_ffffn;
const FIRST_MICRO = -0x8000_0000_0000_0000n;
const MAX_DATE_MS = 8.64e15;

function millisecondsOf(value: unknown): number {
  const time = value instanceof Date ? value.getTime() : NaN;
  return Number.isNaN(time)
    ? refuse("it must be a valid Date or a string", value)
    : time - EPOCH_MS;
}

/** A time of day, as `10:30`, `10:30:00.5` or `T103000`, and all that follows it. */
const CLOCK_AND_REST = /(\d\d?:\d\d?(?::\d\d?)?|(?<![a-z])T\d{4,6})(\.\d*)?(.*)/is;
/** What may follow a time of day without putting it in another zone than UTC. */
const ZONELESS = /^(?:\s|[ap]m|z|utc|gmt|[+-][0:]+(?![\d:])|\b\d{4}\b|bc|ad){0,12}$/i;

/** The server would round what is finer. */
function toTheMicrosecond(text: string): string {
  if (/(?::\d\d|T\d{6})\.\d{6}0*[1-9]|\.\d{6}0*[1-9]\d*\s*s/i.test(text)) {
    refuse("it must have at most six decimals", text);
  }
  return storable(text);
}

/** For a type with no zone, the server reads one in the text and drops it. */
function hasZone(text: string): boolean {
  return !ZONELESS.test(CLOCK_AND_REST.exec(text)?.[3].trim() ?? "");
}

function timestampCodec(name: string, zone: "Z" | ""): Codec {
  function parse(text: string): bigint {
    if (text === "infinity") return LAST_MICRO;
    if (text === "-infinity") return FIRST_MICRO;
    const parsed = parseTimestamp(text);
    if (
      parsed && (parsed.zoned || !zone) && parsed.micros < LAST_MICRO && parsed.micros > FIRST_MICRO
    ) {
      return parsed.micros;
    }
    return refuse(`it must be a Date or ISO 8601 text${zone && " with an offset"}`, text);
  }

  return {
    name,
    read(buffer, start, end, { timestamps }) {
      expectSize(start, end, 8);
      const near = int64At(buffer, start);
      if (timestamps !== "string" && Number.isSafeInteger(near)) {
        return new Date(Math.floor(near / 1000) + EPOCH_MS);
      }
      const micros = buffer.readBigInt64BE(start);
      const endless = micros === LAST_MICRO ? "infinity" : micros === FIRST_MICRO && "-infinity";
      const text = endless || formatTimestamp(micros, zone);
      if (timestamps === "string") return text;
      const time = Number(micros / 1000n) - (micros % 1000n < 0n ? 1 : 0) + EPOCH_MS;
      if (Math.abs(time) <= MAX_DATE_MS) return new Date(time);
      return refuse(`a time that no Date can hold needs the option timestamps: "string"`, text);
    },
    format(value) {
      if (typeof value !== "string") {
        return formatTimestamp(BigInt(millisecondsOf(value)) * 1000n, zone);
      }
      // The server drops the offset of a timestamp without time zone, where we mean UTC.
      const parsed = zone ? undefined : parseTimestamp(value);
      if (parsed?.zoned) return formatTimestamp(parsed.micros, zone);
      toTheMicrosecond(value);
      if (!zone && hasZone(value)) refuse("text with a time zone must be ISO 8601", value);
      return value;
    },
    write(writer, value) {
      if (typeof value === "string") return void writer.int64(parse(value));
      const time = millisecondsOf(value);
      writer.int64(Number.isSafeInteger(time * 1000) ? time * 1000 : BigInt(time) * 1000n);
    },
    bindsBinary: unlessString,
  };
}

function daysOf(value: unknown): number {
  if (typeof value !== "string") {
    const days = millisecondsOf(value) / DAY_MS;
    if (Number.isInteger(days)) return days;
    return refuse('it must be a day such as "2031-03-09", or a Date at midnight UTC', value);
  }
  if (value === "infinity") return LAST_DAY;
  if (value === "-infinity") return FIRST_DAY;
  const beforeChrist = value.endsWith(" BC");
  const days = parseDay(beforeChrist ? value.slice(0, -3) : value, beforeChrist);
  if (days !== undefined && days > FIRST_DAY && days < LAST_DAY) return days;
  return refuse('it must be a day such as "2031-03-09"', value);
}

const date: Codec = {
  name: "date",
  read(buffer, start, end) {
    expectSize(start, end, 4);
    const days = int32At(buffer, start);
    return days === LAST_DAY ? "infinity" : days === FIRST_DAY ? "-infinity" : formatDay(days);
  },
  format(value) {
    if (typeof value !== "string") return formatDay(daysOf(value));
    // The server would drop the time of day.
    const [, clock = "", fraction = "", rest = ""] = CLOCK_AND_REST.exec(value) ?? [];
    if (/[1-9]/.test(clock + fraction) || /^\s*pm/i.test(rest) || hasZone(value)) {
      refuse("it must be a day with no time", value);
    }
    return storable(value);
  },
  write: (writer, value) => writer.int32(daysOf(value)),
  bindsBinary: unlessString,
};

function formatClockText(value: unknown): string {
  return typeof value === "string" ? toTheMicrosecond(value) : refuse("it must be a string", value);
}

const time: Codec = {
  name: "time",
  format(value) {
    const text = formatClockText(value);
    if (hasZone(text) || /\d[-/]\d+[-/]\d/.test(text)) {
      refuse("it must be a time with no day and no zone", text);
    }
    return text;
  },
  write(writer, value) {
    const micros = typeof value === "string" ? parseClock(value) : undefined;
    writer.int64(micros ?? refuse('it must be a time such as "13:45:00"', value));
  },
  bindsBinary: never,
};

export function datetimeCodecs(): Record<
  "date" | "time" | "timetz" | "timestamp" | "timestamptz" | "interval",
  Codec
> {
  return {
    date,
    time,
    timetz: { ...opaqueCodec("timetz"), format: formatClockText },
    timestamp: timestampCodec("timestamp", ""),
    timestamptz: timestampCodec("timestamptz", "Z"),
    interval: { ...opaqueCodec("interval"), format: formatClockText },
  };
}
