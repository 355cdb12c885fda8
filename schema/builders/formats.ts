// The grammar of each string format. Patterns have no flags, since JSON Schema carries them as
// they are, and none can backtrack by more than a bounded amount.
import { type Check, rule } from "../core/checks.ts";
import type { Message, MessageOptions } from "../core/issue.ts";

/** The options of an ISO time. */
export interface TimeOptions extends MessageOptions {
  /** Exactly this many decimals of a second, or -1 for no seconds. By default, any number. */
  precision?: -1 | 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
}

/** The options of an ISO datetime. */
export interface DatetimeOptions extends TimeOptions {
  /** Whether an offset such as `+02:00` may stand for `Z`. The default is true. */
  offset?: boolean;
  /** Whether the zone, and with it the seconds, may be left out. The default is false. */
  local?: boolean;
}

/** The options of a URL. */
export interface UrlOptions extends MessageOptions {
  /** What the scheme must match, in lower case and without its colon. By default, HTTP or HTTPS. */
  protocol?: RegExp;
  /** What the host must match, as `URL` spells it. */
  hostname?: RegExp;
}

export interface Format {
  name: string;
  pattern: RegExp;
  /** The name of the format in JSON Schema, if it has one that allows all that this one does. */
  standard?: string;
  /** Longer text is refused unread. */
  maxLength?: number;
  /** What the pattern cannot say. It runs second. */
  test?: (text: string) => boolean;
}

export function formatCheck(
  { name, pattern, standard, maxLength = Infinity, test }: Format,
  message?: Message,
): Check<string> {
  return rule(
    (text) => text.length <= maxLength && pattern.test(text) && (!test || test(text)),
    () => ({ code: "invalid_format", format: name, message: `Expected a valid ${name}` }),
    message,
    { format: standard, pattern: pattern.source },
  );
}

/** RFC 5321 without quoted names and address literals, which no sign-up form wants. */
export const EMAIL: Format = {
  name: "email",
  standard: "email",
  maxLength: 254,
  // Counted repeats would slow the pattern down, and only a long address can break these limits.
  test: (text) => text.length < 64 || !/.{65}@|@.*[^.]{64}/.test(text),
  pattern:
    /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*@(?:\b[a-zA-Z\d-]+\b\.)+[a-zA-Z][a-zA-Z\d-]+\b$/,
};

/** RFC 1123. */
export const HOSTNAME: Format = {
  name: "hostname",
  standard: "hostname",
  pattern: /^(?=.{1,253}\.?$)\b[a-zA-Z\d-]{1,63}\b(?:\.\b[a-zA-Z\d-]{1,63}\b)*\.?$/,
};

/** RFC 9562: versions 1 to 8, nil and max. */
export const UUID: Format = {
  name: "uuid",
  standard: "uuid",
  pattern:
    /^(?:[a-fA-F\d]{8}-[a-fA-F\d]{4}-[1-8][a-fA-F\d]{3}-[89abAB][a-fA-F\d]{3}-[a-fA-F\d]{12}|0{8}-0{4}-0{4}-0{4}-0{12}|[fF]{8}-[fF]{4}-[fF]{4}-[fF]{4}-[fF]{12})$/,
};

export const GUID: Format = {
  name: "guid",
  standard: "uuid",
  pattern: /^[a-fA-F\d]{8}(?:-[a-fA-F\d]{4}){3}-[a-fA-F\d]{12}$/,
};

