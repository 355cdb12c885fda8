import { type Signal, signal } from "@preact/signals-core";
import { adoptLive, type Origins, remember, slotMatching, toNode } from "./adopt.ts";
import { LIVE, nodeOf, reveal, StateNode } from "./node.ts";

const METHODS = /* @__PURE__ */ new Set<PropertyKey>([
  "clear",
  "delete",
  "entries",
  "forEach",
  "has",
  "keys",
  "values",
  Symbol.iterator,
]);

/** What a live Map and a live Set have in common. The proxy hands out the node's own methods. */
abstract class CollectionNode<T extends Map<unknown, unknown> | Set<unknown>> extends StateNode<T> {
  proxy: T = new Proxy<object>(this, {
    get: (_, key) => this.#member(key),
    set: () => false,
    has: (_, key) => key === LIVE || key in this.items,
    ownKeys: () => [],
    getPrototypeOf: () => Object.getPrototypeOf(this.items),
  }) as T;

  /** The key under which `items` would hold what a caller names. */
  abstract keyOf(key: unknown): unknown;
  abstract entries(): IterableIterator<[unknown, unknown]>;
  abstract delete(key: unknown): boolean;

  #member(key: PropertyKey): unknown {
    if (key === LIVE) return this;
    if (key === "size") return this.trackShape(), this.items.size;
    const native = Reflect.get(Object.getPrototypeOf(this.items), key);
    if (typeof native !== "function" || key === "constructor") return native;
    if (METHODS.has(key) || key === "get" || key === "set" || key === "add") {
      return (Reflect.get(this, key) as () => unknown).bind(this);
    }
    // The rest, such as `union`, only read, and need a real collection.
    return (...args: unknown[]) => {
      if (!String(key).startsWith("getOrInsert")) {
        return native.apply(Reflect.construct(this.items.constructor, [this.proxy]), args);
      }
      const map = this.proxy as Map<unknown, unknown>;
      if (!map.has(args[0])) {
        map.set(
          args[0],
          key === "getOrInsert" ? args[1] : (args[1] as (key: unknown) => unknown)(args[0]),
        );
      }
      return map.get(args[0]);
    };
  }

  has(key: unknown): boolean {
    this.trackShape();
    return this.items.has(this.keyOf(key));
  }

  clear(): void {
    if (this.items.size > 0) {
      this.write((items) => items.forEach((_, key) => this.delete(reveal(key))));
    }
  }

  *keys(): IterableIterator<unknown> {
    this.trackShape();
    for (const key of this.writable().keys()) yield reveal(key);
  }

  *values(): IterableIterator<unknown> {
    for (const [, value] of this.entries()) yield value;
  }

  forEach(
    callback: (value: unknown, key: unknown, collection: T) => void,
    thisArg?: unknown,
  ): void {
    for (const [key, value] of this.entries()) callback.call(thisArg, value, key, this.proxy);
  }
}

/** A live Map. Its keys are held by identity, and its values are live. */
export class MapNode extends CollectionNode<Map<unknown, unknown>> {
  /** The values that have been read, each in a signal. */
  readonly #signals = new Map<unknown, Signal>();

  keyOf(key: unknown): unknown {
    return nodeOf(key) ?? key;
  }

  get(name: unknown): unknown {
    const key = this.keyOf(name);
    const tracked = this.#signals.get(key);
    if (tracked) return reveal(tracked.value);
    if (!this.items.has(key)) return this.trackShape();
    const slot = this.items.get(key);
    const node = toNode(slot);
    if (!Object.is(node, slot)) {
      this.writable().set(key, node);
      this.hold(node);
    }
    this.#signals.set(key, signal(node));
    return this.get(name);
  }

  set(name: unknown, value: unknown): object {
    const key = this.keyOf(name);
    const exists = this.items.has(key);
    const previous = this.items.get(key);
    const slot = adoptLive(value);
    if (exists && Object.is(previous, slot)) return this.proxy;
    this.write((items) => {
      items.set(key, slot);
      this.replaced(this.#signals.get(key), previous, slot);
      if (exists) return;
      this.hold(key);
      this.reshaped();
    });
    return this.proxy;
  }

  delete(name: unknown): boolean {
    const key = this.keyOf(name);
    return this.items.has(key) && this.write((items) => {
      this.removed(this.#signals.get(key), items.get(key));
      this.#signals.delete(key);
      this.release(key);
      return items.delete(key);
    });
  }

  *entries(): IterableIterator<[unknown, unknown]> {
    for (const key of this.keys()) yield [key, this.get(key)];
  }

  [Symbol.iterator](): IterableIterator<unknown> {
    return this.entries();
  }
}

/** A live Set. Containers among its members have their nodes from the start. */
export class SetNode extends CollectionNode<Set<unknown>> {
  origins: Origins | undefined;

  keyOf(member: unknown): unknown {
    // Only what is frozen can come from a snapshot, and is worth a search.
    const slot = slotMatching(Object.isFrozen(member) ? this.items : [], member);
    return slot === member && this.origins?.get(member as object) || slot;
  }

  add(member: unknown): object {
    if (this.items.has(this.keyOf(member))) return this.proxy;
    const slot = remember(this, member, adoptLive(member));
    this.write((items) => {
      items.add(slot);
      this.hold(slot);
      this.reshaped();
    });
    return this.proxy;
  }

  delete(member: unknown): boolean {
    const slot = this.keyOf(member);
    return this.items.has(slot) && this.write((items) => {
      this.removed(undefined, slot);
      return items.delete(slot);
    });
  }

  *entries(): IterableIterator<[unknown, unknown]> {
    for (const member of this.keys()) yield [member, member];
  }

  [Symbol.iterator](): IterableIterator<unknown> {
    return this.keys();
  }
}
