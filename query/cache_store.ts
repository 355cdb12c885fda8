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

/** Fills an empty entry from `cache`. A server does not, since every visitor shares the store. */
export function seed<T>(entry: QueryEntry<T>, cache?: CacheStore<T>): void {
  const { client, spec: { key } } = entry;
  const { hasData, isFetching } = entry.state;
  if (!client.isServer && !(hasData || isFetching) && cache?.has(key)) {
    entry.setData(cache.get(key)!);
  }
}

/** Seeds `entry`, and writes its data to `cache` until the result is called. */
export function mirror<T>(entry: QueryEntry<T>, cache: CacheStore<T>): () => void {
  const { client, spec: { key } } = entry;
  let stored: T | undefined;

  const clear = clearers.get(cache) ?? (() => cache.clear());
  clearers.set(cache, clear);
  client.onReset(clear);
  seed(entry, cache);
  return effect(() => {
    if (!entry.state.hasData) stored = undefined;
    else if (entry.confirmed !== stored) untracked(() => cache.set(key, stored = entry.confirmed!));
  });
}
