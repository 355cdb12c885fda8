import { type Check, type Measure, rule, sizeCheck } from "../core/checks.ts";
import { reportType } from "../core/context.ts";
import { type Message, quote } from "../core/issue.ts";
import { Schema } from "../core/schema.ts";
import {
  datetimeFormat,
  type DatetimeOptions,
  EMAIL,
  formatCheck,
  HTTP_URL,
  UUID,
} from "./formats.ts";

/** Lengths count code points, as JSON Schema and Postgres do. */
const CHARACTERS: Measure<string> = {
  origin: "string",
  unit: "character",
  keyword: "Length",
  compare(text, limit) {
    // A code point is one or two units, so most lengths decide without counting.
    if (text.length < limit || text.length > limit * 2) return text.length - limit;
    let count = 0;
    for (let index = 0; index < text.length; count++) {
      index += text.codePointAt(index)! > 0xffff ? 2 : 1;
    }
    return count - limit;
  },
};

/** Text must match the pattern, or must not if it is `forbidden`. */
function patternCheck(
  format: string,
  requirement: string,
  pattern: RegExp,
  message?: Message,
  forbidden = false,
): Check<string> {
  const keywords = { pattern: pattern.source };
  return rule(
    (text) => text.search(pattern) < 0 === forbidden,
    () => ({ code: "invalid_format", format, message: `Expected text that ${requirement}` }),
    message,
    // JSON Schema has no flags, and without these the pattern would mean something else.
    /[imsvy]/.test(pattern.flags) ? {} : forbidden ? { not: keywords } : keywords,
  );
}

function escape(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}

/** A string. Its checks and changes run in the order they were added. */
export class StringSchema<out In = string> extends Schema<string, In> {
  /** At least this many code points. */
  min(length: number, message?: Message): this {
    return this._check(sizeCheck(CHARACTERS, "at least", length, message));
  }

  /** At most this many code points. */
  max(length: number, message?: Message): this {
    return this._check(sizeCheck(CHARACTERS, "at most", length, message));
  }

  /** Exactly this many code points. */
  length(length: number, message?: Message): this {
    return this._check(sizeCheck(CHARACTERS, "exactly", length, message));
  }

  /** Not the empty string. */
  nonempty(message?: Message): this {
    return this.min(1, message);
  }

  /** Matches the pattern. Its `lastIndex` is neither read nor changed. */
  regex(pattern: RegExp, message?: Message): this {
    return this._check(patternCheck("regex", `matches ${pattern}`, pattern, message));
  }

  /** Starts with the prefix. */
  startsWith(prefix: string, message?: Message): this {
    const pattern = new RegExp("^" + escape(prefix));
    return this._check(
      patternCheck("starts_with", `starts with ${quote(prefix)}`, pattern, message),
    );
  }

  /** Ends with the suffix. */
  endsWith(suffix: string, message?: Message): this {
    const pattern = new RegExp(escape(suffix) + "$");
    return this._check(patternCheck("ends_with", `ends with ${quote(suffix)}`, pattern, message));
  }

  /** Has the part somewhere in it. */
  includes(part: string, message?: Message): this {
    const pattern = new RegExp(escape(part));
    return this._check(patternCheck("includes", `includes ${quote(part)}`, pattern, message));
  }

  /** Has no lower-case letter, in any script. */
  uppercase(message?: Message): this {
    return this._check(
      patternCheck("uppercase", "is in upper case", /\p{Ll}/u, message, true),
    );
  }

  /** Has no upper-case letter, in any script. */
  lowercase(message?: Message): this {
    return this._check(
      patternCheck("lowercase", "is in lower case", /\p{Lu}/u, message, true),
    );
  }

  /** Removes white space from both ends. */
  trim(): this {
    return this._check({ run: (text) => text.trim() });
  }

  /** Changes the text to lower case. */
  toLowerCase(): this {
    return this._check({ run: (text) => text.toLowerCase() });
  }

  /** Changes the text to upper case. */
  toUpperCase(): this {
    return this._check({ run: (text) => text.toUpperCase() });
  }

  /** Changes the text to a Unicode normal form, by default NFC. */
  normalize(form?: "NFC" | "NFD" | "NFKC" | "NFKD"): this {
    return this._check({ run: (text) => text.normalize(form) });
  }

  /** An email address, as `s.email()`. */
  email(message?: Message): this {
    return this._check(formatCheck(EMAIL, message));
  }

  /** A UUID, as `s.uuid()`. */
  uuid(message?: Message): this {
    return this._check(formatCheck(UUID, message));
  }

  /** An HTTP or HTTPS URL, as `s.url()`. */
  url(message?: Message): this {
    return this._check(formatCheck(HTTP_URL, message));
  }

  /** A date and time, as `s.iso.datetime()`. */
  datetime(options?: string | DatetimeOptions): this {
    return this._check(formatCheck(datetimeFormat(options), options));
  }
}

/** A string. */
export function string(message?: Message): StringSchema {
  return new StringSchema({
    parser: () => (value, context) =>
      typeof value === "string" ? value : reportType(context, value, "string", message),
    json: () => ({ type: "string" }),
  });
}
