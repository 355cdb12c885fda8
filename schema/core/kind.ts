import type { Converter, JSONSchema, Side } from "../json/json_schema.ts";
import { type Parser, reportType } from "./context.ts";
import type { Message } from "./issue.ts";
import type { Schema } from "./schema.ts";

/** What a schema is, apart from its checks and metadata. */
export interface Kind {
  /** Composes the parser. It is called on first use, so that defining a schema costs little. */
  parser(): Parser;
  json(converter: Converter): JSONSchema;
  /** The schemas that this one hands its whole input to: what it wraps, or its options. */
  over?: readonly Schema[];
  /** The values that it accepts beside those of `over`, if they can be listed. */
  values?: readonly unknown[];
  /** Whether a key that holds it may be missing. By default, if that is so of any of `over`. */
  optional?(side: Side): boolean;
  /** Whether it replaces `undefined` with a default. By default, if any of `over` does. */
  fills?: boolean;
  /** Whether its output may be another value than the one that it was given. */
  converts?: boolean;
  /** An array's items. */
  element?: Schema;
  /** An object's fields. */
  shape?: Readonly<Record<string, Schema>>;
}

export function isOptional({ _kind }: Schema, side: Side): boolean {
  return _kind.optional?.(side) ?? !!_kind.over?.some((inner) => isOptional(inner, side));
}

export function fillsDefault({ _kind }: Schema): boolean {
  return _kind.fills ?? !!_kind.over?.some(fillsDefault);
}

/**
 * Every value that a schema accepts, if they can be listed. With `unchanged`, only if it is sure
 * to return each of them as it came.
 */
export function listValues({ _kind, _checks }: Schema, unchanged?: boolean): unknown[] | undefined {
  const { values, over, converts } = _kind;
  if (!values && !over || unchanged && (converts || _checks.length)) return;
  const inner = over?.map((schema) => listValues(schema, unchanged)) ?? [];
  if (!inner.includes(undefined)) return [...values ?? [], ...inner.flat()];
}

/** The kind of a value that passes through unchanged if it is of the `expected` type. */
export function typeKind(
  expected: string,
  test: (value: unknown) => boolean,
  json: Kind["json"],
  message?: Message,
): Kind {
  return {
    parser: () => (value, context) =>
      test(value) ? value : reportType(context, value, expected, message),
    json,
  };
}
