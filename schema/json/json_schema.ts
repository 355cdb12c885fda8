import type { Schema } from "../core/schema.ts";

/** A JSON Schema document, or one node of it. */
export interface JSONSchema {
  /** The JSON type. */
  type?: string;
  /** An object's fields. */
  properties?: Record<string, JSONSchema>;
  /** The fields that must be present. */
  required?: string[];
  /** The options of a union. */
  anyOf?: JSONSchema[];
  /** Schemas that must all hold. */
  allOf?: JSONSchema[];
  /** Points at a recursive or a named schema. */
  $ref?: string;
  /** The schemas that `$ref` points at. */
  $defs?: Record<string, JSONSchema>;
  /** Any other keyword. */
  [keyword: string]: unknown;
}

/** Whether to describe what a schema accepts, or what it returns. */
export type Side = "input" | "output";

/** What a kind uses to describe itself. */
export interface Converter {
  side: Side;
  /** Whether the target is draft-07, which spells tuples differently. */
  draft7: boolean;
  /** The schemas to define once and refer to, beside those with an id. */
  names: Map<Schema, string>;
  /** As the caller gave them, for another library's schemas to read. */
  options: object;
  convert(schema: Schema): JSONSchema;
  /** Marks the JSON form of a type that JSON lacks, if the caller asked for marks. */
  native(type: "date" | "bigint" | "file" | "map" | "set", node: JSONSchema): JSONSchema;
  /** Throws, or allows anything, as the caller chose. */
  unrepresentable(what: string): JSONSchema;
}

/** A union, less the options that JSON cannot hold, such as `undefined`. */
export function anyOf(options: JSONSchema[]): JSONSchema {
  const possible = options.filter((option) => !option.not);
  return possible.length > 1 ? { anyOf: possible } : possible[0] ?? { not: {} };
}
