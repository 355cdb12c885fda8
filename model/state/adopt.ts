// The two borders of live state: values on their way in, and snapshots on their way out.
import { ObjectNode } from "./object_node.ts";
import { ArrayNode } from "./array_node.ts";
import { MapNode, SetNode } from "./collection_node.ts";
import {
  convertContents,
  copy,
  freeze,
  isContainer,
  isObject,
  shallowEqual,
} from "./containers.ts";
import { DateNode } from "./date_node.ts";
import { type Live, liveOf, nodeOf, StateNode } from "./node.ts";

export type { ObjectNode };

function createNode(items: object): StateNode {
  if (Array.isArray(items)) return new ArrayNode(items);
  if (items instanceof Map) return new MapNode(items);
  if (items instanceof Set) return new SetNode(items);
  return items instanceof Date ? new DateNode(items) : new ObjectNode(items);
}

/** Gives a slot that holds a container its node. */
export function toNode(slot: unknown): unknown {
  return isContainer(slot) ? createNode(slot) : slot;
}

/**
 * Turns `value` into a frozen copy, so that its owner can neither change state through it nor
 * see it change. What is frozen throughout is shared. A container that holds live state, or is
 * part of a cycle, becomes a node at once.
 */
function adopt(value: object, seen?: Map<object, unknown>): unknown {
  const node = nodeOf(value);
  if (node || !isContainer(value)) return node ?? value;
  const known = seen?.get(value);
  if (known) {
    if (known instanceof StateNode || Object.isFrozen(known)) return known;
    // Still being copied: this is a cycle.
    return seen!.set(value, createNode(known)).get(value);
  }

  const items = copy(value);
  const set = items instanceof Set ? { origins: undefined } : undefined;
  let holdsNodes = false;
  const note = (slot: unknown) => (holdsNodes ||= slot instanceof StateNode, slot);
  convertContents(items, (child) => {
    if (!(seen ??= new Map()).has(value)) seen.set(value, items);
    const slot = adopt(child, seen);
    return note(set ? remember(set, child, toNode(slot)) : slot);
  }, (key) => note(nodeOf(key) ?? key));

  let result = seen?.get(value);
  if (holdsNodes) {
    result = Object.assign(result instanceof StateNode ? result : createNode(items), set);
  } else result = Object.isFrozen(value) && shallowEqual(value, items) ? value : freeze(items);
  if (seen?.has(value)) seen.set(value, result);
  return result;
}

/** The slot that holds `value`: the value itself, or a node. */
export function adoptLive(value: unknown): unknown {
  return isObject(value) ? toNode(adopt(value)) : value;
}

/** The nodes that objects became when they were added to a Set. */
export type Origins = WeakMap<object, StateNode>;

/** Lets a Set find `slot` by the `value` that it was copied from. */
export function remember(set: { origins?: Origins }, value: unknown, slot: unknown): unknown {
  if (slot instanceof StateNode) (set.origins ??= new WeakMap()).set(value as object, slot);
  return slot;
}

/** The slot that `item` stands for, be it live, from a snapshot, or what an array was given. */
export function slotMatching(slots: Iterable<unknown>, item: unknown): unknown {
  const node = nodeOf(item);
  if (node || !isContainer(item)) return node ?? item;
  for (const slot of slots) {
    if (slot instanceof StateNode && (slot.base === item || slot.origin === item)) return slot;
  }
  return item;
}

/** Copies `value` as frozen data, with `capture` standing in for whatever is live in it. */
export function unwrap(
  value: unknown,
  capture: (live: Live) => unknown,
  seen = new Map<object, unknown>(),
): unknown {
  const live = liveOf(value);
  if (live) return capture(live);
  if (!isContainer(value)) return value;
  if (seen.has(value)) return seen.get(value);
  const items = copy(value);
  seen.set(value, items);
  convertContents(
    items,
    (child) => unwrap(child, capture, seen),
    (key) => liveOf(key) ? unwrap(key, capture) : key,
  );
  const result = Object.isFrozen(value) && shallowEqual(value, items) ? value : freeze(items);
  seen.set(value, result);
  return result;
}

/** `value` itself, or its snapshot if it holds live state, which could change behind its holder. */
export function detach<T>(value: T): T {
  let isLive = false;
  const frozen = unwrap(value, (live) => (isLive = true, live.capture()));
  return isLive ? frozen as T : value;
}

/**
 * Returns `value` as plain, frozen data, with live state unwrapped at every depth. Parts that did
 * not change since the last snapshot keep their identity. Inside `computed` or `effect`, it
 * subscribes to all of the state that it unwraps.
 */
export function snapshot<T>(value: T): T {
  return unwrap(value, (live) => live.capture()) as T;
}
