import type { Schema } from "../core/schema.ts";
import type { Converter, JSONSchema, Side } from "./json_schema.ts";

/** How to write a JSON Schema. */
export interface ConvertOptions {
  /** The dialect: `"draft-2020-12"` (the default) or `"draft-07"`. */
  target?: string;
  /** What to do about a transform's output, a symbol or a custom type. The default is to throw. */
  unrepresentable?: "throw" | "any";
  /** Marks dates, bigints, files, maps and sets with `x-native`, and allows the unrepresentable. */
  native?: boolean;
}

/** Writes the document as text. `names` are the schemas to define once and refer to. */
export function writeDocument(
  root: Schema,
  side: Side,
  options: ConvertOptions,
  names: Map<Schema, string> = new Map(),
): string {
  const { target = "draft-2020-12", unrepresentable, native } = options;
  const draft7 = target === "draft-07";
  if (!draft7 && target !== "draft-2020-12") {
    fail(`the target must be draft-2020-12 or draft-07, received ${target}`);
  }
  const folder = draft7 ? "definitions" : "$defs";
  const definitions: Record<string, JSONSchema> = Object.create(null);
  const defined = new Map<Schema, string>();
  const open = new Set<Schema>();

  function refer(schema: Schema): JSONSchema {
    if (schema === root) return { $ref: "#" };
    let name = defined.get(schema);
    if (!name) {
      const wanted = name = nameOf(schema) ?? "schema";
      for (let count = 2; name in definitions; count++) name = wanted + count;
      definitions[name] = {};
      defined.set(schema, name);
    }
    const step = encodeURIComponent(name.replaceAll("~", "~0").replaceAll("/", "~1"));
    return { $ref: `#/${folder}/${step}` };
  }

  const nameOf = (schema: Schema) => names.get(schema) ?? schema._meta?.id;

  function convert(schema: Schema): JSONSchema {
    if (open.has(schema) || defined.has(schema)) return refer(schema);
    open.add(schema);
    const node = { ...schema._kind.json(converter) };
    open.delete(schema);
    for (const { keywords } of schema._checks) addKeywords(node, keywords);
    Object.assign(node, schema._meta, { id: undefined });
    if (schema === root || !(defined.has(schema) || nameOf(schema))) return node;
    const reference = refer(schema);
    definitions[defined.get(schema)!] = node;
    return reference;
  }

  const converter: Converter = {
    side,
    draft7,
    names,
    options,
    convert,
    native: (type, node) => native ? { ...node, "x-native": type } : node,
    unrepresentable: (what) =>
      native || unrepresentable === "any"
        ? {}
        : fail(`${what} has no JSON form; pass unrepresentable: "any" to allow it`),
  };
  const document = convert(root);
  if (defined.size) document[folder] = definitions;
  return JSON.stringify(document, toWire);
}

/** A keyword that is already there gives way to a tighter limit, and otherwise both must hold. */
function addKeywords(node: JSONSchema, keywords: JSONSchema = {}): void {
  for (const [keyword, value] of Object.entries(keywords)) {
    const present = node[keyword];
    if (value === undefined || value === present) continue;
    const tighter = /min/i.test(keyword) ? Math.max : /max/i.test(keyword) && Math.min;
    if (present === undefined || keyword === "type") node[keyword] = value;
    else if (tighter) node[keyword] = tighter(present as number, value as number);
    else node.allOf = [...node.allOf ?? [], { [keyword]: value }];
  }
}

/** Defaults, constants and examples are written as they would be sent. */
function toWire(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return `${value}`;
  return value instanceof Map || value instanceof Set ? [...value] : value;
}

function fail(reason: string): never {
  throw new TypeError(`Cannot write JSON Schema: ${reason}`);
}