/** The URL parser repairs spaces, backslashes and missing slashes, so the pattern refuses them. */
export const HTTP_URL: Format = {
  name: "url",
  standard: "uri",
  // deno-lint-ignore no-control-regex
  pattern: /^[hH][tT][tT][pP][sS]?:\/\/(?=[^/?#]{1,2048}(?:[/?#]|$))[^\s\\\x00-\x1f\x7f]+$/,
  test: isUrl,
};

/** Once it is optimised, Node 20's `URL.canParse` refuses hosts such as "münchen.de". */
function isUrl(text: string): boolean {
  try {
    return !!new URL(text);
  } catch {
    return false;
  }
}

/** A URL whose scheme and host are as the options say. */
export function urlFormat(options: string | UrlOptions = {}): Format {
  const { protocol, hostname } = options as UrlOptions;
  if (!protocol && !hostname) return HTTP_URL;
  return {
    ...HTTP_URL,
    pattern: protocol
      // deno-lint-ignore no-control-regex
      ? /^[a-zA-Z][a-zA-Z\d+.-]*:(?!\/*[^/?#]{2049})[^\s\\\x00-\x1f\x7f]+$/
      : HTTP_URL.pattern,
    test(text) {
      if (!isUrl(text)) return false;
      const url = new URL(text);
      const repaired = url.host && !/^[^:]+:\/\/[^/]/.test(text);
      const matches = (part: string, pattern?: RegExp) => !pattern || part.search(pattern) >= 0;
      return !repaired && matches(url.protocol.slice(0, -1), protocol) &&
        matches(url.hostname, hostname);
    },
  };
}

export const IPV4: Format = {
  name: "ipv4",
  standard: "ipv4",
  pattern: /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4}$/,
};

/** RFC 4291. A URL parser is no judge of it: Bun's takes `::1:` and refuses some mixed forms. */
export const IPV6: Format = {
  name: "ipv6",
  standard: "ipv6",
  pattern: /^[a-fA-F\d:.]{2,45}$/,
  test(text) {
    // An IPv4 address at the end stands for two groups, and `::` for one or more.
    const halves = text.replace(/[^:]+$/, (last) => IPV4.pattern.test(last) ? "0:0" : last)
      .split("::");
    const groups = halves.flatMap((half) => half ? half.split(":") : []);
    return groups.every((group) => /^[^.]{1,4}$/.test(group)) &&
      (halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8);
  },
};

/** RFC 4648, padded. */
export const BASE64: Format = {
  name: "base64",
  pattern: /^[a-zA-Z\d+/]*={0,2}$/,
  test: (text) => text.length % 4 === 0,
};

/** RFC 4648's URL-safe alphabet, unpadded. */
export const BASE64URL: Format = {
  name: "base64url",
  pattern: /^[\w-]*$/,
  test: (text) => text.length % 4 !== 1,
};

export const HEX: Format = { name: "hex", pattern: /^[a-fA-F\d]*$/ };
export const CUID: Format = { name: "cuid", pattern: /^[cC][a-z\d]{6,}$/ };
export const ULID: Format = { name: "ulid", pattern: /^[0-7][a-hjkmnp-tv-zA-HJKMNP-TV-Z\d]{25}$/ };
export const NANOID: Format = { name: "nanoid", pattern: /^[\w-]{21}$/ };

/** RFC 7515's compact form, whose header must name an algorithm. */
export const JWT: Format = {
  name: "jwt",
  pattern: /^[\w-]+\.[\w-]+\.[\w-]*$/,
  test(text) {
    try {
      const header = text.split(".")[0]!.replaceAll("-", "+").replaceAll("_", "/");
      return typeof JSON.parse(atob(header)).alg === "string";
    } catch {
      return false;
    }
  },
};

const DAY = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])$/;

/** RFC 3339's full-date. */
export const DATE: Format = { name: "date", standard: "date", pattern: DAY, test: isCalendarDay };

/** ISO 8601, which allows fractions of a second where JSON Schema's `duration` does not. */
export const DURATION: Format = {
  name: "duration",
  pattern:
    /^P(?:\d+W|(?=\d|T\d)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?=\d)(?:\d+H)?(?:\d+M)?(?:\d+(?:[.,]\d+)?S)?)?)$/,
};

/** Whether the date that the text starts with exists. `Date` rolls February 30 into March. */
function isCalendarDay(text: string): boolean {
  const day = +text.slice(8, 10);
  return day < 29 || new Date(text.slice(0, 10)).getUTCDate() === day;
}

const HOURS_AND_MINUTES = "(?:[01]\\d|2[0-3]):[0-5]\\d";

function clock(precision?: number): string {
  if (precision === -1) return HOURS_AND_MINUTES;
  const seconds = `${HOURS_AND_MINUTES}:[0-5]\\d`;
  if (precision === undefined) return `${seconds}(?:\\.\\d+)?`;
  return precision ? `${seconds}\\.\\d{${precision}}` : seconds;
}

/** A time of day. JSON Schema's `time` is another format: it needs a zone. */
export function timeFormat(options: string | TimeOptions = {}): Format {
  const { precision } = options as TimeOptions;
  return { name: "time", pattern: new RegExp(`^${clock(precision)}$`) };
}

/** RFC 3339's date-time, less the leap seconds that `Date` cannot read. */
export function datetimeFormat(options: string | DatetimeOptions = {}): Format {
  const { precision, offset = true, local } = options as DatetimeOptions;
  const zone = offset ? `(?:Z|[+-]${HOURS_AND_MINUTES})` : "Z";
  let time = clock(precision) + zone;
  if (local) time = `(?:${time}|${clock(precision)}|${clock(precision ?? -1)})`;
  return {
    name: "datetime",
    standard: local || precision === -1 ? undefined : "date-time",
    pattern: new RegExp(DAY.source.replace("$", `T${time}$`)),
    test: isCalendarDay,
  };
}
