import { batch, effect, untracked } from "@preact/signals-core";
import {
  builtIn,
  groupControls,
  nameOf,
  readControls,
  type Reading,
  textOf,
  writeControls,
} from "./controls.ts";
import { type Control, type FormElement, view } from "./dom.ts";
import { isBlank, isEqual, isWithin } from "./tree.ts";
import type { FormValues } from "./values.ts";

/** What a binding needs of its form. */
export interface BindingHost {
  values: FormValues;
  decode(name: string, reading: Reading, controls: Control[]): unknown;
  onChange(name: string): void;
  onBlur(name: string): void;
  onReset(): void;
}

/** A field's controls, with what they held and what the form held when the two last agreed. */
interface BoundField {
  controls: Control[];
  reading: Reading;
  value: unknown;
}

/** The array row that a field is in: `items.2` for `items.2.name`. */
const rowOf = (name: string) => /^.*?\.\d+(?=\.|$)/.exec(name)?.[0];
const rootOf = (name: string) => name.split(".")[0]!;
const isHidden = (controls: Control[]) => controls.every(({ type }) => type === "hidden");

/**
 * Keeps a form element and a form's values in step. Each side passes on only its own changes, so
 * an input that a renderer controls is never overwritten with an old value.
 */
export class Binding {
  readonly element: FormElement;
  readonly fields = new Map<string, BoundField>();
  #host: BindingHost;
  #seen = new WeakSet<Control>();
  /** Fields whose values have led the page. If their rows move, the renderer is catching up. */
  #leading = new Set<string>();
  #cleanups: (() => void)[] = [];

  /** With `trustPage`, what the controls show wins over the initial values. */
  constructor(element: FormElement, host: BindingHost, trustPage: boolean) {
    this.element = element;
    this.#host = host;
    this.#scan(trustPage);

    // Listening at the root runs after a renderer's own handlers, delegated or not. Any earlier,
    // the render that follows a change would take the keystroke back from a controlled input.
    const connected = builtIn(element, "isConnected");
    const root = connected ? builtIn(element, "getRootNode")() : element;
    for (const type of ["input", "change", "focusout", "reset"]) {
      root.addEventListener(type, this.#onEvent);
      this.#cleanups.push(() => root.removeEventListener(type, this.#onEvent));
    }

    const { MutationObserver } = builtIn(element, "ownerDocument").defaultView ?? view;
    const observer = new MutationObserver(() => this.#scan());
    observer.observe(element, {
      subtree: true,
      childList: true,
      attributes: true,
      attributeFilter: ["name"],
    });
    this.#cleanups.push(() => observer.disconnect());
    this.#cleanups.push(effect(() => {
      host.values.current.value;
      untracked(() => this.#pushChanges());
    }));
  }

  dispose(): void {
    for (const cleanup of this.#cleanups) cleanup();
  }

  /** Takes in what changed without an event, as when a script or a renderer set a value. */
  pull(): void {
    batch(() => {
      this.#scan();
      for (const [name, field] of this.fields) {
        if (!isEqual(readControls(field.controls), field.reading)) this.#pull(name, field);
      }
    });
  }

  /** After a reset, makes the controls of one field, or of all, show the form's values. */
  restore(within?: string): void {
    for (const [name, field] of this.fields) {
      if (!isWithin(name, within ?? name) || isHidden(field.controls)) continue;
      // The markup may have been rendered anew. But React copies a controlled input's value there.
      const markup = readControls(field.controls, true);
      if (!isEqual(markup, field.reading)) this.#takeDefaults([[name, field.controls]]);
      this.#push(name, field);
    }
  }

  /** Moves the focus to the first control that has an error. */
  focus(invalid: string[]): void {
    this.#controlsOf(invalid).find(({ type, disabled }) => type !== "hidden" && !disabled)?.focus();
  }

  /** Whether the user is in one of the field's controls. */
  hasFocus(name: string): boolean {
    return this.#controlsOf([name]).some((control) => control.matches(":focus"));
  }

  #controlsOf(names: string[]): Control[] {
    return [...groupControls(this.element)]
      .filter(([name]) => names.some((it) => isWithin(it, name) || isWithin(name, it)))
      .flatMap(([, controls]) => controls);
  }

