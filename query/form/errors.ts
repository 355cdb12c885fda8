import { computed, type ReadonlySignal, signal } from "@preact/signals-core";
import { INDEX } from "./form_data.ts";
import { isEqual, isWithin, valueAt } from "./tree.ts";
import { FORM_ERROR, type FormErrors } from "./validation.ts";
import type { FormValues } from "./values.ts";

interface FieldError {
  message: string;
  /** For an error that the schema cannot see, such as a server's: the value that it is about. */
  about?: { value: unknown };
}

/** Puts a check's findings in place of the errors that it looked into. */
export type Report = (found: Map<string, string>, external?: boolean) => void;

/** A form's errors. A check never speaks for a field that has changed since the check began. */
export class FieldErrors {
  #entries = signal(new Map<string, FieldError>());
  #values: FormValues;
  #checks = 0;
  #lastClear = 0;
  /** The latest check that has spoken for each field. */
  #spoken = new Map<string, number>();
  readonly all: ReadonlySignal<FormErrors> = computed(() =>
    Object.fromEntries([...this.#entries.value].map(([name, { message }]) => [name, message]))
  );

  constructor(values: FormValues) {
    this.#values = values;
  }

  /** A list of plain values has one control, or one group, so it shows its items' errors too. */
  get(name: string): string | undefined {
    const entries = this.#entries.value;
    const isItem = (key: string) => isWithin(key, name) && INDEX.test(key.slice(name.length + 1));
    return (entries.get(name) ?? [...entries].find(([key]) => isItem(key))?.[1])?.message;
  }

  set(name: string, message: string | undefined): void {
    const entries = new Map(this.#entries.peek());
    if (message) entries.set(name, { message, about: { value: this.#values.get(name) } });
    else entries.delete(name);
    this.#spoken.set(name, ++this.#checks);
    this.#entries.value = entries;
  }

  /** Removes the errors of one field, or of all. Checks under way will not bring them back. */
  clear(within?: string): void {
    if (within === undefined) this.#lastClear = ++this.#checks;
    const kept = [...this.#entries.peek()].filter(([name]) => !isWithin(name, within ?? name));
    this.#entries.value = new Map(kept);
  }

  /** The errors that a change to this field may have settled. */
  revisable(field: string): string[] {
    return [...this.#entries.peek()].filter(([name, { about }]) =>
      name !== FORM_ERROR && (isWithin(name, field) || isWithin(field, name)) &&
      !(about && isEqual(about.value, this.#values.get(name)))
    ).map(([name]) => name);
  }

  /** Begins a check of the current values: of the errors in `only`, or else of the whole form. */
  begin(only?: string[]): Report {
    const check = ++this.#checks;
    const checked = this.#values.current.peek();
    return (found, external) => {
      if (check < this.#lastClear) return;
      const entries = new Map(this.#entries.peek());
      for (const name of only ?? new Set([...entries.keys(), ...found.keys()])) {
        const value = valueAt(checked, name);
        const overtaken = (this.#spoken.get(name) ?? 0) > check;
        // A server's refusal must be seen even if the user has typed on, or the save fails unseen.
        const stale = overtaken || !isEqual(value, this.#values.get(name));
        if (stale && !(external && found.has(name) && !entries.has(name))) continue;
        if (only && !entries.has(name)) continue;
        this.#spoken.set(name, check);
        const message = found.get(name);
        if (message) entries.set(name, { message, about: external ? { value } : undefined });
        else entries.delete(name);
      }
      this.#entries.value = entries;
    };
  }
}
