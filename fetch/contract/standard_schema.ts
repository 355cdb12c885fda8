import type { Validated } from "../client/validation.ts";

/** A validator that follows Standard Schema, as those of Weft, Zod, Valibot and ArkType do. */
export interface StandardSchema<Input = unknown, Output = Input> {
  /** The members that the standard defines. */
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => Validated<Output> | Promise<Validated<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/** The type that a schema accepts, or `Otherwise` where there is no schema. */
export type InputOf<S, Otherwise = undefined> = S extends StandardSchema
  ? NonNullable<S["~standard"]["types"]>["input"]
  : Otherwise;

/** The type that a schema gives, or `Otherwise` where there is no schema. */
export type OutputOf<S, Otherwise = undefined> = S extends StandardSchema
  ? NonNullable<S["~standard"]["types"]>["output"]
  : Otherwise;
