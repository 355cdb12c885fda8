// Turns a request's path, query string or body into a validated value.
import type { Issue } from "../client/validation.ts";
import { decodeForm, MAX_FORM_DEPTH, pathOf, type Shape, shapeOf } from "../contract/form_data.ts";
import { fromWire, isRecord } from "../contract/from_wire.ts";
import type { StandardSchema } from "../contract/standard_schema.ts";
import { JSON_PART } from "../contract/to_wire.ts";
import { type FormEntries, parseJson } from "./body.ts";
import type { Call } from "./endpoint.ts";
import { invalid, invalidAt, type ProblemIssue } from "./problem.ts";

/**
 * Gives validated input, or throws the 422. Calling it only once the access rule has passed keeps
 * validators from telling strangers what is taken.
 */
export type Input<T = unknown> = () => T;

export function issuesOf(
  issues: readonly Issue[],
  prefix: ProblemIssue["path"] = [],
): ProblemIssue[] {
  return issues.flatMap((issue) => {
    const keys = (issue.path ?? []).map((step) => typeof step === "object" ? step.key : step);
    const path = [...prefix, ...keys.map((key) => typeof key === "number" ? key : String(key))];
    // Weft and Zod report unknown keys on their object, but a caller needs each one named.
    const unknown = (issue as { keys?: unknown }).keys;
    if (!Array.isArray(unknown)) return [{ path, message: issue.message }];
    return unknown.map((key) => ({ path: [...path, String(key)], message: "Unknown field" }));
  });
}

async function validate(schema: StandardSchema, value: unknown): Promise<Input> {
  const result = await schema["~standard"].validate(value);
  return () => {
    if (result.issues) throw invalid(issuesOf(result.issues));
    return result.value;
  };
}

/** Checks what a handler returned. A mismatch is the server's fault, and so a 500. */
export async function checkOutput(
  schema: StandardSchema | undefined,
  value: unknown,
  route: string,
): Promise<unknown> {
  if (value instanceof Response) {
    throw new TypeError(
      `Cannot answer ${route}: its handler must return data or throw a ProblemError, received a Response`,
    );
  }
  if (!schema) return value;
  const result = await schema["~standard"].validate(value);
  if (!result.issues) return result.value;
  const faults = issuesOf(result.issues).map(({ path, message }) =>
    `${path.join(".")}: ${message}`
  );
  throw new TypeError(
    `Cannot answer ${route}: its result must fit its output schema (${faults.join("; ")})`,
    { cause: result.issues },
  );
}

/** Reads parameters of a path or a query string. */
export function textReader(schema: StandardSchema): (text: unknown) => Promise<Input> {
  const revive = fromWire(schema, "input", "text");
  return (text) => validate(schema, revive(text));
}

/** Puts each file of a multipart body where the JSON part has a null for it. */
function attachFiles(json: unknown, entries: FormEntries): unknown {
  const holder = { json };
  for (const [name, file] of entries) {
    if (typeof file === "string") continue;
    const steps = name.split(".").map((step) => step.replace(/%2E|%25/g, decodeURIComponent));
    let parent: unknown = holder;
    let key = "json";
    const holds = () => (isRecord(parent) || Array.isArray(parent)) && Object.hasOwn(parent, key);
    for (const step of steps.slice(1)) {
      parent = holds() ? (parent as Record<string, unknown>)[key] : undefined;
      key = step;
    }
    if (steps[0] !== JSON_PART || !holds() || (parent as Record<string, unknown>)[key] !== null) {
      throw invalidAt([name], `Expected a null for this file in "${JSON_PART}"`, 400);
    }
    (parent as Record<string, unknown>)[key] = file;
  }
  return holder.json;
}

/** Fields that steer a form post, and are no part of its data. */
export const CONTROL_FIELDS = ["_method", "_redirect"];

/** Reads a body of JSON, of an HTML form, or of JSON with files. */
export function bodyReader(
  schema: StandardSchema | undefined,
  method: string,
): (call: Call) => Promise<Input> {
  if (!schema) return () => Promise.resolve(() => undefined);
  const revive = fromWire(schema, "input");
  let shape: Shape | undefined;

  function fromForm(entries: FormEntries): unknown {
    const json = entries.find(([name, value]) => name === JSON_PART && typeof value === "string");
    if (json) return revive(attachFiles(parseJson(json[1] as string), entries));
    const fields = entries.filter(([name]) => !CONTROL_FIELDS.includes(name));
    const deep = fields.map(([name]) => pathOf(name)).find((path) => path.length > MAX_FORM_DEPTH);
    if (deep) throw invalidAt([deep[0]!], `Expected at most ${MAX_FORM_DEPTH} levels of nesting`);
    return decodeForm(fields, shape ??= shapeOf(schema, "input"), { patch: method === "PATCH" });
  }

  return async (call) => {
    const value = call.form ? fromForm(call.form.entries) : revive(await call.json());
    if (value !== undefined) return await validate(schema, value);
    // With no body at all, the fields that are missing say more than "expected an object".
    const bare = await schema["~standard"].validate(undefined);
    return bare.issues ? await validate(schema, {}) : () => bare.value;
  };
}
