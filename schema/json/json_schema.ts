import type { Schema } from "../core/schema.ts";
import type { ConvertOptions } from "./convert.ts";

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
  options: ConvertOptions;
  convert(schema: Schema): JSONSchema;
  /** How many pipes and transforms have been described so far. */
  pipes: number;
  /** Set to have the document written again, in another way. */
  rewrite?: (converter: Converter, root: Schema) => JSONSchema;
  /** While `$ref`s are being written: the schemas that have a name. */
  names?: Map<Schema, string>;

  /** Throws, or allows anything, as the caller chose. */
  unrepresentable(what: string): JSONSchema;
}

/** Marks the JSON form of a type that JSON lacks, if the caller asked for marks. */
export function native(
  { options }: Converter,
  type: "date" | "bigint" | "file" | "map" | "set",
  node: JSONSchema,
): JSONSchema {
  return options.native ? { ...node, "x-native": type } : node;
}

/** A union, less the options that JSON cannot hold, such as `undefined`. */
export function anyOf(options: JSONSchema[]): JSONSchema {
  const possible = options.filter((option) => option.type || !option.not);
  return possible.length > 1 ? { anyOf: possible } : possible[0] ?? { not: {} };
}
