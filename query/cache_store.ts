import { effect, untracked } from "@preact/signals-core";
import type { QueryEntry } from "./entry_api.ts";

/** A second home for a query's data. A `Map` is one. */
export interface CacheStore<T> {
  /** The data stored under `key`. */
  get(key: string): T | undefined;
  /** Called with the confirmed data after each fetch and each change. */
  set(key: string, value: T): void;
  /** Whether there is data under `key`. */
  has(key: string): boolean;
  /** Called by the client's `reset`. */
  clear(): void;
}

/** One function for each store, so that a client holds one listener however many queries use it. */
const clearers = /* @__PURE__ */ new WeakMap<object, () => void>();

/** Fills an empty entry from `cache`, and writes its data back until the result is called. */
export function mirror<T>(entry: QueryEntry<T>, cache: CacheStore<T>): () => void {
  const { key } = entry.spec;
  const clear = clearers.get(cache) ?? (() => cache.clear());
  clearers.set(cache, clear);
  entry.client.onReset(clear);
  if (!entry.state.hasData && !entry.state.isFetching && cache.has(key)) {
    entry.setData(cache.get(key)!);
  }
  return effect(() => {
    if (entry.state.hasData && !entry.state.isFetching) {
      untracked(() => cache.set(key, entry.confirmed!));
    }
  });
}
