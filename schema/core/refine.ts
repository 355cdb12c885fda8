import type { Check } from "./checks.ts";
import { type Finding, type Parser, report } from "./context.ts";
import type { MessageOptions, ValidationIssue } from "./issue.ts";
import { afterCallback } from "./pending.ts";

/** How `refine` reports a value that fails. */
export interface RefineOptions extends MessageOptions {
  /** Where the issue belongs, from the refined value. */
  path?: readonly PropertyKey[];
  /** Copied to the issue. */
  params?: Record<string, unknown>;
  /** Skips the refinements that follow, if this one fails. */
  abort?: boolean;
  /** Decides whether to run, even when parts of the value have the wrong type. */
  when?: (payload: { value: unknown }) => boolean;
}

/** An issue for `addIssue`. The code defaults to `custom`, and the path starts at the value. */
export interface CustomIssue extends Partial<ValidationIssue> {
  /** Skips the refinements that follow. */
  fatal?: boolean;
  /** The value at fault, as Zod's callers pass it. Issues go to clients, so it is left out. */
  input?: unknown;
}

/** The second argument of `superRefine`, `transform` and `preprocess` callbacks. */
export interface RefinementContext {
  /** Fails the parse. A string is the message of a `custom` issue. */
  addIssue(issue: string | CustomIssue): void;
}

function customIssue(
  { code = "custom", message = "Invalid input", ...details }: Partial<Finding>,
): Finding {
  return { code, message, ...details };
}

/** Runs a callback that may add issues. If it `transforms`, its result replaces the value. */
export function callbackParser<T>(
  callback: (value: T, context: RefinementContext) => unknown,
  transforms?: boolean,
): Parser<T> {
  return (value, context) => {
    const added: CustomIssue[] = [];
    const result = callback(value, {
      addIssue: (issue) => added.push(typeof issue === "string" ? { message: issue } : issue),
    });
    return afterCallback(context, result, (output, context) => {
      for (const { fatal, input: _, ...fields } of added) {
        report(context, value, customIssue(fields), undefined, transforms || fatal);
      }
      return transforms ? output : value;
    });
  };
}

export function refinement<T>(
  test: (value: T) => unknown,
  options: string | RefineOptions = {},
): Check<T> {
  // A string has none of these.
  const { path, params, abort, when } = options as RefineOptions;
  return {
    run: (value, context) =>
      afterCallback(
        context,
        test(value),
        (passed, context) =>
          passed ? value : report(
            context,
            value,
            customIssue({ path, ...params && { params } }),
            options,
            abort,
          ),
      ),
    when: when && ((value) => when({ value })),
  };
}