  #onEvent: EventListener = (event) => {
    const control = event.target as unknown as Control;
    if (event.type === "reset") {
      if (event.target !== this.element || event.defaultPrevented) return;
      // The browser would restore the markup's values, and not the initial ones.
      event.preventDefault();
      return this.#host.onReset();
    }
    if (!this.#seen.has(control) && control.form === this.element) this.#scan();
    const name = this.#seen.has(control) ? nameOf(control) : "";
    const field = this.fields.get(name);
    if (!field?.controls.includes(control)) return;
    if (event.type === "focusout") return this.#host.onBlur(name);
    // These fire `input` before the `change` that their handlers wait for.
    if (event.type === "input" && /^(select|checkbox|radio|file)/.test(control.type)) return;
    this.#pull(name, field);
    this.#host.onChange(name);
  };

  /** Finds the controls that came, went or were renamed. */
  #scan(trustPage = false): void {
    const { values } = this.#host;
    const groups = groupControls(this.element);
    batch(() => {
      for (const [name, { controls }] of this.fields) {
        if (groups.get(name)?.some((control) => controls.includes(control))) continue;
        this.fields.delete(name);
        values.setDefault(name, undefined);
        const row = rowOf(name);
        if (!row || this.#leads(name)) continue;
        if (![...groups.keys()].some((other) => isWithin(other, row))) values.set(row, undefined);
      }
      this.#takeDefaults(
        [...groups].filter(([name, [first]]) => !this.fields.has(name) && !this.#seen.has(first!)),
      );
      for (const [name, controls] of groups) {
        const field = this.fields.get(name);
        if (!field) this.#adopt(name, controls, trustPage);
        else if (!isEqual(field.controls, controls) || controls[0]!.localName === "select") {
          // The value may name a choice that has only now arrived.
          const arrived = !isEqual(field.controls, controls) || !isBlank(values.get(name));
          field.controls = controls;
          if (arrived && !this.#changedSilently(field)) this.#push(name, field);
        }
        for (const control of controls) this.#seen.add(control);
      }
    });
  }

  /** Whether a choice was made, with no event yet, in controls that showed the form's value. */
  #changedSilently({ controls, reading, value }: BoundField): boolean {
    const shown = [value].flat().every((item) => reading.includes(textOf(item, controls[0]!)));
    return shown && !isEqual(readControls(controls), reading);
  }

  #adopt(name: string, controls: Control[], trustPage: boolean): void {
    const { values } = this.#host;
    const field = { controls, reading: [], value: undefined };
    this.fields.set(name, field);
    const markup = readControls(controls, true);
    const renamed = this.#seen.has(controls[0]!);
    const typedEarly = !isEqual(readControls(controls), markup);
    const ownRow = rowOf(name) && (renamed || !isBlank(markup));
    const pageWins = (typedEarly || ownRow) && !(rowOf(name) && this.#leads(name));
    if (pageWins || (trustPage && !values.isEdited(name))) this.#pull(name, field);
    else this.#push(name, field);
  }

  /** Decodes all before it sets any, since each read after a write rebuilds the form's values. */
  #takeDefaults(groups: [string, Control[]][]): void {
    const { values, decode } = this.#host;
    // The control of a field that was set may have been rendered from that very value.
    const defaults = groups.filter(([name]) => !values.isEdited(name)).map(([name, controls]) =>
      [name, decode(name, readControls(controls, true), controls)] as const
    );
    for (const [name, value] of defaults) values.setDefault(name, value);
  }

  #leads(name: string): boolean {
    return this.#leading.has(rootOf(name)) || this.#host.values.isInsideEdit(name);
  }

  #pull(name: string, field: BoundField): void {
    const { values } = this.#host;
    const { controls } = field;
    field.reading = readControls(controls);
    const held = values.get(name);
    const [text, ...others] = field.reading;
    // A value that the control shows is kept as it is: a Date's seconds, or a handler's own type.
    const shown = typeof text === "string" && others.length === 0 && held !== undefined &&
      controls[0]!.type !== "checkbox" && textOf(held, controls[0]!) === text;
    batch(() => {
      if (!shown) {
        const value = this.#host.decode(name, field.reading, controls);
        // A hidden input is the page's doing, and not an edit to undo.
        if (isHidden(controls)) values.setDefault(name, value);
        if (!isEqual(values.get(name), value)) values.set(name, value);
      }
      field.value = values.get(name);
    });
  }

  #pushChanges(): void {
    for (const [name, field] of this.fields) {
      if (isEqual(field.value, this.#host.values.get(name))) continue;
      this.#leading.add(rootOf(name));
      this.#push(name, field);
    }
  }

  #push(name: string, field: BoundField): void {
    field.value = this.#host.values.get(name);
    writeControls(field.controls, field.value);
    field.reading = readControls(field.controls);
  }
}
