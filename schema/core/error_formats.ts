import type { ValidationIssue } from "./issue.ts";
import { describeIssue, type FlattenedError, type ParseError } from "./parse_error.ts";

/** The same as `error.flatten()`. */
export function flattenError<T>(error: ParseError<T>): FlattenedError<T> {
  return error.flatten();
}

/** Every issue on a line of its own, after its path. */
export function prettifyError(error: { readonly issues: readonly ValidationIssue[] }): string {
  return error.issues.map(describeIssue).join("\n");
}
