import { INDEX, pathOf } from "./form_data.ts";
import type { Entry } from "./tree.ts";

/** The first message of each field, by dotted name. `_form` holds what belongs to no field. */
export type FormErrors = Readonly<Record<string, string | undefined>>;

/** A validator written by hand. An error's `issues` or `fieldErrors` go to their fields. */
export interface FormSchema<T> {
  /** Checks the form's decoded values. */
  parse(data: unknown): { ok: true; data: T } | { ok: false; error: unknown };
}

/** Any Standard Schema whose output is `T`: Weft's, Zod's, Valibot's and others. */
export interface StandardFormSchema<T> {
  /** The Standard Schema interface. */
  readonly "~standard": {
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: T } | undefined;
  };
}

/** What `form` can validate with. */
export type FormValidator<T> = StandardFormSchema<T> | FormSchema<T>;

export type Outcome = { ok: true; data: unknown } | { ok: false; error: unknown };

interface Failure {
  message?: unknown;
  issues?: { message: string; path?: string | (PropertyKey | { key: PropertyKey })[] }[];
  fieldErrors?: Record<string, string | string[]>;
  body?: Failure & { detail?: unknown };
}

export const FORM_ERROR = "_form";

/** Answers at once when the schema does. A schema that throws has failed. */
export function validate(
  schema: FormValidator<unknown> | undefined,
  input: unknown,
): Outcome | Promise<Outcome> {
  const fail = (error: unknown): Outcome => ({ ok: false, error });
  const read = (answer: unknown): Outcome => {
    const { value, issues } = answer as Failure & { value: unknown };
    return issues ? fail({ issues }) : { ok: true, data: value };
  };
  try {
    if (!schema) return { ok: true, data: input };
    if (!("~standard" in schema)) {
      const answer = schema.parse(input);
      return answer instanceof Promise ? answer.then(toOutcome, fail) : toOutcome(answer);
    }
    const answer = schema["~standard"].validate(input);
    return answer instanceof Promise ? answer.then(read, fail) : read(answer);
  } catch (error) {
    return fail(error);
  }
}

/** Reads a Result as one, and any other value as a success. */
export function toOutcome(answer: unknown): Outcome {
  if (answer instanceof Response && !answer.ok) {
    return { ok: false, error: new Error(`Cannot submit form: received status ${answer.status}`) };
  }
  const result = answer as { ok?: unknown } | undefined;
  const isResult = result?.ok === false || (result?.ok === true && "data" in result);
  return isResult ? answer as Outcome : { ok: true, data: answer };
}

/** Sorts a schema's or a server's failure into the fields that `entries` were sent under. */
export function errorsOf(error: unknown, entries: readonly Entry[]): Map<string, string> {
  const failure = (error ?? {}) as Failure;
  const errors = new Map<string, string>();
  const add = (name: string, message: unknown) => {
    if (typeof message === "string" && message && !errors.has(name)) errors.set(name, message);
  };
  const issues = failure.body?.issues ?? failure.issues;
  for (const issue of Array.isArray(issues) ? issues : []) {
    const path = issue?.path ?? [];
    const steps = Array.isArray(path)
      ? path.map((step) => String(typeof step === "object" ? step?.key : step))
      : pathOf(String(path));
    add(sentName(steps, entries) || FORM_ERROR, issue?.message);
  }
  for (const [name, messages] of Object.entries(failure.fieldErrors ?? {})) {
    add(name, [messages].flat()[0]);
  }
  if (errors.size > 0) return errors;
  // A server's `detail` is written for people; the error's message names the URL as well.
  for (const message of [failure.body?.detail, failure.message, error, "Cannot submit form"]) {
    add(FORM_ERROR, message);
  }
  return errors;
}

/** Decoding closes the gaps between rows, so the second row may be the one named `items.5`. */
function sentName(steps: string[], entries: readonly Entry[]): string {
  let paths = entries.map(([name]) => pathOf(name));
  return steps.map((step, depth) => {
    const keys = [...new Set(paths.map((path) => path[depth] ?? ""))];
    const isRow = INDEX.test(step) && keys.every((key) => INDEX.test(key));
    const sent = isRow ? keys.sort((a, b) => Number(a) - Number(b))[Number(step)] ?? step : step;
    paths = paths.filter((path) => path[depth] === sent);
    return sent;
  }).join(".");
}
