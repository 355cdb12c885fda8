import type { JSONSchema } from "../json/json_schema.ts";
import { anySince, type Context, type Finding, isFatal, type Parser, report } from "./context.ts";
import type { Message } from "./issue.ts";
import { after, isWaiting } from "./pending.ts";

/** A step that a value takes once it has the right type. */
// deno-lint-ignore no-explicit-any
export interface Check<T = any> {
  /** A value that passes has no need of `run`. */
  passes?: (value: T) => boolean;
  /** Reports what is wrong, and returns the value to carry on with. */
  run: Parser<T>;
  /** The same rule in JSON Schema. */
  keywords?: JSONSchema;
  /** Whether to run. By default, a check runs unless there has been a fatal issue. */
  when?: (value: unknown) => boolean;
}

export function withChecks(parse: Parser, checks: readonly Check[]): Parser {
  if (!checks.length) return parse;

  function resume(value: unknown, context: Context, from: number, index: number): unknown {
    for (; index < checks.length; index++) {
      const { passes, run, when } = checks[index]!;
      if (context.entries.length > from) {
        if (isWaiting(context, from)) return resumeLater(value, context, from, index);
        if (!when && anySince(context, from, isFatal)) continue;
      }
      if ((!when || when(value)) && !passes?.(value)) value = run(value, context);
    }
    return value;
  }

  // A closure inside the loop above would slow down every parse.
  function resumeLater(value: unknown, context: Context, from: number, index: number): unknown {
    return after(context, from, value, (...settled) => resume(...settled, index));
  }

  return (value, context) => {
    const from = context.entries.length;
    value = parse(value, context);
    let index = 0;
    if (context.entries.length === from) {
      while (checks[index]!.passes?.(value)) if (++index === checks.length) return value;
    }
    return resume(value, context, from, index);
  };
}

/** A check that reports a fresh issue for each value that does not pass. */
export function rule<T>(
  passes: (value: T) => boolean,
  issue: (value: T) => Finding,
  message?: Message,
  keywords?: JSONSchema,
  when?: Check["when"],
): Check<T> {
  return {
    passes,
    run: (value, context) => report(context, value, issue(value), message),
    keywords,
    when,
  };
}

export type Relation = "at least" | "at most" | "more than" | "less than" | "exactly";

/** The issue of a number, or of a count of `unit`s, that is on the wrong side of its limit. */
export function limitIssue(
  origin: string,
  relation: Relation,
  limit: number | bigint,
  unit?: string,
  tooSmall: boolean = relation === "at least" || relation === "more than",
): Finding {
  const inclusive = relation !== "more than" && relation !== "less than";
  const message = `Expected ${relation} ${limit}${unit ? ` ${unit}${limit === 1 ? "" : "s"}` : ""}`;
  return tooSmall
    ? { code: "too_small", origin, minimum: limit, inclusive, message, path: undefined }
    : { code: "too_big", origin, maximum: limit, inclusive, message, path: undefined };
}

/** How the size of a string or a collection is measured and named. */
export interface Measure<T> {
  origin: string;
  unit: string;
  /** What follows `min` and `max` in the JSON Schema keywords. */
  keyword?: "Length" | "Items";
  /** Has the sign of the value's size minus `limit`. */
  compare: (value: T, limit: number) => number;
  /** Lets a collection's size be checked even though some of its items are wrong. */
  when?: Check["when"];
}

export function sizeCheck<T>(
  { origin, unit, keyword, compare, when }: Measure<T>,
  relation: "at least" | "at most" | "exactly",
  limit: number,
  message?: Message,
): Check<T> {
  requireLimit(limit >= 0 && limit % 1 === 0, "a whole number", limit);
  const lower = relation !== "at most";
  const upper = relation !== "at least";
  const keywords: JSONSchema = {};
  if (keyword && lower) keywords["min" + keyword] = limit;
  if (keyword && upper) keywords["max" + keyword] = limit;
  const passes = (value: T) => {
    const excess = compare(value, limit);
    return excess < 0 ? !lower : !excess || !upper;
  };
  const issue = (value: T) => limitIssue(origin, relation, limit, unit, compare(value, limit) < 0);
  return rule(passes, issue, message, keywords, when);
}

export function requireLimit(valid: boolean, requirement: string, limit: unknown): void {
  if (valid) return;
  throw new RangeError(`Cannot build schema: the limit must be ${requirement}, received ${limit}`);
}
