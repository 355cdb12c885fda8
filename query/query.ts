import { batch, computed, effect, signal, untracked } from "@preact/signals-core";
import { type CacheStore, mirror } from "./cache_store.ts";
import type { QueryClient } from "./client.ts";
import { getDefaultClient } from "./default_client.ts";
import type { ConnectionStatus } from "./descriptor.ts";
import type { QueryEntry } from "./entry.ts";
import { type CacheOptions, checkOptions, configure, type QueryTarget } from "./spec.ts";
import { EMPTY, type QueryState } from "./state.ts";
import { follow, type QueryThunk } from "./thunk.ts";
import { connectionOf, watch, type WatchOptions } from "./watch.ts";

/** Options of `query`. */
export interface QueryOptions<T> extends CacheOptions, WatchOptions<T> {
  /** A name that `invalidate` finds the query by. It is the key of a thunk's promise. */
  key?: string;
  /** Shown until the first data arrives. It does not enter the cache. */
  initialData?: T;
  /** How long a fetch waits, in ms, in case the query changes again. */
  debounce?: number;
  /** A store that fills the query when the client has no data for it, and is kept up to date. */
  cache?: CacheStore<T>;
  /** The cache to use instead of the default one. */
  client?: QueryClient;
}

/** A running query. Each property is read through a signal of its own. */
export interface QueryResult<T, E = unknown> {
  /** The data, or undefined while loading. */
  readonly data: T | undefined;
  /** Whether it is fetching with no data to show. */
  readonly loading: boolean;
  /** Whether it is fetching behind the data that it shows. */
  readonly revalidating: boolean;
  /** The last fetch's failure, until data arrives. */
  readonly error: E | undefined;
  /** Whether nothing has been fetched and nothing is, as when a thunk returns null. */
  readonly idle: boolean;
  /** The state of the stream, for a live query. */
  readonly connection: ConnectionStatus | undefined;
  /** Fetches again, and shows no data meanwhile. Other views of the query keep theirs. */
  refetch: () => void;
  /** Fetches again, and keeps the data in view. */
  revalidate: () => void;
  /** Stops following the cache, and aborts the request if nobody else wants it. */
  dispose: () => void;
}

/** Gives `object` a getter for each of `getters`, which notifies only when its own value changes. */
export function withGetters<T extends object, Values>(
  object: T,
  getters: { [Name in keyof Values]: () => Values[Name] },
): T & Readonly<Values> {
  for (const name in getters) {
    const value = computed(getters[name]);
    Object.defineProperty(object, name, { enumerable: true, get: () => value.value });
  }
  return object as T & Values;
}

/** Starts a query. The second result gives its entry at present, through a signal. */
export function startQuery<T, E>(
  target: QueryTarget<T, E> | QueryThunk<T, E>,
  options: QueryOptions<T>,
): [QueryResult<T, E>, () => QueryEntry<T> | undefined] {
  checkOptions(options);
  const client = options.client ?? untracked(getDefaultClient);
  const spec = typeof target === "function"
    ? follow(target, client, options)
    : signal(configure(target, options));
  const entry = signal<QueryEntry<T>>();
  /** What is shown while there is no entry, and so also after `dispose`. */
  const detached = signal<QueryState<T>>(EMPTY);
  const state = computed(() => entry.value?.state ?? detached.value);
  const hadData = signal(false);
  const isHidden = signal(false);

  const stopWatching = effect(() => {
    const current = spec.value;
    return untracked(() => {
      const next = entry.value = current && client.entry(current);
      isHidden.value = false;
      if (!next) return;
      const unwatch = watch(next, options);
      const stopMirror = mirror(next, options.cache);
      next.load(options);
      return () => {
        stopMirror?.();
        unwatch();
      };
    });
  });
  const resets = untracked(() => client.resets);
  const stopRevealing = effect(() => {
    const next = state.value;
    if (next.hasData) hadData.value = true;
    if (!next.isFetching && !next.hasError) isHidden.value = false;
  });

  const initialData = () =>
    hadData.value || client.resets !== resets ? undefined : options.initialData;
  const hasData = () => !isHidden.value && (state.value.hasData || initialData() !== undefined);
  const fetch = (hide: boolean) => () =>
    batch(() => {
      if (hide && entry.peek()) isHidden.value = true;
      entry.peek()?.invalidate();
    });
  const result = withGetters({
    refetch: fetch(true),
    revalidate: fetch(false),
    dispose: () =>
      batch(() => {
        detached.value = { ...state.peek(), isFetching: false };
        entry.value = undefined;
        stopRevealing();
        stopWatching();
      }),
  }, {
    data: () => !hasData() ? undefined : state.value.hasData ? state.value.data : initialData(),
    loading: () => state.value.isFetching && !hasData(),
    revalidating: () => state.value.isFetching && hasData(),
    error: () => state.value.isFetching && isHidden.value ? undefined : state.value.error as E,
    idle: () => !(state.value.isFetching || state.value.hasData || state.value.hasError),
    connection: () => entry.value && connectionOf(entry.value),
  });
  return [result, () => entry.value];
}

/**
 * Fetches a descriptor, a `{ key, fetch }` or what a thunk returns, and follows it in the cache
 * until `dispose` is called. It is for code that runs once; a component calls `useQuery`.
 */
export function query<T, E = unknown>(
  target: QueryTarget<T, E> | QueryThunk<T, E>,
  options: QueryOptions<NoInfer<T>> = {},
): QueryResult<T, E> {
  return startQuery(target, options)[0];
}
