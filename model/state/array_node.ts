import { adoptLive, slotMatching } from "./adopt.ts";
import type { Fields } from "./containers.ts";
import { INSPECT, LIVE, nodeOf, reveal, StateNode } from "./node.ts";
import { ObjectNode } from "./object_node.ts";

type Callback = (...args: unknown[]) => unknown;
type Method = (node: ArrayNode, ...args: never[]) => unknown;

function adoptItem(value: unknown): unknown {
  const slot = adoptLive(value);
  // Kept on the node: a WeakMap from each object would make a push several times slower.
  if (slot instanceof StateNode && slot.proxy !== value) slot.origin = value;
  return slot;
}

/** A live array. Its `shape` changes with any slot, so that one signal serves a whole pass. */
export class ArrayNode extends ObjectNode<unknown[]> {
  override target(): object {
    // `Array.isArray` sees only the target.
    return Object.assign([], { [INSPECT]: this[INSPECT].bind(this) });
  }

  /** The item at `index`, untracked. */
  at(index: number): unknown {
    const slot = this.items[index];
    return slot instanceof ObjectNode ? slot.proxy : reveal(this.slot(index));
  }

  override readAnew(key: PropertyKey): unknown {
    if (key === LIVE) return this;
    return methods.get(key) ??
      (key !== "length" && key in Array.prototype
        ? (Array.prototype as unknown as Fields)[key]
        : super.readAnew(key));
  }

  override assign(key: PropertyKey, value: unknown): void {
    const { length } = this.items;
    const index = Number(key === "length" ? value : String(key));
    if (index >>> 0 !== index) {
      throw new RangeError(
        `Cannot set "${String(key)}" of an array in state: expected an index or a length`,
      );
    }
    // Snapshots are dense, so what would be a hole is undefined.
    if (index > length) this.append(Array.from({ length: index - length }));
    if (key === "length") this.splice(index, length, []);
    else if (index >= length || !Object.is(this.items[index], nodeOf(value) ?? value)) {
      this.splice(index, 1, [value]);
    }
  }

  override deleteProperty(_: object, key: PropertyKey): boolean {
    if (key !== "length" && Object.hasOwn(this.items, key)) this.assign(key, undefined);
    return key !== "length";
  }

  override getOwnPropertyDescriptor(
    target: object,
    key: PropertyKey,
  ): PropertyDescriptor | undefined {
    const descriptor = super.getOwnPropertyDescriptor(target, key);
    return key === "length" ? { ...descriptor, configurable: false } : descriptor;
  }

  /** Adds to the end, which moves no item, and returns the new length. */
  append(values: unknown[]): number {
    if (values.length === 0) return this.items.length;
    const slots = values.map(adoptItem);
    return this.write((items) => {
      for (const slot of slots) this.hold(slot, items.push(slot) - 1);
      if (this.signals?.length) this.signals.length.value = items.length;
      this.reshaped();
      return items.length;
    });
  }

  /** Replaces up to `count` items from `start`, which is within the array. */
  splice(start: number, count: number, values: unknown[]): unknown[] {
    if (start === this.items.length) return (this.append(values), []);
    const removed: unknown[] = [];
    const end = Math.min(start + count, this.items.length);
    for (let i = start; i < end; i++) removed.push(this.slot(i));
    if (removed.length === 0 && values.length === 0) return removed;
    const slots = values.map(adoptItem);
    return this.write((items) => {
      items.splice(start, removed.length, ...slots);
      slots.forEach((slot, i) => this.hold(slot, start + i));
      removed.forEach((slot) => this.release(slot));

      if (slots.length === removed.length) {
        this.#refresh(slots.map((_, i) => String(start + i)));
      } else this.#refresh();
      return removed.map(reveal);
    });
  }

  /** Puts the items in another order, given by their present indexes. */
  reorder(order: number[]): unknown[] {
    if (order.some((from, to) => from !== to)) {
      const before = [...this.items];
      this.write((items) => {
        order.forEach((from, to) => items[to] = before[from]);
        this.#refresh();
      });
    }
    return this.proxy;
  }

