/**
 * Forms that validate with a schema, submit to a function, and post without JavaScript too.
 *
 * ```ts
 * import { form } from "@weft/query/form";
 *
 * const signUp = form((input: { name: string }) => `Welcome, ${input.name}`, {
 *   onSuccess: (greeting) => console.log(greeting),
 * });
 * signUp.name.setValue("Ada");
 * await signUp.submit();
 * ```
 *
 * @module
 */
export { createFormController, form, type FormController } from "./form.ts";
export type {
  Field,
  FieldKey,
  FieldName,
  FieldState,
  FieldType,
  FieldValue,
  Form,
  FormState,
  FormSubmitEvent,
  SubmitResult,
} from "./form_api.ts";
export type { FormOptions, FormSuccess, InitialValues } from "./options.ts";
export type { FormErrors, FormSchema, FormValidator, StandardFormSchema } from "./validation.ts";
