// `$ref`s take a second pass over the schema, which only the kinds that need them ask for. A
// program with no recursive or named schema bundles none of this.
import type { Schema } from "../core/schema.ts";
import { fail } from "./convert.ts";
import type { Converter, JSONSchema } from "./json_schema.ts";

/** A lazy function that builds a new schema on each call never comes back to an old one. */
const MAX_NESTING = 500;

/** Describes a schema that may contain itself. With a name, it is always a `$ref`. */
export function describeReference(converter: Converter, schema: Schema, name?: string): JSONSchema {
  const { names } = converter;
  if (!names) {
    converter.rewrite ??= writeWithReferences;
    return {};
  }
  if (name) names.set(schema, name);
  return converter.convert(schema);
}

/** The document in which each recursive schema, and each of `names`, is defined once. */
export function writeWithReferences(
  converter: Converter,
  root: Schema,
  names: Map<Schema, string> = new Map(),
): JSONSchema {
  const folder = converter.options.target === "draft-07" ? "definitions" : "$defs";
  const definitions: Record<string, JSONSchema> = Object.create(null);
  const defined = new Map<Schema, string>();
  const open = new Set<Schema>();

  function refer(schema: Schema): JSONSchema {
    if (schema === root) return { $ref: "#" };
    let name = defined.get(schema);
    if (!name) {
      const wanted = name = names.get(schema) ?? "schema";
      for (let count = 2; name in definitions; count++) name = wanted + count;
      definitions[name] = {};
      defined.set(schema, name);
    }
    const step = encodeURIComponent(name.replaceAll("~", "~0").replaceAll("/", "~1"));
    return { $ref: `#/${folder}/${step}` };
  }

  const inline = converter.convert;
  converter.names = names;
  converter.convert = (schema) => {
    if (open.has(schema) || defined.has(schema)) return refer(schema);
    if (open.add(schema).size > MAX_NESTING) {
      fail(`a lazy function must lead back to the same schema, received ${MAX_NESTING} new ones`);
    }
    const node = inline(schema);
    open.delete(schema);
    if (schema === root || !(defined.has(schema) || names.has(schema))) return node;
    const reference = refer(schema);
    definitions[defined.get(schema)!] = node;
    return reference;
  };
  const document = converter.convert(root);
  return defined.size ? { ...document, [folder]: definitions } : document;
}
