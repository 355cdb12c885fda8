import { type Context, issuesOf, type Outcome, type Parser } from "./context.ts";
import { Halt, ParseError, unthrownError } from "./parse_error.ts";
import { isWaiting, settle } from "./pending.ts";
import type { StandardResult } from "./standard.ts";

/** What `safeParse` returns. `value` and `data` are the same. */
export type SafeParseResult<T> =
  | { success: true; value: T; data: T; error?: undefined }
  | { success: false; error: ParseError<T>; value?: undefined; data?: undefined };

/** The ways to start a parse. None needs a `this`, so each can be passed as a callback. */
export interface Runner<T> {
  parse(input: unknown): T;
  safeParse(input: unknown): SafeParseResult<T>;
  parseAsync(input: unknown): Promise<T>;
  safeParseAsync(input: unknown): Promise<SafeParseResult<T>>;
  validate(input: unknown): StandardResult<T> | Promise<StandardResult<T>>;
}

export function createRunner<T>(parser: Parser): Runner<T> {
  function run(input: unknown, async: boolean): StandardResult<T> | Promise<StandardResult<T>> {
    const context: Context = { entries: [], async };
    try {
      const value = parser(input, context);
      const { entries } = context;
      if (isWaiting(context, 0)) return settle(value, entries).then(verdictOf<T>, halted);
      return verdictOf({ value, entries });
    } catch (error) {
      return halted(error);
    }
  }
  return {
    parse: (input) => valueOf(run(input, false) as StandardResult<T>),
    safeParse(input) {
      try {
        return resultOf(run(input, false) as StandardResult<T>);
      } catch (error) {
        return crashed(error);
      }
    },
    parseAsync: async (input) => valueOf(await run(input, true)),
    async safeParseAsync(input) {
      try {
        return resultOf(await run(input, true));
      } catch (error) {
        return crashed(error);
      }
    },
    validate: (input) => run(input, true),
  };
}

function verdictOf<T>({ value, entries }: Outcome): StandardResult<T> {
  return entries.length ? { issues: issuesOf(entries) } : { value: value as T };
}

function halted(error: unknown): StandardResult<never> {
  if (error instanceof Halt) return { issues: error.issues };
  throw error;
}

function valueOf<T>(verdict: StandardResult<T>): T {
  if (verdict.issues) throw new ParseError(verdict.issues);
  return verdict.value;
}

function resultOf<T>(verdict: StandardResult<T>): SafeParseResult<T> {
  return verdict.issues
    ? { success: false, error: unthrownError(verdict.issues) }
    : { success: true, value: verdict.value, data: verdict.value };
}

/** Issues are often sent to clients, so what was thrown stays out of them. */
function crashed(cause: unknown): SafeParseResult<never> {
  const error = new ParseError<never>([{
    code: "exception",
    path: [],
    message: "Cannot parse: a callback or getter threw",
  }], { cause });
  return { success: false, error };
}
