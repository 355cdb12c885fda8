import { batch, computed, type Signal, signal, untracked } from "@preact/signals-core";
import { Binding, type BindingHost } from "./binding.ts";
import { builtIn, nameOf } from "./controls.ts";
import { claim, seekElement } from "./discovery.ts";
import type { Control, FormElement } from "./dom.ts";
import { FieldErrors } from "./errors.ts";
import { decodeField, pathOf, shapeOf } from "./form_data.ts";
import { type Decoding, entriesOf, inputOf, readField } from "./payload.ts";
import { clearPosted, readPosted } from "./posted.ts";
import type { FormSubmitEvent, SubmitResult } from "./form_api.ts";
import { actionOf, checkSetup, editsRow, prepareSend, schemaOf, type Setup } from "./setup.ts";
import { type Entry, isEqual, isWithin, type Tree } from "./tree.ts";
import { errorsOf, type Outcome, toOutcome, validate } from "./validation.ts";
import { FormValues } from "./values.ts";

/** The behaviour of one form. What users hold is a view of it. */
export class FormEngine {
  #setup: Signal<Setup>;
  #schema = computed(() => schemaOf(this.#setup.value));
  #shape = computed(() => shapeOf(this.#schema.value, "input"));
  #binding?: Binding;
  #hasRef = false;
  #submission?: Promise<SubmitResult<unknown>>;
  #submitted = false;
  #posted: boolean;
  #checks = 0;
  /**
   * Counts the rows that the form has been for, new ones included. An answer for an earlier one
   * changes nothing.
   */
  #row = 0;

  readonly values = new FormValues(() => {
    const { initial } = this.#setup.value.options;
    return { ...typeof initial === "function" ? initial() : initial };
  });
  readonly errors = new FieldErrors(this.values);
  readonly touched = signal<readonly string[]>([]);
  readonly submitting = signal(false);
  readonly validating = signal(false);

  constructor(setup: Setup) {
    this.#setup = signal(checkSetup(setup));
    const posted = untracked(() => readPosted(this.action));
    this.#submitted = this.#posted = posted !== undefined;
    for (const [name, texts] of posted?.values ?? []) {
      const value = decodeField(name, texts, this.#shape.peek());
      const isText = texts.length === 1 && typeof value !== "boolean" && !Array.isArray(value);
      this.values.set(pathOf(name).join("."), isText ? texts[0] : value);
    }
    for (const [name, message] of posted?.errors ?? []) this.errors.set(name, message);
  }

  get action(): string {
    return actionOf(this.#setup.value, () => this.values.current.value.id);
  }

  get element(): FormElement | undefined {
    return this.#binding?.element;
  }

  /** Makes the running effect depend on all of the form's state. */
  track(): void {
    const { values, errors, touched, submitting, validating } = this;
    const state = [values.current, values.baseline, errors.all, touched, submitting, validating];
    for (const source of [this.#setup, ...state]) source.value;
  }

  configure(setup: Setup): void {
    const previous = this.#setup.peek().options.id;
    batch(() => {
      this.#setup.value = checkSetup(setup);
      if (previous === undefined || isEqual(previous, setup.options.id)) return;
      // One row's edits must never be saved to another.
      this.#nextRow();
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

  adopt(element: FormElement | null): void {
    this.#bind(element);
  }

  ref = (element: FormElement | null): void => {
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
      this.#binding?.restore(name);
    });
  }

  reset = (): void => {
    batch(() => {
      // A row keeps what was saved to it; a form that creates goes back to blank.
      const keepsRow = editsRow(this.#setup.peek());
      if (!keepsRow) this.#nextRow();
      this.values.reset(keepsRow);
      this.#forgetFeedback();
      this.#binding?.restore();
    });
  };

  onSubmit = async (event: FormSubmitEvent): Promise<void> => {
    event.preventDefault();
    const element = ([event.currentTarget, event.target] as (FormElement | null)[])
      .find((it) => it && builtIn(it, "localName") === "form");
    if (element) this.#bind(element, true);
    const { submitter } = (event.nativeEvent ?? event) as { submitter?: Control };
    const name = submitter && nameOf(submitter);
    await this.#submit(undefined, name ? [name, submitter.value] : undefined);
  };

  /** As a click handler this is given an event, which is not data. */
  submit = (data?: FormData): Promise<SubmitResult<unknown>> => {
    if (typeof data?.getAll === "function") return this.#submit(data);
    if (!data || Object(data).preventDefault) return this.#submit();
    const message = `Cannot submit form: the data must be a FormData, received ${typeof data}`;
    return Promise.reject(new TypeError(message));
  };

  get #decoding(): Decoding {
    const patch = this.#setup.peek().method.meta?.method === "PATCH";
    return { shape: this.#shape.peek(), patch, values: this.values, binding: this.#binding };
  }

  #bind(element: FormElement | null, trustPage = false): void {
    if (element === this.element) return;
    this.#binding?.dispose();
    if (element) claim(element, this);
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

  /** A submit that is in flight is the last row's, so the next one must not join it. */
  #nextRow(): void {
    this.#row++;
    this.#submission = undefined;
    this.submitting.value = false;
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
    if (!this.#submitted) return;
    // No blur follows a change that was made from outside the field, as by a widget or a button.
    if (revalidateOn === "blur" && this.#binding?.hasFocus(name) === false) trigger = "blur";
    if (trigger !== revalidateOn) return;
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
    const release = () => {
      if (this.#submission === submission) this.#submission = undefined;
    };
    settle(untracked(() => this.#run(data, button)).finally(release));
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
      const { input, send } = prepareSend(
        this.#setup.peek(),
        inputOf(this.#decoding, entries),
        this.values.get("id"),
        this.#shape.peek(),
      );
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
    if (current) this.#submission = undefined;
    batch(() => {
      // Data that was passed in says nothing about the values that the form holds.
      const onceSaved = resetOnSuccess ? "cleared" : data ? "kept" : "saved";
      save.finish(outcome.ok && current ? onceSaved : "kept");
      if (!outcome.ok) report(errors, sent);
      else if (resetOnSuccess && current) this.#forgetFeedback();
      if (current) this.submitting.value = false;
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
}
