import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { report } from "../core/context.ts";
import { typeName } from "../core/issue.ts";
import { afterCallback } from "../core/pending.ts";
import { isPlainObject, mapValues } from "../core/plain_data.ts";
import { Schema } from "../core/schema.ts";
import type { Converter, JSONSchema, Side } from "../json/json_schema.ts";
import { describeReference } from "../json/references.ts";

/** A Standard Schema of any library. */
export interface ForeignSchema<In, Out> {
  /** The property that the standard defines. */
  readonly "~standard": {
    readonly version: 1;
    readonly validate: (input: unknown) => unknown;
    readonly types?: { readonly input: In; readonly output: Out } | undefined;
  };
}

/**
 * Lets another library's Standard Schema be part of a Weft schema. Its issues keep their paths and
 * messages, with the code `custom`. It may be async, and brings its JSON Schema if it has one.
 */
export function fromStandard<In, Out>(foreign: ForeignSchema<In, Out>): Schema<Out, In> {
  if (foreign instanceof Schema) return foreign;
  const standard = foreign?.["~standard"] as StandardSchemaV1.Props<In, Out>;
  if (typeof standard?.validate !== "function") {
    throw new TypeError(
      `Cannot build schema: the argument must be a Standard Schema, received ${typeName(foreign)}`,
    );
  }
  return new Schema({
    parser: () => (input, context) =>
      afterCallback(
        context,
        standard.validate(input),
        (result: StandardSchemaV1.Result<Out>, context) => {
          if (!result.issues) return result.value;
          for (
            const { message, path = [] } of result.issues.length ? result.issues : [UNEXPLAINED]
          ) {
            const keys = Array.from(path, (step) => typeof step === "object" ? step.key : step);
            report(
              context,
              input,
              { code: "custom", path: keys, message },
              undefined,
              true,
            );
          }
          return input;
        },
      ),
    json: (converter) => describe(standard, converter),
    optional: (side) => allowsUndefined(standard, side),
  });
}

const UNEXPLAINED: StandardSchemaV1.Issue = { message: "Invalid input" };

/** The standard has no way to ask, other than to try. */
function allowsUndefined(standard: StandardSchemaV1.Props, side: Side): boolean {
  const result = standard.validate(undefined);
  if (result instanceof Promise) {
    result.catch(() => {});
    return false;
  }
  return !result.issues && (side === "input" || result.value === undefined);
}

function describe(standard: Partial<StandardJSONSchemaV1.Props>, converter: Converter): JSONSchema {
  const { side, options, unrepresentable } = converter;
  if (!standard.jsonSchema) return unrepresentable(`a schema of ${standard.vendor}`);
  const { $schema: _, $defs, definitions = $defs, ...root } = standard.jsonSchema[side]({
    target: options.target ?? "draft-2020-12",
    libraryOptions: { ...options },
  });

  // Its references start at its own root, so what they point at moves into the outer document.
  const moved = new Map<string, Schema>();
  function relocate(node: unknown): unknown {
    if (Array.isArray(node)) return node.map(relocate);
    if (!isPlainObject(node)) return node;
    const { $ref } = node;
    const copy = mapValues(node, relocate);
    if (typeof $ref !== "string" || !$ref.startsWith("#")) return copy;
    const name = $ref.split("/")[2]?.replaceAll("~1", "/").replaceAll("~0", "~");
    if (!moved.has($ref)) {
      const target = name === undefined ? root : (definitions as JSONSchema)[name];
      const json = () => relocate(target) as JSONSchema;
      moved.set($ref, new Schema({ parser: () => (value) => value, json }));
    }
    return { ...copy, $ref: undefined, ...describeReference(converter, moved.get($ref)!, name) };
  }
  return relocate({ $ref: "#" }) as JSONSchema;
}
