// Adds the checks of any Standard Schema, or of a jsonb validator, to a column's own schema.
import * as s from "@weft/schema";
import { type JsonValidator, runValidator, type ValidatorResult } from "../table/json_validator.ts";

type Described = { "~standard"?: { jsonSchema?: { input(options: object): s.Metadata } } };

/** The keywords that describe what `validator` accepts, for OpenAPI and for reading forms. */
export function keywordsOf(validator: JsonValidator<unknown>): s.Metadata {
  try {
    const describe = (validator as Described)["~standard"]?.jsonSchema;
    const options = { target: "draft-2020-12", libraryOptions: { unrepresentable: "any" } };
    const { $schema: _, id: __, ...keywords } = describe?.input(options) ?? {};
    // References would point into the document that these keywords are taken out of.
    return JSON.stringify(keywords).includes('"$ref"') ? {} : keywords;
  } catch {
    // A library may refuse to describe a schema that JSON cannot express. It still validates.
    return {};
  }
}

function run(
  validator: JsonValidator<unknown>,
  value: unknown,
  context: s.RefinementContext,
): unknown {
  const settle = (result: ValidatorResult<unknown>) => {
    if (!result.issues) return result.value;
    for (const { message, path = [] } of result.issues) {
      const keys = path.map((step) => typeof step === "object" ? step.key : step);
      context.addIssue({ code: "custom", message, path: keys });
    }
  };
  const result = "~standard" in validator
    ? validator["~standard"].validate(value)
    : runValidator(validator, value);
  return result instanceof Promise ? result.then(settle) : settle(result);
}

/** Runs `tighter` first, so that the column's own checks hold for what it returns. */
export function tighten(schema: s.Schema, tighter: JsonValidator<unknown>): s.Schema {
  return s.preprocess((value, context) => run(tighter, value, context), schema)
    .meta(keywordsOf(tighter));
}

/** Only checks: the database client runs the validator too, and a transform must apply once. */
export function withValidator(schema: s.Schema, validator: JsonValidator<unknown>): s.Schema {
  return schema.superRefine((value, context) => run(validator, value, context))
    .meta(keywordsOf(validator));
}
