import { batch, computed, effect, signal, untracked } from "@preact/signals-core";
import type { QueryClient } from "./client.ts";
import { getDefaultClient } from "./default_client.ts";
import type { LiveStatus } from "./descriptor.ts";
import type { Entry } from "./entry.ts";
import { type CacheOptions, checkOptions, configure, type QueryTarget } from "./spec.ts";
import { EMPTY, type QueryState } from "./state.ts";
import { follow, type QueryThunk, type ThunkSpec } from "./thunk.ts";
import { watch, type WatchOptions } from "./watch.ts";

/** Options of `query`. */
export interface QueryOptions<T> extends CacheOptions, WatchOptions<T> {
  /** A name that `invalidate` finds the query by. It is the key of a thunk's promise. */
  key?: string;
  /** Shown while there is no data. It does not enter the cache, and a `reset` voids it. */
  initialData?: T;
  /**
   * How long a fetch waits, in ms, in case the query changes again. A thunk that returns a promise
   * runs at most once in this time instead.
   */
  debounce?: number;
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
  readonly connection: LiveStatus | undefined;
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
): [QueryResult<T, E>, () => Entry<T> | undefined] {
  checkOptions(options);
  const client = options.client ?? untracked(getDefaultClient);
  const spec = typeof target === "function"
    ? follow(target, client, options)
    : signal<ThunkSpec<T>>(configure(target, options));
  const entry = signal<Entry<T>>();
  /** What is shown while there is no entry, and so also after `dispose`. */
  const detached = signal<QueryState<T>>(EMPTY);
  const state = computed(() => entry.value?.state ?? detached.value);
  /** The entry that `refetch` is fetching. */
  const hidden = signal<Entry<T>>();
  const resets = untracked(() => client.resets);

  const stop = effect(() => {
    const current = spec.value;
    return untracked(() => {
      const next = entry.value = current && client.entry(current) as Entry<T>;
      if (!next) return;
      const unwatch = watch(next, options);
      // A promise's request has been sent, so there is nothing left to put off.
      next.load(current!.running ? { ...options, debounce: 0 } : options);
      return unwatch;
    });
  });

  const initialData = () => client.resets === resets ? options.initialData : undefined;
  const isHidden = () => state.value.isFetching && hidden.value === entry.value;
  const hasData = () => !isHidden() && (state.value.hasData || initialData() !== undefined);
  const result = withGetters({
    refetch: () =>
      batch(() => {
        const reveal = () => hidden.value = undefined;
        hidden.value = entry.peek();
        entry.peek()?.fetch({ restart: true, whileWatched: true }).then(reveal, reveal);
      }),
    revalidate: () => entry.peek()?.invalidate(),
    dispose: () =>
      batch(() => {
        detached.value = { ...state.peek(), isFetching: false };
        entry.value = undefined;
        stop();
      }),
  }, {
    data: () => !hasData() ? undefined : state.value.hasData ? state.value.data : initialData(),
    loading: () => state.value.isFetching && !hasData(),
    revalidating: () => state.value.isFetching && hasData(),
    error: () => isHidden() ? undefined : state.value.error as E,
    idle: () => !(state.value.isFetching || state.value.hasData || state.value.hasError),
    connection: () => entry.value?.stream.status.value,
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
