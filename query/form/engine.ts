import { batch, computed, type Signal, signal, untracked } from "@preact/signals-core";
import { Binding, type BindingHost } from "./binding.ts";
import { nameOf } from "./controls.ts";
import { seekElement } from "./discovery.ts";
import { FieldErrors } from "./errors.ts";
import { decodeField, pathOf, shapeOf } from "./form_data.ts";
import type { FormMethod, FormOptions } from "./options.ts";
import { type Decoding, entriesOf, inputOf, readField } from "./payload.ts";
import { clearPosted, readPosted } from "./posted.ts";
import type { FormSubmitEvent, SubmitResult } from "./form_api.ts";
import { type Entry, isWithin, type Tree } from "./tree.ts";
import { errorsOf, type Outcome, toOutcome, validate } from "./validation.ts";
import { FormValues } from "./values.ts";

export type EngineOptions = FormOptions<unknown, unknown>;

/** The behaviour of one form. What users hold is a view of it. */
export class FormEngine {
  #setup: Signal<{ method: FormMethod; options: EngineOptions }>;
  #schema = computed(() => {
    const { method, options } = this.#setup.value;
    return options.schema ?? method.meta?.schema;
  });
  #shape = computed(() => shapeOf(this.#schema.value, "input"));
  #binding?: Binding;
  #hasRef = false;
  #submission?: Promise<SubmitResult<unknown>>;
  #submitted = false;
  #posted: boolean;
  #checks = 0;
  /** Counts the rows that the form has been for. An answer for an earlier one changes nothing. */
  #row = 0;

  readonly values = new FormValues(() => {
    const { initial } = this.#setup.value.options;
    return { ...typeof initial === "function" ? initial() : initial };
  });
  readonly errors = new FieldErrors(this.values);
  readonly touched = signal<readonly string[]>([]);
  readonly submitting = signal(false);
  readonly validating = signal(false);

  constructor(method: FormMethod, options: EngineOptions) {
    this.#setup = signal(checked(method, options));
    const posted = untracked(() => readPosted(this.action));
    this.#submitted = this.#posted = posted !== undefined;
    for (const [name, texts] of posted?.values ?? []) {
      const value = decodeField(name, texts, this.#shape.peek());
      const isText = texts.length === 1 && typeof value !== "boolean" && !Array.isArray(value);
      this.values.set(pathOf(name).join("."), isText ? texts[0] : value);
    }
    for (const [name, message] of posted?.errors ?? []) this.errors.set(name, message);
  }

  /** HTML forms can only GET and POST, so any other method travels in the URL. */
  get action(): string {
    const { method: { meta }, options } = this.#setup.value;
    const id = options.id ?? (meta?.needsId ? this.values.current.value.id : undefined);
    if (!meta || (meta.needsId && (id ?? "") === "")) return "";
    const url = meta.url(meta.needsId ? String(id) : undefined);
    if (meta.method === "POST") return url;
    return `${url}${url.includes("?") ? "&" : "?"}_method=${meta.method}`;
  }

  get element(): HTMLFormElement | undefined {
    return this.#binding?.element;
  }

  /** Makes the running effect depend on all of the form's state. */
  track(): void {
    const { values, errors, touched, submitting, validating } = this;
    const state = [values.current, values.baseline, errors.all, touched, submitting, validating];
    for (const source of [this.#setup, ...state]) source.value;
  }

  configure(method: FormMethod, options: EngineOptions): void {
    const previous = this.#setup.peek().options.id;
    batch(() => {
      this.#setup.value = checked(method, options);
      if (previous === undefined || previous === options.id) return;
      // One row's edits must never be saved to another.
      this.#row++;
      this.values.reset(false);
      this.reset();
    });
  }

  start(): () => void {
    if (this.#posted) clearPosted();
    this.#posted = false;
    const stopSeeking = seekElement(this);
    return () => {
      stopSeeking();
      if (!this.#hasRef) this.#bind(null);
    };
  }

  adopt(element: HTMLFormElement): void {
    this.#bind(element);
  }

  ref = (element: HTMLFormElement | null): void => {
    this.#hasRef = Boolean(element);
    this.#bind(element);
  };

  setValue(name: string, value: unknown): void {
    this.values.set(name, value);
    this.#revalidate(name, "change");
  }

  resetField(name: string): void {
    batch(() => {
      this.values.resetField(name);
      this.errors.clear(name);
      this.touched.value = this.touched.peek().filter((field) => !isWithin(field, name));
      this.#binding?.push(name);
    });
  }

  reset = (): void => {
    batch(() => {
      // A row keeps what was saved to it; a form that creates goes back to blank.
      this.values.reset(this.#editsRow);
      this.#forgetFeedback();
      this.#binding?.push();
    });
  };

  onSubmit = async (event: FormSubmitEvent): Promise<void> => {
    event.preventDefault();
    const element = [event.currentTarget, event.target].find((it) =>
      (it as HTMLElement | null)?.localName === "form"
    );
    if (element) this.#bind(element as HTMLFormElement, true);
    const { submitter } = (event.nativeEvent ?? event) as { submitter?: HTMLButtonElement };
    const name = submitter && nameOf(submitter);
    await this.#submit(undefined, name ? [name, submitter.value] : undefined);
  };

  /** As a click handler this is given an event, which is not data. */
  submit = (data?: FormData): Promise<SubmitResult<unknown>> =>
    this.#submit(typeof data?.getAll === "function" ? data : undefined);

  get #editsRow(): boolean {
    const { method: { meta }, options } = this.#setup.peek();
    return meta?.needsId ?? options.id !== undefined;
  }

  get #decoding(): Decoding {
    const patch = this.#setup.peek().method.meta?.method === "PATCH";
    return { shape: this.#shape.peek(), patch, values: this.values, binding: this.#binding };
  }

  #bind(element: HTMLFormElement | null, trustPage = false): void {
    if (element === this.element) return;
    this.#binding?.dispose();
    const host: BindingHost = {
      values: this.values,
      decode: (...field) => readField(this.#decoding, ...field),
      onChange: (name) => this.#revalidate(name, "change"),
      onBlur: (name) => {
        if (!this.touched.peek().includes(name)) {
          this.touched.value = [...this.touched.peek(), name];
        }
        this.#revalidate(name, "blur");
      },
      onReset: this.reset,
    };
    this.#binding = element ? new Binding(element, host, trustPage) : undefined;
  }

  #forgetFeedback(): void {
    this.errors.clear();
    this.touched.value = [];
    this.#submitted = false;
    this.#checks++;
    this.validating.value = false;
  }

  /** Runs the schema, and calls `then` at once unless the schema is asynchronous. */
  #check<T>(input: Tree, then: (outcome: Outcome) => T): T | Promise<T> {
    const check = ++this.#checks;
    const finish = (outcome: Outcome) => {
      if (check === this.#checks) this.validating.value = false;
      return then(outcome);
    };
    const outcome = validate(this.#schema.peek(), input);
    if (!(outcome instanceof Promise)) return finish(outcome);
    this.validating.value = true;
    return outcome.then(finish);
  }

  #revalidate(name: string, trigger: "blur" | "change"): void {
    const { revalidateOn = "blur" } = this.#setup.peek().options;
    if (!this.#submitted || trigger !== revalidateOn) return;
    this.#binding?.pull();
    const names = this.errors.revisable(name);
    if (names.length === 0) return;
    const entries = entriesOf(this.#decoding);
    const report = this.errors.begin(names);
    this.#check(inputOf(this.#decoding, entries), (outcome) => {
      report(outcome.ok ? new Map() : errorsOf(outcome.error, entries));
    });
  }

  #submit(data?: FormData, button?: Entry): Promise<SubmitResult<unknown>> {
    if (this.#submission) return this.#submission;
    // The lock is taken before any of the work starts, since a subscriber may submit again.
    let settle!: (result: Promise<SubmitResult<unknown>>) => void;
    const submission = this.#submission = new Promise((resolve) => settle = resolve);
    settle(untracked(() => this.#run(data, button)));
    return submission;
  }

  async #run(data?: FormData, button?: Entry): Promise<SubmitResult<unknown>> {
    const row = this.#row;
    this.#binding?.pull();
    this.#submitted = true;
    const save = this.values.beginSave();
    const report = this.errors.begin();
    let entries: Entry[] = [];
    let outcome: Outcome;
    let sent = false;
    try {
      this.submitting.value = true;
      entries = (data ? [...data] : entriesOf(this.#decoding)).filter(([name]) =>
        name !== "_method" && name !== button?.[0]
      );
      if (button) entries.push(button);
      const { input, send } = this.#prepare(inputOf(this.#decoding, entries));
      outcome = await this.#check(input, async (checked) => {
        if (!checked.ok) return checked;
        report(new Map());
        sent = true;
        return toOutcome(await send(checked.data));
      });
    } catch (error) {
      outcome = { ok: false, error };
    }

    const { onSuccess, onError, resetOnSuccess } = this.#setup.peek().options;
    const errors = outcome.ok ? new Map() : errorsOf(outcome.error, entries);
    const current = row === this.#row;
    this.#submission = undefined;
    batch(() => {
      // Data that was passed in says nothing about the values that the form holds.
      const onceSaved = resetOnSuccess ? "cleared" : data ? "kept" : "saved";
      save.finish(outcome.ok && current ? onceSaved : "kept");
      if (!outcome.ok) report(errors, sent);
      else if (resetOnSuccess && current) this.#forgetFeedback();
      this.submitting.value = false;
    });

    if (outcome.ok) {
      await onSuccess?.(outcome.data);
      return { ok: true, data: outcome.data };
    }
    // A user who has moved on to typing elsewhere keeps the focus.
    if (current && !save.editedSince()) this.#binding?.focus([...errors.keys()]);
    const failure = {
      ok: false,
      errors: Object.fromEntries(errors),
      error: outcome.error,
    } as const;
    await onError?.(failure.errors, failure.error);
    return failure;
  }

  /** Fixes the method and the row now, since the options may change while the schema runs. */
  #prepare(values: Tree): { input: Tree; send(parsed: unknown): unknown } {
    const { method, options } = this.#setup.peek();
    const call = method as (...args: unknown[]) => unknown;
    // A contract's server parses with the same schema, and must not transform a value twice.
    const parsesAgain = this.#schema.peek() === method.meta?.schema;
    if (!this.#editsRow) {
      return {
        input: values,
        send: (parsed) => call(parsesAgain ? values : parsed),
      };
    }

    const { id: ownId, ...rest } = values;
    const id = options.id ?? ownId ?? this.values.get("id");
    if ((id ?? "") === "") {
      throw new TypeError(`Cannot submit form: the method needs a row, so set the "id" option`);
    }
    const input = this.#shape.peek().properties?.id ? values : rest;
    return { input, send: (parsed) => call(id, parsesAgain ? input : parsed) };
  }
}

function checked(method: FormMethod, options: EngineOptions) {
  const { schema, revalidateOn = "blur" } = options;
  const refuse = (requirement: string, received: unknown) => {
    throw new TypeError(`Cannot create form: ${requirement}, received ${received}`);
  };
  if (typeof method !== "function") refuse("the method must be a function", typeof method);
  if (schema && !(Object(schema)["~standard"] || Object(schema).parse)) {
    refuse(`"schema" must be a Standard Schema or have a parse method`, typeof schema);
  }
  if (!["blur", "change", "submit"].includes(revalidateOn)) {
    refuse(`"revalidateOn" must be blur, change or submit`, revalidateOn);
  }
  return { method, options };
}
