import { batch, computed, type ReadonlySignal, signal } from "@preact/signals-core";
import { isEqual, isWithin, type Tree, valueAt, withValue } from "./tree.ts";

/** A saved value stands in for the initial one until that changes. */
interface Saved {
  value: unknown;
  replaces: unknown;
  outdated?: boolean;
}

/** A save in progress. */
export interface Save {
  editedSince(): boolean;
  /** Says whether the edits that were sent stay edits, become the baseline or go. */
  finish(outcome: "kept" | "saved" | "cleared"): void;
}

/**
 * A form's values, as layers: the defaults in the markup, the initial values, what was saved since,
 * and the user's edits. The first three are the baseline, which can change under the edits.
 */
export class FormValues {
  #defaults = signal(new Map<string, unknown>());
  #saved = signal(new Map<string, Saved>());
  #edits = signal(new Map<string, unknown>());
  #initial: ReadonlySignal<Tree>;
  #saves = 0;
  readonly baseline: ReadonlySignal<Tree>;
  readonly current: ReadonlySignal<Tree>;

  constructor(initial: () => Tree) {
    this.#initial = stable(initial);
    this.baseline = stable(() => {
      const initial = this.#initial.value;
      let tree = initial;
      for (const [name, value] of this.#defaults.value) {
        if (valueAt(tree, name) === undefined) tree = withValue(tree, name, value);
      }
      for (const [name, saved] of this.#saved.value) {
        saved.outdated ||= !isEqual(valueAt(initial, name), saved.replaces);
        if (!saved.outdated) tree = withValue(tree, name, saved.value);
      }
      return tree;
    });
    this.current = stable(() =>
      [...this.#edits.value].reduce((tree, edit) => withValue(tree, ...edit), this.baseline.value)
    );
  }

  get(name: string): unknown {
    return valueAt(this.current.peek(), name);
  }

  /** Whether the field, or a value that holds it, was set. */
  isEdited(name: string): boolean {
    return [...this.#edits.peek().keys()].some((edited) => isWithin(name, edited));
  }

  /** Whether something inside the field was set by itself. */
  hasEditedParts(name: string): boolean {
    const edited = [...this.#edits.peek().keys(), ...this.#saved.peek().keys()];
    return edited.some((part) => part.startsWith(`${name}.`));
  }

  /** Whether an object or array that holds the field was set as a whole. */
  isInsideEdit(name: string): boolean {
    return [...this.#edits.peek()].some(([edited, value]) =>
      value !== undefined && name.startsWith(`${edited}.`)
    );
  }

  set(name: string, value: unknown): void {
    const edits = without(this.#edits.peek(), name);
    // A field that is back at its baseline follows it again, unless a save is about to move it.
    const pristine = this.#saves === 0 && isEqual(value, valueAt(this.baseline.peek(), name)) &&
      ![...edits.keys()].some((edited) => isWithin(name, edited));
    this.#edits.value = pristine ? edits : edits.set(name, value);
  }

  /** Records what the markup gives a field. `undefined` forgets it. */
  setDefault(name: string, value: unknown): void {
    if (isEqual(this.#defaults.peek().get(name), value)) return;
    const defaults = without(this.#defaults.peek(), name);
    this.#defaults.value = value === undefined ? defaults : defaults.set(name, value);
  }

  resetField(name: string): void {
    this.set(name, valueAt(this.baseline.peek(), name));
  }

  reset(keepSaved: boolean): void {
    batch(() => {
      this.#edits.value = new Map();
      if (!keepSaved) this.#saved.value = new Map();
    });
  }

  beginSave(): Save {
    const sent = this.#edits.peek();
    const sentValues = this.current.peek();
    const initial = this.#initial.peek();
    this.#saves++;
    return {
      editedSince: () => this.#edits.peek() !== sent,
      finish: (outcome) => {
        this.#saves--;
        if (outcome === "kept") return;
        let saved = outcome === "saved" ? this.#saved.peek() : new Map<string, Saved>();
        for (const name of outcome === "saved" ? sent.keys() : []) {
          const value = valueAt(sentValues, name);
          saved = without(saved, name).set(name, { value, replaces: valueAt(initial, name) });
        }
        // What the user changed while the request was on its way has not been saved.
        const later = [...this.#edits.peek()].filter(([name]) =>
          !isEqual(this.get(name), valueAt(sentValues, name))
        );
        batch(() => {
          this.#saved.value = saved;
          this.#edits.value = new Map(later);
        });
      },
    };
  }
}

/** A copy without the field and its parts. */
function without<V>(layer: Map<string, V>, name: string): Map<string, V> {
  return new Map([...layer].filter(([key]) => !isWithin(key, name)));
}

/** A computed value that keeps its identity while its content stays the same. */
export function stable<T>(compute: () => T): ReadonlySignal<T> {
  let last: T;
  return computed(() => {
    const next = compute();
    return isEqual(next, last) ? last : last = next;
  });
}
