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
let isInView = false;

function runAs<T>(view: boolean, run: () => T): T {
  const outer = isInView;
  isInView = view;
  try {
    return run();
  } finally {
    isInView = outer;
  }
}

/** Runs `view`, refusing any write to state meanwhile. */
export function readOnly<T>(view: () => T): T {
  return runAs(true, view);
}

/** Runs work that may write even when a view has caused it, such as setting up a model. */
export function outsideViews<T>(work: () => T): T {
  return runAs(false, work);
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

/** Tells all that is above `node` that it is changing. */
function propagate(node: StateNode): void {
  const { parents, deep } = node;
  node.touchedAt = clock;
  if (deep) deep.value = clock;
  if (Array.isArray(parents)) { for (const parent of parents) parent.touch(node); }
  else parents?.touch(node);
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
  /** What holds this node, once per slot: most have one parent. None while outside any state. */
  parents: Parent | Parent[] | undefined;
  /** Where a parent last saw this node. Only a hint: arrays move their items. */
  key: unknown;

  /** Changes when keys come or go. */
  shape: Signal<number> | undefined;
  /** Changes when anything at any depth does. */
  deep: Signal<number> | undefined;
  /** The object that an array was given, of which this is the copy. Most nodes have no such field. */
  declare origin?: unknown;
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

  /** Runs a change to the slots, and tells everything above. */
  write<R>(change: (items: T) => R): R {
    if (isInView) throw new TypeError("Cannot change state in a view: use an action");
    return batch(() => {
      clock++;
      this.changes = REWRITTEN;
      propagate(this);
      return change(this.writable());
    });
  }

  /** Within `write`: a slot that held `previous` now holds `slot`. `tracked` is its signal. */
  replaced(tracked: Signal | undefined, previous: unknown, slot: unknown, key?: unknown): void {
    // In this order, so that what both hold never leaves the state.
    this.hold(slot, key);
    this.release(previous);
    if (tracked) tracked.value = slot;
  }

  /** Within `write`: a key is gone. */
  removed(tracked: Signal | undefined, previous: unknown): void {
    // No slot holds the symbol, so the signal's readers are sure to run.
    this.replaced(tracked, previous, LIVE);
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
    const { parents } = this;
    if (Array.isArray(parents)) return void parents.push(parent);
    this.parents = parents ? [parents, parent] : parent;
    if (!parents && this.items !== this.base) {
      contents(this.items).forEach((slot) => this.hold(slot));
    }
  }

  /** A node that leaves the state lets go of its children, or they would keep it alive. */
  unlink(parent: Parent): void {
    const { parents } = this;
    if (Array.isArray(parents)) {
      if (parents.includes(parent)) parents.splice(parents.indexOf(parent), 1);
      if (parents.length === 1) this.parents = parents[0];
      return;
    }
    if (parents !== parent) return;
    this.parents = undefined;
    if (this.items === this.base) return;
    this.changes = REWRITTEN;
    contents(this.items).forEach((slot) => this.release(slot));
  }

  touch(child: StateNode): void {
    const changes = this.changes ??= [];
    if (changes !== REWRITTEN && !changes.includes(child) && changes.push(child) > MAX_PATCHES) {
      this.changes = REWRITTEN;
    }
    // State may have cycles.
    if (this.touchedAt !== clock) propagate(this);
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
        child.parents === this && (items as Fields)[child.key as string] === child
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
