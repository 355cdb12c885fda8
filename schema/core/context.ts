import { type Message, typeName, type ValidationIssue } from "./issue.ts";
import type { PlainObject } from "./plain_data.ts";

/**
 * Checks a value and returns its output. It fails by adding entries to the context, and what it
 * returns then is only as far as it got.
 */
// deno-lint-ignore no-explicit-any
export type Parser<T = any> = (value: T, context: Context) => unknown;

/** The state of one parse. */
export interface Context {
  entries: Entry[];
  /** Whether callbacks may return promises. */
  async: boolean;
  /** How many times the recursive schemas around the current value have recursed. */
  depth?: number;
  /** Made by the first recursive schema, and shared by the others. */
  recursion?: {
    /** What each of them made of each object that it has met. */
    seen: Map<Parser, Map<unknown, Parser>>;
    /** How many issues they have passed up, counting each at every level. */
    carried: number;
  };
}

/**
 * An issue before its place is known. A `path` starts at the value that is being parsed. The common
 * issues are made with an undefined one, because adding a property later is slow.
 */
export type Finding = Omit<ValidationIssue, "path"> & { path?: readonly PropertyKey[] | undefined };

/** An issue on its way out of the parse, or the place of those that a promise may yet bring. */
export interface Entry {
  issue?: Finding;
  /** Innermost key first: each container adds its key as the parse unwinds, so success is free. */
  path: PropertyKey[];
  /** The value does not have its declared type, so no refinement may see it. */
  fatal?: boolean;
  /** Set on a placeholder, which also stands in for the value. */
  pending?: Promise<Outcome>;
  /** Puts a placeholder's value where it belongs. */
  store?: (value: unknown) => void;
}

export interface Outcome {
  value: unknown;
  entries: Entry[];
}

/** Records an issue about `input`, in the user's words if there are any. Returns `input`. */
export function report(
  context: Context,
  input: unknown,
  issue: Finding,
  message?: Message,
  fatal?: boolean,
): unknown {
  if (message) {
    const custom = typeof message === "string" ? message : message.error ?? message.message;
    issue.message = (typeof custom === "function" ? custom({ ...issue, input }) : custom) ??
      issue.message;
  }
  context.entries.push({ issue, path: issue.path?.toReversed() ?? [], fatal });
  return input;
}

export function reportType(
  context: Context,
  input: unknown,
  expected: string,
  message?: Message,
  received: string = typeName(input),
): unknown {
  const issue: Finding = {
    code: "invalid_type",
    expected,
    received,
    message: `Expected ${expected}, received ${received}`,
    path: undefined,
  };
  return report(context, input, issue, message, true);
}

/**
 * Files the entries since `from` under `key`, and returns the new count of entries. If `value` is
 * a placeholder, `output[key]` is replaced when it settles, or removed if `optional` and undefined.
 */
export function nest(
  { entries }: Context,
  from: number,
  key: PropertyKey,
  value?: unknown,
  output?: object,
  optional?: boolean,
): number {
  for (; from < entries.length; from++) {
    const entry = entries[from]!;
    // Most paths have one key, and `push` would reserve room for seventeen.
    if (entry.path.length) entry.path.push(key);
    else entry.path = [key];
    if (entry === value) entry.store = storeIn(output as PlainObject, key, optional);
  }
  return from;
}

function storeIn(output: PlainObject, key: PropertyKey, optional?: boolean): Entry["store"] {
  return (value) => optional && value === undefined ? delete output[key] : output[key] = value;
}

/** Whether any of the entries since `from` passes the test. */
export function anySince(
  { entries }: Context,
  from: number,
  test: (entry: Entry) => unknown,
): boolean {
  while (from < entries.length) if (test(entries[from++]!)) return true;
  return false;
}

export function isFatal(entry: Entry): boolean | undefined {
  return entry.fatal;
}

/** Gives settled entries' issues their paths. */
export function issuesOf(entries: Entry[]): ValidationIssue[] {
  return entries.map(({ issue, path }) => {
    issue!.path = path.length > 1 ? path.toReversed() : path;
    return issue as ValidationIssue;
  });
}
