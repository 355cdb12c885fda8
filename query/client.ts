import { batch, signal, untracked } from "@preact/signals-core";
import type { Source } from "./descriptor.ts";
import { Entry } from "./entry.ts";
import type { QueryEntry } from "./entry_api.ts";
import { hooks } from "./hooks.ts";
import { renderClient } from "./scope.ts";
import { type CacheOptions, checkOptions, type QueryTarget, specOf } from "./spec.ts";
import type { RefetchOptions } from "./watch.ts";
import { hear, type PendingWrites } from "./writes.ts";

/** A client's mode, and the defaults of its queries. */
export interface QueryClientOptions extends CacheOptions, RefetchOptions {
  /** `"server"` fetches each entry once, with no retries, polling, listeners or streams. */
  mode?: "client" | "server";
  /** Called when a fetch has failed for good. */
  onError?: (error: unknown, key: string) => void;
}

/** Options of `QueryClient.reset`. */
export interface ResetOptions {
  /** Whether watched entries are fetched anew. Default: true. */
  refetch?: boolean;
}

/** Selects entries: by key or tag, by a query that names them, or by a test. */
export type QueryFilter =
  | string
  | { readonly key: string; readonly source?: Source }
  | ((entry: QueryEntry) => boolean);

const SWEEP_INTERVAL = 1000;

/** A cache of queries. It is the scope of one user's data: a server makes one per request. */
export class QueryClient {
  /** The options that the client was made with. */
  declare readonly options: Readonly<QueryClientOptions>;
  /** Whether the mode is `"server"`. */
  declare readonly isServer: boolean;

  /** By key, which is the quick way to an entry without a source. Any other is under itself. */
  #entries = new Map<unknown, Entry>();
  /** The entries under each key and tag. */
  #index = new Map<string, Set<Entry>>();
  /** The sources that have entries, each with what stops following its writes. */
  #sources = new Map<Source, (() => void) | undefined>();
  #writes: PendingWrites = new Set();
  #resetListeners = new Set<(options: ResetOptions) => void>();
  #resets = signal(0);
  #sweepAt = 0;

  /** Makes an empty cache. Throws a RangeError for a negative duration. */
  constructor(options: QueryClientOptions = {}) {
    checkOptions(options);
    this.options = options;
    this.isServer = options.mode === "server";
  }

  /** How often `reset` was called, read through a signal. What was kept before then is void. */
  get resets(): number {
    return this.#resets.value;
  }

