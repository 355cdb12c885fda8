import { effect, untracked } from "@preact/signals-core";
import type { QueryEntry } from "./entry.ts";

/** A second home for a query's data. A `Map` is one. */
export interface CacheStore<T> {
  /** The data stored under `key`. */
  get(key: string): T | undefined;
  /** Called with the confirmed data whenever it changes. */
  set(key: string, value: T): void;
  /** Whether there is data under `key`. */
  has(key: string): boolean;
  /** Called by the client's `reset`. */
  clear(): void;
}

/** One function for each store, so that a client holds one listener however many queries use it. */
const clearers = /* @__PURE__ */ new WeakMap<object, () => void>();

/** Fills an empty entry from `cache`, and writes its data back until the result is called. */
export function mirror<T>(entry: QueryEntry<T>, cache?: CacheStore<T>): (() => void) | undefined {
  const { client, spec: { key } } = entry;
  // A store would outlive the request, and show one visitor's data to the next.
  if (!cache || client.isServer) return;
  if (!clearers.has(cache)) clearers.set(cache, () => cache.clear());
  client.onReset(clearers.get(cache)!);
  let stored: T | undefined;
  if (!untracked(() => entry.state.hasData) && cache.has(key)) {
    entry.setData(stored = cache.get(key)!);
  }
  return effect(() => {
    if (!entry.state.hasData) stored = undefined;
    else if (entry.confirmed !== stored) untracked(() => cache.set(key, stored = entry.confirmed!));
  });
}
