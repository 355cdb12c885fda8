import type { JSONSchema } from "@weft/schema";
import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";

// Strict mode refuses unknown keywords and formats. The two relaxed rules are matters of style.
const ajv = new Ajv2020({
  strict: true,
  strictTuples: false,
  strictRequired: false,
  code: { optimize: false },
});
formats.default(ajv);

export function compile(document: JSONSchema): (value: unknown) => boolean {
  return ajv.compile(document);
}
