import { effect, signal, untracked } from "@preact/signals-core";
import { noteWrite } from "../engine/actions.ts";
import { adoptLive, type ObjectNode } from "../state/adopt.ts";
import type { Parent } from "../state/node.ts";

/** A live copy of immutable data, whose edits are handed back as new immutable data. */
export class Editable implements Parent {
  readonly #save: (data: unknown) => unknown;
  readonly #edits = signal(0);
  #tree: ObjectNode | undefined;
  /** Stands for the data that the tree equals. */
  #source: unknown;
  #isEdited = false;

  /** `save` stores edited data, and returns the source that stands for it from then on. */
  constructor(save: (data: unknown) => unknown) {
    this.#save = save;
    // It runs when the action ends. Only this object refers to it, so it needs no disposal.
    effect(() => {
      this.#edits.value;
      untracked(() => this.commit());
    });
  }

  /** The live form of `data()`, which is made anew only for another `source`. */
  of(source: unknown, data: () => unknown): ObjectNode {
    if (this.#tree && Object.is(source, this.#source)) return this.#tree;
    // Whoever still holds the old tree changes nothing through it.
    this.#tree?.unlink(this);
    this.#isEdited = false;
    this.#source = source;
    this.#tree = adoptLive({ data: data() }) as ObjectNode;
    this.#tree.link(this);
    return this.#tree;
  }

  touch(): void {
    noteWrite();
    this.#isEdited = true;
    this.#edits.value = this.#edits.peek() + 1;
  }

  /** Saves the edits so far. */
  commit(): void {
    if (!this.#isEdited) return;
    this.#isEdited = false;
    this.#source = this.#save(this.#tree!.snapshot().data);
  }

  discard(): void {
    this.#tree?.unlink(this);
    this.#tree = undefined;
    this.#isEdited = false;
  }
}
