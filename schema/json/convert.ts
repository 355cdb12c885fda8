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

/** Writes the document as text, which drops the keywords that are `undefined`. */
export function writeDocument(
  root: Schema,
  side: Side,
  options: ConvertOptions,
  rewrite?: Converter["rewrite"],
): string {
  const { target, unrepresentable, native } = options;
  if (target && target !== "draft-07" && target !== "draft-2020-12") {
    fail(`the target must be draft-2020-12 or draft-07, received ${target}`);
  }
  const converter: Converter = {
    side,
    options,
    pipes: 0,
    rewrite,
    convert(schema) {
      const node = schema._kind.json(converter);
      for (const { keywords } of schema._checks) addKeywords(node, keywords);
      return { ...node, ...schema._meta };
    },
    unrepresentable: (what) =>
      native || unrepresentable === "any" ? {} : fail(`${what} needs unrepresentable: "any"`),
  };
  const document = converter.convert(root);
  return JSON.stringify(converter.rewrite?.(converter, root) ?? document, toWire);
}

/** A keyword that is already there stays, and both must hold. */
function addKeywords(node: JSONSchema, keywords?: JSONSchema): void {
  for (const keyword in keywords) {
    const value = keywords[keyword];
    if (value === undefined) continue;
    if (keyword === "type" || node[keyword] === undefined) node[keyword] = value;
    else node.allOf = [...node.allOf ?? [], { [keyword]: value }];
  }
}

/** Defaults, constants and examples are written as they would be sent. */
function toWire(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return `${value}`;
  return value instanceof Map || value instanceof Set ? [...value] : value;
}

export function fail(reason: string): never {
  throw new TypeError(`Cannot write JSON Schema: ${reason}`);
}
