import type { FormErrors, FormValidator } from "./validation.ts";

/** Any part of a form's input. */
export type InitialValues<T> = T extends Date | Blob | Set<unknown> | Map<unknown, unknown> ? T
  : T extends readonly (infer Item)[] ? readonly InitialValues<Item>[]
  : T extends object ? { readonly [Key in keyof T]?: InitialValues<T[Key]> | null | undefined }
  : T;

/** What a method gives on success: a Result's `data`, or else what it returns. */
export type FormSuccess<Returned> = Returned extends PromiseLike<infer Value> ? FormSuccess<Value>
  : Returned extends { ok: false } ? never
  : Returned extends { ok: boolean; data: infer Data } ? Data
  : Returned extends { ok: boolean; error: unknown } ? never
  : Returned;

/** The options of {@linkcode form}. */
export interface FormOptions<Input, Output> {
  /** Validates before sending. Defaults to the schema that a contract's method carries. */
  schema?: FormValidator<Input>;
  /** The first argument of a method that takes `(id, input)`. Defaults to the value named `id`. */
  id?: string | number | bigint | object;
  /** The values to start from. A function may read signals; fields not edited then follow it. */
  initial?:
    | NoInfer<InitialValues<Input>>
    | (() => NoInfer<InitialValues<Input>> | null | undefined);
  /** Called with the method's answer. */
  onSuccess?: (result: Output) => unknown;
  /** Called when validation or the method fails, with the fields' errors and their cause. */
  onError?: (errors: FormErrors, cause: unknown) => unknown;
  /** Returns to the initial values after a success. Defaults to false. */
  resetOnSuccess?: boolean;
  /** When a field that has an error is checked again, after a first submit. Defaults to "blur". */
  revalidateOn?: "blur" | "change" | "submit";
}

/** A function to submit to. A contract's methods carry `meta`. */
export interface FormMethod {
  (...args: never[]): unknown;
  meta?: {
    method: string;
    schema?: FormValidator<unknown>;
    needsId: boolean;
    url(id?: unknown): string;
  };
}
