// The part of live state that all kinds of container share: the lazy copy, the signals, the links
// to parents, and the cached snapshot.
import { batch, type Signal, signal } from "@preact/signals-core";
import {
  contents,
  convertContents,
  copy,
  type Fields,
  freeze,
  isObject,
  shallowEqual,
} from "./containers.ts";

/** The key under which a live value gives what stands behind it. */
export const LIVE: unique symbol = /* @__PURE__ */ Symbol("weft.live");

export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");

/** What stands behind a live value. */
export interface Live {
  /** Returns the value as immutable data, and subscribes the reader to any change in it. */
  capture(): unknown;
  /** The same for a selector, which sees a model's views and actions too. */
  select?(): unknown;
  /** The same as it was on the server, for hydration. */
  initial?(): unknown;
}

/** What a node reports changes to: the node that holds it, or the owner of the tree. */
export interface Parent {
  touch(child: StateNode): void;
}

/** Beyond this many changed children, one pass over all of them is as quick as patching. */
const MAX_PATCHES = 16;
const REWRITTEN = true;

/** Counts writes. Signals that stand for "something changed" hold its value. */
let clock = 0;
let runningViews = 0;

/** Runs `view`, refusing any write to state meanwhile. */
export function readOnly<T>(view: () => T): T {
  runningViews++;
  try {
    return view();
  } finally {
    runningViews--;
  }
}

export function liveOf(value: unknown): Live | undefined {
  return isObject(value) && LIVE in value ? value[LIVE] as Live : undefined;
}

export function nodeOf(value: unknown): StateNode | undefined {
  const live = liveOf(value);
  return live instanceof StateNode ? live : undefined;
}

/** What a reader is given for a slot. */
export function reveal(slot: unknown): unknown {
  return slot instanceof StateNode ? slot.reveal() : slot;
}

/**
 * One live container. Each of its slots holds a value, a frozen container that nobody has read
 * yet, or that container's node.
 */
export abstract class StateNode<T extends object = object> implements Live, Parent {
  /** The slots. They are the frozen `base` itself until something must be stored in them. */
  items: T;
  /** The latest snapshot. */
  base: T | undefined;
  /** What `base` lacks: nothing, the changes of these children, or changes to the slots. */
  changes: undefined | StateNode[] | typeof REWRITTEN;
  /** One entry per slot that holds this node. Empty while the node is outside any state. */
  parents: Parent[] | undefined;
  /** Where a parent last saw this node. Only a hint: arrays move their items. */
  key: unknown;
  /** The slots that have been read, each in a signal. */
  signals: Map<unknown, Signal> | undefined;
  /** Changes when keys come or go. */
  shape: Signal<number> | undefined;
  /** Changes when anything at any depth does. */
  deep: Signal<number> | undefined;
  touchedAt = 0;
  abstract proxy: object;

  /** Takes a frozen container, or a writable one that nothing else refers to. */
  constructor(items: T) {
    this.items = items;
    if (Object.isFrozen(items)) this.base = items;
    else this.changes = REWRITTEN;
  }

  reveal(): object {
    return this.proxy;
  }

  /** The slots, ready to be changed in place. */
  writable(): T {
    if (this.items !== this.base) return this.items;
    if (!this.parents) this.changes = REWRITTEN;
    return this.items = copy(this.items);
  }

  trackShape(): void {
    (this.shape ??= signal(0)).value;
  }

  /** Makes the signal of a slot that is read for the first time. */
  trackSlot(key: unknown, slot: unknown): unknown {
    const tracked = signal(slot);
    (this.signals ??= new Map()).set(key, tracked);
    return reveal(tracked.value);
  }

  /** Runs a change to the slots, and tells everything above. */
  write<R>(change: (items: T) => R): R {
    if (runningViews) throw new TypeError("Cannot change state in a view: use an action");
    return batch(() => {
      clock++;
      this.changes = REWRITTEN;
      this.#propagate();
      return change(this.writable());
    });
  }

  /** Within `write`: a slot that held `previous` now holds `slot`. */
  replaced(key: unknown, previous: unknown, slot: unknown): void {
    // In this order, so that what both hold never leaves the state.
    this.hold(slot, key);
    this.release(previous);
    const tracked = this.signals?.get(key);
    if (tracked) tracked.value = slot;
  }

  /** Within `write`: a key is gone. */
  removed(key: unknown, previous: unknown): void {
    this.replaced(key, previous, LIVE);
    this.signals?.delete(key);
    this.reshaped();
  }

  reshaped(): void {
    if (this.shape) this.shape.value = clock;
  }

  hold(slot: unknown, key?: unknown): void {
    if (!(this.parents && slot instanceof StateNode)) return;
    slot.key = key;
    slot.link(this);
  }

  release(slot: unknown): void {
    if (slot instanceof StateNode) slot.unlink(this);
  }

  link(parent: Parent): void {
    if (this.parents) return void this.parents.push(parent);
    this.parents = [parent];
    if (this.items !== this.base) contents(this.items).forEach((slot) => this.hold(slot));
  }

  /** A node that leaves the state lets go of its children, or they would keep it alive. */
  unlink(parent: Parent): void {
    const index = this.parents?.indexOf(parent) ?? -1;
    if (index < 0) return;
    if (this.parents!.length > 1) return void this.parents!.splice(index, 1);
    this.parents = undefined;
    this.changes = REWRITTEN;
    contents(this.items).forEach((slot) => this.release(slot));
  }

  touch(child: StateNode): void {
    const changes = this.changes ??= [];
    if (changes !== REWRITTEN && !changes.includes(child) && changes.push(child) > MAX_PATCHES) {
      this.changes = REWRITTEN;
    }
    // State may have cycles.
    if (this.touchedAt !== clock) this.#propagate();
  }

  #propagate(): void {
    this.touchedAt = clock;
    if (this.deep) this.deep.value = clock;
    if (this.parents) { for (const parent of this.parents) parent.touch(this); }
  }

  capture(): T {
    (this.deep ??= signal(0)).value;
    return this.snapshot();
  }

  /** The contents as frozen data, which shares all that is unchanged with the last snapshot. */
  snapshot(): T {
    const { changes, base: previous, items } = this;
    if (!changes) return previous!;
    const patches = changes !== REWRITTEN &&
      changes.every((child) =>
        child.parents?.length === 1 && (items as Fields)[child.key as string] === child
      ) &&
      changes;
    // Stored before it is filled, so that a cycle finds it.
    const next = this.base = copy(patches ? previous! : items);
    this.changes = undefined;

    let same;
    if (patches) {
      same = true;
      for (const child of patches) {
        const key = child.key as string;
        (next as Fields)[key] = child.snapshot();
        same &&= (next as Fields)[key] === (previous as Fields)[key];
      }
    } else {
      convertContents(next, (slot, key) => {
        if (!(slot instanceof StateNode)) return slot;
        slot.key = key;
        return slot.snapshot();
      });
      same = previous && shallowEqual(previous, next);
    }
    // Outside the state, no child reports its changes.
    if (!this.parents) this.changes = REWRITTEN;
    return this.base = same ? previous! : freeze(next);
  }

  /** Consoles look past a proxy at its target, and call this with either as `this`. */
  [INSPECT](): unknown {
    return (nodeOf(this) ?? this).snapshot();
  }
}
