import { type Check, limitIssue, requireLimit, rule } from "../core/checks.ts";
import type { Message } from "../core/issue.ts";
import { typeKind } from "../core/kind.ts";
import { Schema } from "../core/schema.ts";
import { native } from "../json/json_schema.ts";

export function isValidDate(value: unknown): value is Date {
  return value instanceof Date && !Number.isNaN(value.getTime());
}

function bound(side: "later" | "earlier", limit: Date | number, message?: Message): Check<Date> {
  const edge = new Date(limit);
  requireLimit(isValidDate(edge), "a valid date", limit);
  const time = edge.getTime();
  return rule(
    (date) => side === "later" ? date.getTime() >= time : date.getTime() <= time,
    () => ({
      ...limitIssue("date", side === "later" ? "at least" : "at most", time),
      message: `Expected ${edge.toISOString()} or ${side}`,
    }),
    message,
  );
}

/** A valid Date. Its JSON form is an RFC 3339 string. */
export class DateSchema<out In = Date> extends Schema<Date, In> {
  /** This instant or later. */
  min(limit: Date | number, message?: Message): this {
    return this._check(bound("later", limit, message));
  }

  /** This instant or earlier. */
  max(limit: Date | number, message?: Message): this {
    return this._check(bound("earlier", limit, message));
  }
}

/** A Date, other than an invalid one. */
export function date(message?: Message): DateSchema {
  return new DateSchema(typeKind(
    "date",
    isValidDate,
    (converter) => native(converter, "date", { type: "string", format: "date-time" }),
    message,
  ));
}
