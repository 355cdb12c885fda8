import { ResponseValidationError } from "./errors.ts";

/** One thing that a schema found wrong. */
export interface Issue {
  /** What is wrong. */
  readonly message: string;
  /** Where, from the root of the value. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a Standard Schema answers. */
export type Validated<T> =
  | { readonly value: T; readonly issues?: undefined }
  | { readonly issues: readonly Issue[] };

/** Any Standard Schema whose output is `T`: Weft's, Zod's, Valibot's and others. */
export interface ResponseSchema<T> {
  /** The Standard Schema interface. */
  readonly "~standard": {
    readonly validate: (value: unknown) => Validated<T> | Promise<Validated<T>>;
  };
}

export async function validate<T>(
  schema: ResponseSchema<T>,
  body: unknown,
  action: string,
): Promise<T> {
  const result = await schema["~standard"].validate(body);
  if (!result.issues) return result.value;
  const [issue] = result.issues;
  const path = issue?.path?.map((step) => String(typeof step === "object" ? step.key : step));
  throw new ResponseValidationError(
    `Cannot ${action}: the response must match the schema, at "${
      path?.join(".") ?? ""
    }": ${issue?.message}`,
    body,
    result.issues,
  );
}
