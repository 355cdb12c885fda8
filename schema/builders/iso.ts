import type { Message } from "../core/issue.ts";
import {
  DATE,
  datetimeFormat,
  type DatetimeOptions,
  DURATION,
  timeFormat,
  type TimeOptions,
} from "./formats.ts";
import { formatted } from "./formatted.ts";
import type { StringSchema } from "./string.ts";

/** A day that the calendar has, as `YYYY-MM-DD`. */
export function date(message?: Message): StringSchema {
  return formatted(DATE, message);
}

/** A time of day, as `HH:MM:SS` with any decimals and no zone. */
export function time(options?: string | TimeOptions): StringSchema {
  return formatted(timeFormat(options), options);
}

/** A date and time of RFC 3339, with `Z` or an offset. */
export function datetime(options?: string | DatetimeOptions): StringSchema {
  return formatted(datetimeFormat(options), options);
}

/** An ISO 8601 duration, such as `P1Y2M3DT4H` or `P2W`. */
export function duration(message?: Message): StringSchema {
  return formatted(DURATION, message);
}
