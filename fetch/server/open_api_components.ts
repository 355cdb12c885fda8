// The parts that an OpenAPI document's operations are built from.
import { shapeOf } from "../contract/form_data.ts";
import { isRecord } from "../contract/from_wire.ts";
import type { StandardSchema } from "../contract/standard_schema.ts";

export type Json = Record<string, unknown>;

export interface Operation {
  method: string;
  path: string;
  fields: Json;
}

const PROBLEM: Json = {
  type: "object",
  required: ["type", "title", "status", "detail"],
  properties: {
    type: { type: "string" },
    title: { type: "string" },
    status: { type: "integer" },
    detail: { type: "string" },
    issues: {
      type: "array",
      items: {
        type: "object",
        required: ["path", "message"],
        properties: {
          path: { type: "array", items: { type: ["string", "integer"] } },
          message: { type: "string" },
        },
      },
    },
  },
};

/** What is on the wire for the types that some libraries describe only as "anything". */
const WIRE_TYPES: Record<string, Json> = {
  date: { type: "string", format: "date-time" },
  bigint: { type: "string", pattern: "^-?\\d+$" },
  file: { type: "string", format: "binary" },
  map: { type: "array" },
  set: { type: "array" },
};

const PREFIX = "#/components/schemas/";
const componentName = (name: string) => name.replace(/[^\w.-]/g, "_");

export function reference(name: string): Json {
  return { $ref: PREFIX + componentName(name) };
}

/** Points a schema's own references at components, and replaces the marks of native types. */
function relocate(value: unknown, name: string): unknown {
  if (Array.isArray(value)) return value.map((item) => relocate(item, name));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).map(([key, child]) => [key, relocate(child, name)]);
  const node: Json = Object.fromEntries(entries);
  if (typeof node.$ref === "string" && node.$ref.startsWith("#")) {
    const definition = decodeURIComponent(node.$ref.slice("#/$defs/".length))
      .replaceAll("~1", "/").replaceAll("~0", "~");
    Object.assign(node, reference(definition ? `${name}.${definition}` : name));
  }
  const { "x-native": native, ...keywords } = node;
  if (typeof native !== "string") return node;
  return node.anyOf ? keywords : { ...WIRE_TYPES[native], ...keywords };
}

export class Components {
  readonly schemas: Record<string, Json> = { Problem: PROBLEM };

  /** The JSON Schema of one side of `schema`. What it refers to is filed under `name`. */
  describe(name: string, schema: StandardSchema | undefined, side: "input" | "output"): Json {
    const { $schema: _, $defs = {}, ...root } = relocate(shapeOf(schema, side), name) as Json;
    for (const [key, definition] of Object.entries($defs as Record<string, Json>)) {
      this.schemas[componentName(`${name}.${key}`)] = definition;
    }
    const isRecursive = JSON.stringify([root, $defs]).includes(
      JSON.stringify(reference(name).$ref),
    );
    if (isRecursive) this.schemas[componentName(name)] = root;
    return root;
  }

  /** Files `json` under `name`, and gives the reference to it. */
  add(name: string, json: Json): Json {
    this.schemas[componentName(name)] = json;
    return reference(name);
  }

  /** The fields of an object's schema, and those that are required. */
  fieldsOf(json: Json): { properties?: Record<string, Json>; required?: string[] } {
    return typeof json.$ref === "string"
      ? this.schemas[json.$ref.slice(PREFIX.length)] ?? {}
      : json;
  }

  body(name: string, schema: StandardSchema | undefined): Json | undefined {
    if (!schema) return undefined;
    const media = { schema: this.add(name, this.describe(name, schema, "input")) };
    const hasFiles = JSON.stringify(shapeOf(schema, "input")).includes('"x-native":"file"');
    const content = hasFiles
      ? {}
      : { "application/json": media, "application/x-www-form-urlencoded": media };
    return { required: true, content: { ...content, "multipart/form-data": media } };
  }
}

export function success(schema: Json, type = "application/json"): Json {
  return { description: "Success", content: { [type]: { schema } } };
}

export const NO_CONTENT: Json = { description: "Success, with no result" };

export function responses(successes: Record<number, Json>): Json {
  const content = { "application/problem+json": { schema: reference("Problem") } };
  return { ...successes, default: { description: "A failure, as RFC 9457 describes it", content } };
}

/** The responses of a route or action. Without a schema, it may or may not give a result. */
export function results(schema: Json | undefined, status?: number): Json {
  const successes = { [status ?? 200]: success(schema ?? {}) };
  return responses(schema || status ? successes : { ...successes, 204: NO_CONTENT });
}
