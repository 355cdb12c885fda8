import type { Typed } from "../core/inference.ts";
import type { Kind } from "../core/kind.ts";
import { requireFunction, requireSchema, Schema } from "../core/schema.ts";
import { describeReference } from "../json/references.ts";
import { recursive } from "./recursion.ts";

export function lazyKind(find: () => unknown, name?: string): Kind {
  let found: Schema | undefined;
  const resolve = () => found ??= requireSchema(find(), "what a lazy function returns");
  return {
    parser: () => recursive(() => resolve()._parser),
    json: (converter) => describeReference(converter, resolve(), name),
    get over() {
      return [resolve()];
    },
  };
}

/**
 * The schema that `find` returns on first use, for one that refers to itself. Input that makes it
 * recurse more than 256 times fails with `too_deep`.
 */
export function lazy<S extends Typed>(find: () => S): Schema<S["_output"], S["_input"]> {
  requireFunction(find, "the argument");
  return new Schema(lazyKind(find));
}
