// What the packages that build on the cache may do with an entry. The rest of it can change.
import type { QueryClient } from "./client.ts";
import type { FetchContext, QuerySpec } from "./spec.ts";
import type { QueryState } from "./state.ts";

/** A fetch that adds to the data, as another page does, and so leaves its freshness alone. */
export interface FetchExtension<T> {
  /** Shown as `state.extending`. */
  name: string;
  /** Returns the whole new data. An invalidation replaces it by the entry's own fetch. */
  fetch(context: FetchContext<T>): T | PromiseLike<T>;
}

/** Options of `QueryEntry.fetch`. */
export interface EntryFetchOptions<T> {
  /** Rejects this caller only. The request is aborted once nobody else wants it. */
  signal?: AbortSignal;
  /** Replaces a request in flight instead of joining it. Its callers get the new result. */
  restart?: boolean;
  /** For a view's call: the request is aborted with the last watcher, as if nobody awaited it. */
  whileWatched?: boolean;
  /** Runs in place of the entry's own fetch, unless a request is in flight. */
  extend?: FetchExtension<T>;
}

/**
 * One key's data and its request. Get it from `client.entry` each time: unless it is watched, it
 * may be collected, and the key then gets another.
 */
export interface QueryEntry<T = unknown> {
  /** The client that holds the entry. */
  readonly client: QueryClient;
  /** Every spec that has named the entry, merged over the client's defaults. */
  readonly spec: Readonly<QuerySpec<T>>;
  /** The current state, read through a signal. An effect that reads it keeps the entry. */
  readonly state: QueryState<T>;
  /** The state that the server rendered, whatever has happened since. */
  readonly hydrated: QueryState<T> | undefined;
  /** The data without optimistic changes. Reading it subscribes to nothing. */
  readonly confirmed: T | undefined;
  /** Whether the data is missing, invalidated, or older than `staleTime`. */
  isStale(staleTime?: number): boolean;
  /** Gives the cached data if it is fresh, and fetches otherwise. */
  ensure(options?: { staleTime?: number; signal?: AbortSignal }): Promise<T>;
  /** Fetches, or joins the request in flight. Rejects with its failure, or an AbortError. */
  fetch(options?: EntryFetchOptions<T>): Promise<T>;
  /**
   * Marks the data stale, and fetches if the entry is watched or being fetched. `clear` drops the
   * data too. With `restart: false` a request in flight is followed by another, not replaced, so
   * that a steady flow of invalidations cannot starve the entry.
   */
  invalidate(options?: { restart?: boolean; clear?: boolean }): void;
  /** Replaces the confirmed data, which is then fresh. A request in flight starts again. */
  setData(data: T): void;
  /** Edits the confirmed data, which stays as fresh as it was. A request in flight starts again. */
  update(edit: (data: T | undefined) => T): void;
  /** Aborts the request in flight. Its callers get an AbortError, and no error is recorded. */
  cancel(): void;
  /** Cancels, and forgets everything. A watched entry is fetched anew, unless `refetch` is false. */
  reset(options?: { refetch?: boolean }): void;
}