  /** The entry of a key or a query, made empty if there is none. It fetches nothing. */
  entry<T = unknown>(target: string | QueryTarget<T>): QueryEntry<T> {
    const spec = specOf(target);
    const { key, source } = spec;
    const known = source
      ? this.findAll(spec).find((entry) => entry.spec.key === key) as Entry | undefined
      : this.#entries.get(key);
    const entry = known ?? this.#add(key, source);
    if (known?.isExpired(Date.now())) entry.reset();
    if (target !== key) {
      let name: keyof typeof spec;
      for (name in spec) {
        if (name !== "tags") entry.spec[name] = (spec[name] ?? entry.spec[name]) as never;
      }
      for (const tag of spec.tags ?? []) this.#tag(entry, tag);
    }
    if (!known) {
      hooks.get(this)?.hydrate?.(entry);
      for (const show of this.#writes) show(entry);
    }
    return entry as QueryEntry<T>;
  }

  /** The entries that `filter` selects, or all. A key or a tag is found without a scan. */
  findAll(filter: QueryFilter = () => true): QueryEntry[] {
    if (typeof filter === "function") return [...this.#entries.values()].filter(filter);
    const { key, source } = specOf(filter);
    return [...this.#index.get(key) ?? []].filter((it) => !source || it.spec.source === source);
  }

  /** The cached data, with optimistic changes, read through a signal. It fetches nothing. */
  getData<T = unknown>(target: string | QueryTarget<T>): T | undefined {
    return resolve(this, target).state.data;
  }

  /** Replaces the confirmed data. A function edits it, or returns undefined to leave it alone. */
  setData<T>(
    target: string | QueryTarget<T>,
    data: T | ((data: T | undefined) => T | undefined),
  ): void {
    const entry = resolve(this, target);
    if (typeof data !== "function") return entry.setData(data);
    const edited = (data as (data?: T) => T | undefined)(entry.confirmed);
    if (edited !== undefined) entry.update(() => edited);
  }

  /** Gives the cached data if it is fresh, and fetches otherwise. Rejects with the failure. */
  fetch<T>(
    target: QueryTarget<T>,
    options?: { staleTime?: number; signal?: AbortSignal },
  ): Promise<T> {
    return this.entry(target).ensure(options);
  }

  /** Marks the selected entries stale, or all, and refetches those that are watched. */
  invalidate(filter?: QueryFilter): void {
    hooks.get(this)?.invalidate?.();
    this.#each(filter, (entry) => entry.invalidate());
  }

  /** Aborts the requests of the selected entries, or of all. */
  cancel(filter?: QueryFilter): void {
    this.#each(filter, (entry) => entry.cancel());
  }

  /** Takes the selected entries out of the cache, or all, ending their requests and watches. */
  remove(filter?: QueryFilter): void {
    this.#each(filter, (entry) => {
      this.#entries.delete(entry.spec.source ? entry : entry.spec.key);
      for (const tag of entry.spec.tags!) {
        const tagged = this.#index.get(tag)!;
        tagged.delete(entry);
        if (!tagged.size) this.#index.delete(tag);
      }
      entry.dispose();
    });
    for (const [source, unfollow] of this.#sources) {
      if (this.findAll((entry) => entry.spec.source === source).length) continue;
      this.#sources.delete(source);
      unfollow?.();
    }
  }

  /**
   * Forgets a user: empties every entry, discards the answers still to come, reopens live streams
   * and calls the `onReset` listeners. Watched entries are fetched anew unless `refetch` is false,
   * so call it once the credentials have changed.
   */
  reset({ refetch = true }: ResetOptions = {}): void {
    untracked(() =>
      batch(() => {
        hooks.delete(this);
        this.#writes.clear();
        this.#resets.value++;
        // No fetch starts until all is empty, because a fetch function may read other entries.
        this.#each(undefined, (entry) => {
          entry.hydrated = undefined;
          entry.reset({ refetch: false });
        });
        for (const source of this.#sources.keys()) source.reconnect?.();
        const errors = [];
        for (const listener of this.#resetListeners) {
          try {
            listener({ refetch });
          } catch (error) {
            errors.push(error);
          }
        }
        if (refetch) this.invalidate();
        if (errors.length) throw errors[0];
      })
    );
  }

  /** Calls `listener` on each `reset`, to clear what is kept elsewhere. Returns what ends that. */
  onReset(listener: (options: ResetOptions) => void): () => void {
    this.#resetListeners.add(listener);
    return () => void this.#resetListeners.delete(listener);
  }

  /** Ends every request, timer and subscription, and drops all entries. It is no `reset`. */
  dispose(): void {
    this.remove();
  }

  #each(filter: QueryFilter | undefined, visit: (entry: Entry) => void): void {
    batch(() => (this.findAll(filter) as Entry[]).forEach(visit));
  }

  #add(key: string, source: Source | undefined): Entry {
    // Collecting as the cache grows needs no timer, which would outlive the last query. The margin
    // spares an entry that its caller has only just looked up.
    const now = Date.now();
    if (now >= this.#sweepAt) {
      this.#sweepAt = now + SWEEP_INTERVAL;
      this.remove((entry) => (entry as Entry).isExpired(now - SWEEP_INTERVAL));
    }
    if (source && !this.#sources.has(source)) {
      // Visitors share a source on a server, and it can tell their writes apart only in a render.
      const unfollow = this.isServer && this !== renderClient()
        ? undefined
        : source.onWrite((write) => hear(this, source, write, this.#writes));
      this.#sources.set(source, unfollow);
    }
    const entry = new Entry(this, { ...this.options, key, source, tags: [] });
    this.#entries.set(source ? entry : key, entry);
    this.#tag(entry, key);
    return entry;
  }

  /** The entry goes last, so that a tag leads to what a changing query shows at present. */
  #tag(entry: Entry, tag: string): void {
    const tagged = this.#index.get(tag) ?? new Set();
    if (!tagged.delete(entry)) entry.spec.tags = [...entry.spec.tags!, tag];
    this.#index.set(tag, tagged.add(entry));
  }
}

/** Like `client.entry`, but a key that no query has is taken as a tag, for the entry last given it. */
export function resolve<T>(client: QueryClient, target: string | QueryTarget<T>): Entry<T> {
  const entry = client.entry(target) as Entry<T>;
  if (entry.confirmed !== undefined || entry.spec.fetch) return entry;
  return client.findAll(target).findLast((it) => it.spec.fetch) as Entry<T> ?? entry;
}
