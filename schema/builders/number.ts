import { type Check, limitIssue, requireLimit, rule } from "../core/checks.ts";
import { report, reportType } from "../core/context.ts";
import type { Message } from "../core/issue.ts";
import { typeKind } from "../core/kind.ts";
import { Schema } from "../core/schema.ts";
import { wrap } from "../core/wrappers.ts";
import { native } from "../json/json_schema.ts";

const KEYWORDS = {
  "at least": "minimum",
  "at most": "maximum",
  "more than": "exclusiveMinimum",
  "less than": "exclusiveMaximum",
};

function bound(
  relation: keyof typeof KEYWORDS,
  limit: number | bigint,
  passes: (value: number | bigint) => boolean,
  message?: Message,
): Check {
  requireLimit(limit >= -Infinity, "a number", limit);
  // A bigint travels as a string, which JSON Schema cannot compare.
  const keywords = Number.isFinite(limit) ? { [KEYWORDS[relation]]: limit } : undefined;
  return rule(passes, () => limitIssue(typeof limit, relation, limit), message, keywords);
}

function isMultiple(value: number, step: number): boolean {
  if (typeof step === "bigint" || step % 1 === 0) return !(value % step);
  // Neither 0.3 nor 0.1 is exact in binary, so their ratio may be off by a rounding or two.
  const ratio = value / step;
  return Math.abs(ratio - Math.round(ratio)) <= 2 * Number.EPSILON * Math.abs(ratio);
}

/** The checks that numbers and bigints share. */
export abstract class NumericSchema<out T extends number | bigint, out In> extends Schema<T, In> {
  /** @internal */
  abstract get _zero(): T;

  /** At least the limit. */
  min(limit: T, message?: Message): this {
    return this._check(bound("at least", limit, (value) => value >= limit, message));
  }

  /** At most the limit. */
  max(limit: T, message?: Message): this {
    return this._check(bound("at most", limit, (value) => value <= limit, message));
  }

  /** More than the limit. */
  gt(limit: T, message?: Message): this {
    return this._check(bound("more than", limit, (value) => value > limit, message));
  }

  /** Less than the limit. */
  lt(limit: T, message?: Message): this {
    return this._check(bound("less than", limit, (value) => value < limit, message));
  }

  /** Another name for `min`. */
  gte(limit: T, message?: Message): this {
    return this.min(limit, message);
  }

  /** Another name for `max`. */
  lte(limit: T, message?: Message): this {
    return this.max(limit, message);
  }

  /** More than zero. */
  positive(message?: Message): this {
    return this.gt(this._zero, message);
  }

  /** Less than zero. */
  negative(message?: Message): this {
    return this.lt(this._zero, message);
  }

  /** Zero or less. */
  nonpositive(message?: Message): this {
    return this.max(this._zero, message);
  }

  /** Zero or more. */
  nonnegative(message?: Message): this {
    return this.min(this._zero, message);
  }

  /** A multiple of the step. Decimal steps work as written: 0.3 is a multiple of 0.1. */
  multipleOf(divisor: T, message?: Message): this {
    requireLimit(divisor > 0 && divisor < Infinity, "more than 0", divisor);
    return this._check(rule(
      (value: number) => isMultiple(value, divisor as number),
      () => ({
        code: "not_multiple_of",
        divisor,
        message: `Expected a multiple of ${divisor}`,
      }),
      message,
      typeof divisor === "number" ? { multipleOf: divisor } : undefined,
    ));
  }
}

/** A finite number. */
export class NumberSchema<out In = number> extends NumericSchema<number, In> {
  /** @internal */
  get _zero(): number {
    return 0;
  }

  /** An integer that a number holds exactly: within ±(2^53 - 1). */
  int(message?: Message): this {
    return this._check({
      passes: Number.isSafeInteger,
      run(value, context) {
        if (value % 1) return reportType(context, value, "integer", message);
        const limit = 2 ** 53 - 1;
        const issue = value < 0
          ? limitIssue("number", "at least", -limit)
          : limitIssue("number", "at most", limit);
        return report(context, value, issue, message);
      },
      keywords: { type: "integer" },
    });
  }

  /** No number schema accepts NaN or an infinity. This sets the message that they get. */
  finite(message?: Message): this {
    const kind = wrap(
      new Schema(this._kind),
      (parse) => (value, context) =>
        typeof value === "number" && !Number.isFinite(value)
          ? reportType(context, value, "number", message)
          : parse(value, context),
    );
    return this._derive(kind);
  }
}

/** A bigint. Its JSON form is a string of digits. */
export class BigIntSchema<out In = bigint> extends NumericSchema<bigint, In> {
  /** @internal */
  get _zero(): bigint {
    return 0n;
  }
}

/** A number, other than NaN and the infinities. */
export function number(message?: Message): NumberSchema {
  return new NumberSchema({
    parser: () => (value, context) =>
      Number.isFinite(value) ? value : reportType(context, value, "number", message),
    json: () => ({ type: "number" }),
  });
}

/** An integer within ±(2^53 - 1). */
export function int(message?: Message): NumberSchema {
  return number(message).int(message);
}

/** A bigint. */
export function bigint(message?: Message): BigIntSchema {
  return new BigIntSchema(typeKind(
    "bigint",
    (value) => typeof value === "bigint",
    (converter) => native(converter, "bigint", { type: "string", pattern: "^-?\\d+$" }),
    message,
  ));
}
