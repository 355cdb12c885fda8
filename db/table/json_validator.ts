/** A problem that a Standard Schema found. */
export interface ValidatorIssue {
  /** What is wrong. */
  readonly message: string;
  /** Where in the value. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a Standard Schema answers. */
export type ValidatorResult<Value> =
  | { readonly value: Value; readonly issues?: undefined }
  | { readonly issues: readonly ValidatorIssue[] };

/** The part of Standard Schema that a jsonb column uses. Weft's and Zod's schemas fit. */
export interface SchemaValidator<Value> {
  /** The standard's properties. */
  readonly "~standard": {
    readonly validate: (value: unknown) => ValidatorResult<Value> | Promise<ValidatorResult<Value>>;
  };
}

/** A Standard Schema, or a function that returns the value to store and throws to refuse it. */
export type JsonValidator<Value> =
  | SchemaValidator<Value>
  | ((value: unknown) => Value | Promise<Value>);

/** Runs either kind of validator. What a function throws becomes one issue, and the `cause`. */
export async function runValidator(
  validator: JsonValidator<unknown>,
  value: unknown,
): Promise<ValidatorResult<unknown> & { cause?: unknown }> {
  // Some libraries' schemas are functions too, which return their errors instead of throwing.
  if ("~standard" in validator) return await validator["~standard"].validate(value);
  try {
    const result = await validator(value);
    // A function that only asserts leaves the value as it is.
    return { value: result === undefined ? value : result };
  } catch (cause) {
    return { issues: [{ message: cause instanceof Error ? cause.message : String(cause) }], cause };
  }
}
