import { computed, effect, type ReadonlySignal, untracked } from "@preact/signals-core";
import { unwrap } from "../state/adopt.ts";
import { deepEqual } from "../state/containers.ts";
import { readOnly } from "../state/node.ts";
import { isSilent } from "./actions.ts";

/** The result of `read` as immutable data, which keeps its identity while it is equal by value. */
export function select<T>(read: () => T, memory: { last?: unknown } = {}): ReadonlySignal<T> {
  return computed(() => {
    const next = unwrap(readOnly(read), (live) => live.select?.() ?? live.capture());
    return (deepEqual(memory.last, next) ? memory.last : memory.last = next) as T;
  });
}

/** Calls `listener` as soon as `source` changes or starts to throw, unless the write was silent. */
export function watch(source: ReadonlySignal<unknown>, listener: () => void): () => void {
  let started = false;
  return effect(() => {
    try {
      source.value;
    } catch {
      // The listener meets the error when it reads the value.
    }
    if (started && !isSilent()) untracked(listener);
    started = true;
  });
}
