import { type Signal, signal } from "@preact/signals-core";
import { adoptLive, toNode } from "./adopt.ts";
import { type Fields, isStrict } from "./containers.ts";
import { LIVE, reveal, StateNode } from "./node.ts";

/** A prototype with no keys. Objects that have none at all are slower and larger. */
const BARE = /* @__PURE__ */ Object.create(null);

/** A live plain object. To spare memory, the node is its proxy's target and handler at once. */
export class ObjectNode<T extends object = Fields> extends StateNode<T>
  implements ProxyHandler<object> {
  proxy: T = new Proxy(this.target(), this) as T;
  /** The slots that have been read, each in a signal. */
  signals: Record<PropertyKey, Signal | undefined> | undefined;

  target(): object {
    return this;
  }

  /** The slot at `key`, whose container gets its node now if it has none. */
  slot(key: PropertyKey): unknown {
    const slot = (this.items as Fields)[key];
    const node = toNode(slot);
    if (Object.is(node, slot)) return slot;
    (this.writable() as Fields)[key] = node;
    this.hold(node, key);
    return node;
  }

  read(key: PropertyKey): unknown {
    const tracked = this.signals?.[key];
    return tracked ? reveal(tracked.value) : this.readAnew(key);
  }

  /** Reads a key that has no signal, and makes one if it is a slot. */
  readAnew(key: PropertyKey): unknown {
    if (key === LIVE) return this;
    const descriptor = Object.getOwnPropertyDescriptor(this.items, key);
    if (descriptor && "value" in descriptor) {
      this.signals ??= Object.create(BARE);
      return reveal((this.signals![key] = signal(this.slot(key))).value);
    }
    // A signal per absent key would let lookups grow the state without limit.
    this.trackShape();
    return key === "__proto__" ? undefined : Reflect.get(this.items, key, this.proxy);
  }

  assign(key: PropertyKey, value: unknown): void {
    const tracked = this.signals?.[key];
    const exists = tracked || Object.hasOwn(this.items, key);
    const previous = exists ? (this.items as Fields)[key] : undefined;
    const slot = adoptLive(value);
    if (exists && Object.is(previous, slot)) return;
    this.write((items) => {
      if (exists) (items as Fields)[key] = slot;
      else {
        // Defined, not assigned, so that "__proto__" is a key like any other.
        Object.defineProperty(items, key, {
          value: slot,
          writable: true,
          enumerable: true,
          configurable: true,
        });
        this.reshaped();
      }
      this.replaced(tracked, previous, slot, key);
    });
  }

  get(_: object, key: PropertyKey): unknown {
    return this.read(key);
  }

  set(_: object, key: PropertyKey, value: unknown): boolean {
    // Setters run against the proxy; plain assignments come back through `defineProperty`.
    if (!this.signals?.[key] && isStrict(this.items)) {
      return Reflect.set(this.writable(), key, value, this.proxy);
    }
    this.assign(key, value);
    return true;
  }

  defineProperty(_: object, key: PropertyKey, descriptor: PropertyDescriptor): boolean {
    if (!("value" in descriptor)) return false;
    this.assign(key, descriptor.value);
    return true;
  }

  deleteProperty(_: object, key: PropertyKey): boolean {
    if (Object.hasOwn(this.items, key)) {
      this.write((items) => {
        const previous = (items as Fields)[key];
        delete (items as Fields)[key];
        this.removed(this.signals?.[key], previous);
        delete this.signals?.[key];
      });
    }
    return true;
  }

  has(_: object, key: PropertyKey): boolean {
    if (key === LIVE) return true;
    this.trackShape();
    return key in this.items;
  }

  ownKeys(): (string | symbol)[] {
    this.trackShape();
    return Reflect.ownKeys(this.items);
  }

  getOwnPropertyDescriptor(_: object, key: PropertyKey): PropertyDescriptor | undefined {
    this.trackShape();
    const descriptor = Object.getOwnPropertyDescriptor(this.items, key);
    if (!descriptor) return;
    if (!("value" in descriptor)) return { ...descriptor, configurable: true };
    // `Object.keys` asks for every descriptor, and must not subscribe to the values.
    return { ...descriptor, value: reveal(this.slot(key)), writable: true, configurable: true };
  }

  getPrototypeOf(): object | null {
    return Object.getPrototypeOf(this.items);
  }

  preventExtensions(): boolean {
    throw new TypeError("Cannot freeze live state: freeze its snapshot()");
  }

  setPrototypeOf(): boolean {
    return false;
  }
}
