// Schemas that run the user's own code.
import type { Typed } from "../core/inference.ts";
import type { Message } from "../core/issue.ts";
import { typeKind } from "../core/kind.ts";
import { refinement, type RefinementContext, type RefineOptions } from "../core/refine.ts";
import { requireFunction, requireSchema, Schema } from "../core/schema.ts";
import { pipeKind, wrap } from "../core/wrappers.ts";
import { unknown } from "./primitives.ts";

/** For a transform to return after `addIssue`, so that its type is that of the other branches. */
export const NEVER: never = undefined as never;

/** Any value for which `test` is truthy, typed as `T`. With no test, any value. */
export function custom<T = unknown>(
  test: (value: unknown) => unknown = () => true,
  options: string | RefineOptions = {},
): Schema<T, T> {
  requireFunction(test, "the test");
  const given = typeof options === "string" ? { message: options } : options;
  return new Schema({
    parser: () => (value) => value,
    json: ({ unrepresentable }) => unrepresentable("a custom type"),
  }, [refinement(test, { abort: true, ...given })]);
}

/** An instance of the class. */
export function instanceOf<T>(
  type: abstract new (...args: never[]) => T,
  message?: Message,
): Schema<T, T> {
  requireFunction(type, "the class");
  return new Schema(typeKind(
    type.name,
    (value) => value instanceof type,
    ({ unrepresentable }) => unrepresentable(`an instance of ${type.name}`),
    message,
  ));
}

/** Parses what `prepare` makes of the input. It may be async. */
export function preprocess<S extends Typed, I = unknown>(
  prepare: (input: I, context: RefinementContext) => unknown,
  schema: S,
): Schema<S["_output"], I> {
  requireFunction(prepare, "the first argument");
  const inner = requireSchema(schema, "the second argument");
  // Callers are asked for what the schema takes: the callback is there to be lenient.
  const { parser } = pipeKind(unknown().transform(prepare as never), inner);
  return new Schema(wrap(inner, parser, { converts: true }));
}
