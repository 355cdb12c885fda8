import type { SchemaRegistry } from "../builders/registry.ts";
import { typeName } from "../core/issue.ts";
import { Schema } from "../core/schema.ts";
import { type ConvertOptions, fail, writeDocument } from "./convert.ts";
import type { JSONSchema } from "./json_schema.ts";
import { writeWithReferences } from "./references.ts";

/** The options of {@linkcode toJSONSchema}. */
export interface JSONSchemaOptions extends ConvertOptions {
  /** Whether to describe what the schema accepts, or what it returns (the default). */
  io?: "input" | "output";
  /** Its schemas become `$ref`s wherever they appear, and not only through `registry.ref`. */
  registry?: Pick<SchemaRegistry, "entries">;
}

const cache = /* @__PURE__ */ new WeakMap<Schema, Map<string, string>>();

/**
 * Describes the JSON form of a schema's values, in draft 2020-12. The work is cached, and each
 * call returns a copy of its own. Throws a TypeError for what has no JSON form, unless the options
 * allow it.
 */
export function toJSONSchema(schema: Schema, options: JSONSchemaOptions = {}): JSONSchema {
  const { io = "output", target, unrepresentable, native, registry } = options;
  if (!(schema instanceof Schema)) fail(`it needs a Weft schema, received ${typeName(schema)}`);
  if (io !== "input" && io !== "output") fail(`"io" must be input or output, received ${io}`);
  if (registry) {
    // A registry can grow, so what was written for it may be out of date.
    const names = new Map([...registry.entries()].map(([name, named]) => [named, name]));
    return JSON.parse(
      writeDocument(
        schema,
        io,
        options,
        (converter) => writeWithReferences(converter, schema, names),
      ),
    );
  }
  const documents = cache.get(schema) ?? new Map<string, string>();
  const key = [io, target, unrepresentable, native].join();
  const text = documents.get(key) ?? writeDocument(schema, io, options);
  cache.set(schema, documents.set(key, text));
  return JSON.parse(text);
}