  /** Brings the signals of `keys` in line with the slots. */
  #refresh(keys: string[] = Object.keys(this.signals ?? {})): void {
    for (const key of keys) {
      const tracked = this.signals?.[key];
      if (!tracked) continue;
      if (!(key in this.items)) {
        this.removed(tracked, undefined);
        delete this.signals![key];
      } else if (!Object.is(tracked.peek(), this.slot(key))) tracked.value = this.slot(key);
    }
    this.reshaped();
  }
}

/** A native method that visits the items, run on the slots instead of through the proxy's traps. */
function visiting(name: string): Method {
  return (node, callback: Callback, thisArg) => {
    node.trackShape();
    return (node.writable() as unknown as Record<string, Callback>)[name]((
      _: unknown,
      index: number,
    ) => callback.call(thisArg, node.at(index), index, node.proxy));
  };
}

/** A native method that looks for an item, which may be given as it was before it became live. */
function searching(name: "includes" | "indexOf" | "lastIndexOf"): Method {
  return (node, item: unknown, ...from: [number]) => {
    node.trackShape();
    return node.items[name](slotMatching(node.items, item), ...from);
  };
}

function* values(node: ArrayNode): Generator<unknown> {
  node.trackShape();
  for (let i = 0; i < node.items.length; i++) yield node.at(i);
}

// The other methods work through the traps, one index at a time.
const methods: Map<PropertyKey, Callback> = /* @__PURE__ */ bindMethods({
  push: (node, ...items) => node.append(items),
  unshift: (node, ...items) => (node.splice(0, 0, items), node.items.length),
  pop: (node) => node.splice(Math.max(node.items.length - 1, 0), 1, [])[0],
  shift: (node) => node.splice(0, 1, [])[0],
  splice(node, ...args: number[]) {
    const { length } = node.items;
    const start = Math.trunc(args[0]) || 0;
    const count = args.length === 1 ? length : Math.trunc(args[1]) || 0;
    return node.splice(
      start < 0 ? Math.max(length + start, 0) : Math.min(start, length),
      count,
      args.slice(2),
    );
  },
  reverse: (node) => node.reorder([...node.items.keys()].reverse()),
  sort(node, compare?: (a: unknown, b: unknown) => number) {
    // Sorting the items themselves keeps the native rules for undefined and for no comparator.
    const items = node.items.map((_, i) => node.at(i));
    const places = new Map<unknown, number[]>();
    items.forEach((item, i) => places.get(item)?.push(i) ?? places.set(item, [i]));
    return node.reorder(items.sort(compare).map((item) => places.get(item)!.shift()!));
  },
  includes: searching("includes"),
  indexOf: searching("indexOf"),
  lastIndexOf: searching("lastIndexOf"),
  every: visiting("every"),
  findIndex: visiting("findIndex"),
  forEach: visiting("forEach"),
  map: visiting("map"),
  some: visiting("some"),
  find(node, ...args: [Callback]) {
    return node.at(node.proxy.findIndex(...args));
  },
  filter(node, callback: Callback, thisArg) {
    const kept: unknown[] = [];
    node.proxy.forEach((item, i, array) =>
      callback.call(thisArg, item, i, array) && kept.push(item)
    );
    return kept;
  },
  reduce(node, callback: Callback, ...initial: unknown[]) {
    if (initial.length === 0) return [...node.proxy].reduce(callback);
    node.trackShape();
    return node.writable().reduce(
      (sum, _, i) => callback(sum, node.at(i), i, node.proxy),
      initial[0],
    );
  },
  [Symbol.iterator]: values,
});

function bindMethods(table: Record<PropertyKey, Method>): Map<PropertyKey, Callback> {
  return new Map(
    Reflect.ownKeys(table).map((name) => {
      const method = table[name];
      return [name, function (this: { [LIVE]: ArrayNode }, ...args) {
        // `nodeOf` would go through two of the proxy's traps.
        return method(this[LIVE], ...args as never[]);
      }];
    }),
  );
}
