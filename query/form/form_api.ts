import type { FormErrors } from "./validation.ts";

/** A submit event: the DOM's, Preact's or React's. */
export interface FormSubmitEvent {
  /** Stops the browser from posting the form. */
  preventDefault(): void;
  /** The element that has the handler. */
  readonly currentTarget?: unknown;
  /** The form element. */
  readonly target?: unknown;
  /** The DOM's event, inside React's. */
  readonly nativeEvent?: unknown;
}

/** How a submit ended. `error` is what the schema or the method failed with. */
export type SubmitResult<Output> =
  | { readonly ok: true; readonly data: Output }
  | { readonly ok: false; readonly errors: FormErrors; readonly error: unknown };

/** The keys of an object, or of any member of a union of objects. */
export type FieldKey<T> = T extends object ? keyof T & string : never;

/** A field's name, or a dotted path that starts with one. */
export type FieldName<Input> = FieldKey<Input> | `${FieldKey<Input>}.${string}`;

/** The type at a dotted path. */
export type FieldType<T, Name extends string> = Name extends `${infer Key}.${infer Rest}`
  ? FieldType<FieldType<T, Key>, Rest>
  : T extends readonly (infer Item)[] ? Item
  : T extends object ? (Name extends keyof T ? T[Name] : never)
  : never;

/** What a field can hold: its type, or for numbers and dates the text that is being typed. */
export type FieldValue<T> = T | (T extends number | bigint | Date ? string : never) | undefined;

/** The state of one field. */
export interface FieldState<T> {
  /** The current value. It is undefined until `initial`, the markup or the user gives one. */
  readonly value: FieldValue<T>;
  /** The field's first error. */
  readonly error: string | undefined;
  /** Whether the value differs from the initial one, or from the last one saved. */
  readonly dirty: boolean;
  /** Whether the user has entered the field and left it. */
  readonly touched: boolean;
  /** Sets the value, and the field's controls with it. */
  readonly setValue: (value: FieldValue<T>) => void;
  /** Returns to the initial value, untouched and with no error. */
  readonly reset: () => void;
}

/** A field's state, with the fields inside it: `address.street`, `items[0].name`. */
export type Field<T> =
  & FieldState<T>
  & ([NonNullable<T>] extends [readonly (infer Item)[]] ? { readonly [index: number]: Field<Item> }
    : [NonNullable<T>] extends [Date | Blob | Set<unknown> | Map<unknown, unknown>] ? unknown
    : {
      readonly [Key in Exclude<FieldKey<T>, keyof FieldState<T> | "then">]: Field<
        FieldType<T, Key>
      >;
    });

/** What a form has besides its fields. */
export interface FormState<Input, Output> {
  /** The URL that the form posts to without JavaScript, or "" if the method has none. */
  readonly action: string;
  /** The element's `method`. Any other HTTP method travels in `action`. */
  readonly method: "POST";
  /** The element's submit handler. */
  readonly onSubmit: (event: FormSubmitEvent) => Promise<void>;
  /** The element's `ref`, or a function to call with the element. `null` lets go of it. */
  readonly ref: (element: { readonly elements: unknown } | null) => void;
  /** The names of the fields, for `name` attributes. */
  readonly fields:
    & { readonly [Key in FieldKey<Input>]: Key }
    & { readonly [Path in `${FieldKey<Input>}.${string}`]: string };
  /** A field by its name, even if that is the name of one of these members. */
  readonly field: <Name extends FieldName<Input>>(name: Name) => Field<FieldType<Input, Name>>;
  /** The failure that belongs to no field, such as a server's or the network's. */
  readonly _form: { readonly error: string | undefined };
  /** Every error, by field name. */
  readonly errors: FormErrors;
  /** True from the start of a submit until it has succeeded or failed. */
  readonly submitting: boolean;
  /** True while the latest run of an asynchronous schema is pending. */
  readonly validating: boolean;
  /** Whether any field is dirty. */
  readonly dirty: boolean;
  /** Whether no field has an error. `_form` does not count, so that the user can try again. */
  readonly valid: boolean;
  /**
   * Validates and sends the form's values, or else `data`. During a submit it returns that submit's
   * promise. It rejects only if `data` is no FormData, or `onSuccess` or `onError` throws.
   */
  readonly submit: (data?: FormData) => Promise<SubmitResult<Output>>;
  /** Returns every field to its initial value, untouched and with no error. */
  readonly reset: () => void;
  /** Shows an error until the field changes or the form is submitted. `undefined` removes it. */
  readonly setFieldError: (name: FieldName<Input> | "_form", message: string | undefined) => void;
  /** Lets go of the element and the page. A request that was sent still completes. */
  readonly dispose: () => void;
}

/** A form: its own members, and a property for each field that is not named like one of them. */
export type Form<Input, Output = unknown> =
  & FormState<Input, Output>
  & {
    readonly [Key in Exclude<FieldKey<Input>, keyof FormState<Input, Output> | "then">]: Field<
      FieldType<Input, Key>
    >;
  };
