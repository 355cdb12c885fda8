import type { ValidationIssue } from "./issue.ts";
import { describeIssue, type FlattenedError, type ParseError } from "./parse_error.ts";

/** The same as `error.flatten()`. */
export function flattenError<T>(error: ParseError<T>): FlattenedError<T> {
  return error.flatten();
}

/** Messages in the shape of the input. A branch is there only if it has any. */
export interface ErrorTree<T = unknown> {
  /** Messages about this value itself. */
  errors: string[];
  /** The trees of an object's fields. */
  properties?: {
    [K in unknown extends T ? string : T extends object ? keyof T : never]?: ErrorTree<
      unknown extends T ? unknown : T extends unknown ? T[K & keyof T] : never
    >;
  };
  /** The trees of an array's items, by position. */
  items?: (ErrorTree<T extends readonly (infer Item)[] ? Item : unknown> | undefined)[];
}

/** Groups the messages by their whole path, for a form with nested fields. */
export function treeifyError<T>(error: ParseError<T>): ErrorTree<T> {
  const root: ErrorTree = { errors: [] };
  for (const { path, message } of error.issues) {
    let tree = root;
    for (const key of path) {
      // Keys come from the input, so `properties` inherits nothing for one to collide with.
      const branches = typeof key === "number"
        ? tree.items ??= []
        : tree.properties ??= Object.create(null);
      tree = branches[key] ??= { errors: [] };
    }
    tree.errors.push(message);
  }
  return root as ErrorTree<T>;
}

/** Every issue on a line of its own, after its path. */
export function prettifyError(error: { readonly issues: readonly ValidationIssue[] }): string {
  return error.issues.map(describeIssue).join("\n");
}
