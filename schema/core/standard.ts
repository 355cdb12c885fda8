// Standard Schema and Standard JSON Schema are structural. Spelling them out here spares users a
// dependency, and a type test holds them to the published types.
import type { ValidationIssue } from "./issue.ts";

/** What Standard Schema's `validate` gives. */
export type StandardResult<T> =
  | { readonly value: T; readonly issues?: undefined }
  | { readonly issues: ValidationIssue[] };

/** Writes one side's JSON Schema. `libraryOptions` takes `unrepresentable` and `native`. */
export type StandardConverter = (
  options: {
    readonly target: string;
    readonly libraryOptions?: Record<string, unknown> | undefined;
  },
) => Record<string, unknown>;

/** A schema's `~standard` property. */
export interface StandardProps<out In, out Out> {
  /** The version of the standard. */
  readonly version: 1;
  /** Always `"weft"`. */
  readonly vendor: string;
  /** For inference. It has no value. */
  readonly types?: { readonly input: In; readonly output: Out } | undefined;
  /** Returns a promise only if a callback did. What a callback throws passes through. */
  readonly validate: (input: unknown) => StandardResult<Out> | Promise<StandardResult<Out>>;
  /** Describes what the schema accepts, and what it returns. */
  readonly jsonSchema: { readonly input: StandardConverter; readonly output: StandardConverter };
}
