import type { CacheOptions, QueryClient, QueryEntry, QuerySpec } from "@weft/query";
import { runAction } from "./engine/actions.ts";
import type { Model } from "./engine/model.ts";
import { QueryFamily } from "./engine/queries.ts";
import { detach } from "./state/adopt.ts";

/** The first argument of a query function. */
export interface QueryCtx {
  /** Aborts when the result is no longer wanted. */
  readonly signal: AbortSignal;
}

/** What `onData` is given. */
export interface OnDataCtx<Api = unknown, Args = unknown[], Data = unknown> {
  /** The model. */
  api: Api;
  /** The query's arguments. */
  args: Args;
  /** What arrived. */
  data: Data;
}

/** One query's options, for `setQueryOptions`. */
export interface ModelQueryOptions<Api = unknown, Args = unknown[], Data = unknown>
  extends CacheOptions {
  /** Runs as an action whenever data arrives, from a fetch or from `setData`. */
  onData?(context: OnDataCtx<Api, Args, Data>): void;
}

/** What a hook needs to watch a query of a model or of a chunk. */
export interface QuerySource<Args extends unknown[], Data> {
  /** What it is, which decides the arguments and the result of its hook. */
  readonly kind: "model" | "chunkQuery" | "chunkInfiniteQuery";
  /** The cache that holds the entries. */
  readonly client: QueryClient;
  /** The entry for these arguments, as a `QueryObserver` takes it. */
  spec(...args: Args): QuerySpec<Data>;
}

/** A query as a member of its model. */
export interface QueryFetch<Args extends unknown[], Data> extends QuerySource<Args, Data> {
  /** What it is, for hooks. */
  readonly kind: "model";
  /** Fetches, or joins the request for equal arguments that is in flight. */
  (...args: Args): Promise<Data>;
}

/** An entry of the cache. */
export interface QueryCacheEntry<Data> {
  /** The latest data. A failure keeps it. */
  data: Data | undefined;
  /** What the last fetch threw. */
  error: unknown;
  /** When the data arrived, in milliseconds since the epoch, or 0. */
  dataUpdatedAt: number;
  /** Whether a request is in flight. */
  fetchStatus: "idle" | "fetching";
}

/** Reads and steers one query's cache. Its reads are tracked by views and effects. */
export interface QueryHandle<Args extends unknown[], Data> extends QuerySource<Args, Data> {
  /** What it is, for hooks. */
  readonly kind: "model";
  /** Fetches, or joins the request for equal arguments that is in flight. */
  fetch(...args: Args): Promise<Data>;
  /** Fetches unless the data is fresh. It never rejects: a failure goes to the entry. */
  prefetch(...args: Args): Promise<void>;
  /** The cached data. */
  getData(...args: Args): Data | undefined;
  /** The entry, unless it is empty. */
  getState(...args: Args): QueryCacheEntry<Data> | undefined;
  /** Whether a request is in flight. */
  isFetching(...args: Args): boolean;
  /** Whether the data is missing, invalidated or older than `staleTime`. */
  isStale(...args: Args): boolean;
  /** Aborts a request, or all without arguments. Its callers get an AbortError. */
  cancel(...args: Args | []): void;
  /** Marks an entry stale, or all without arguments. Those that are watched refetch. */
  invalidate(...args: Args | []): void;
  /** Empties an entry, or all without arguments. */
  reset(...args: Args | []): void;
  /** Writes the last argument to the entry that the others name. */
  setData(...args: [...Args, Data]): void;
}

/** The arguments of a query function, after its context. */
export type QueryArgs<Query> = Query extends (context: never, ...args: infer Args) => unknown ? Args
  : never;

/** What a query function resolves to. */
export type QueryData<Query> = Query extends (...args: never[]) => infer Data ? Awaited<Data>
  : never;

/** A model's queries as its members. */
export type QueryFetches<Queries> = {
  readonly [Key in keyof Queries]: QueryFetch<QueryArgs<Queries[Key]>, QueryData<Queries[Key]>>;
};

/** A model's `$queries`. */
export type QueryHandles<Queries> = {
  readonly [Key in keyof Queries]: QueryHandle<QueryArgs<Queries[Key]>, QueryData<Queries[Key]>>;
};

export type QueryFunction = (context: QueryCtx, ...args: unknown[]) => unknown;

export function createHandle(
  model: Model,
  key: string,
  query: QueryFunction,
  { onData, ...options }: ModelQueryOptions = {},
): QueryHandle<unknown[], unknown> {
  const { store, instance } = model;
  const client = store.queryClient;
  const family = new QueryFamily(model, key);

  function spec(...given: unknown[]): QuerySpec<unknown> {
    const named = family.spec(given, options);
    const args = detach(given);
    return {
      ...named,
      fetch: async ({ signal }) => detach(await query.call(instance, { signal }, ...args)),
      onData: onData && ((data) => runAction(() => onData({ api: instance, args, data }))),
    };
  }
  const entry = (args: unknown[]) => client.entry(spec(...args));
  const each = (method: "cancel" | "invalidate" | "reset") => (...args: unknown[]) =>
    runAction(() => {
      const entries: QueryEntry[] = args.length > 0 ? [entry(args)] : client.findAll(family.name);
      for (const selected of entries) selected[method]();
    });
  const request = async (method: "fetch" | "ensure", args: unknown[]) => {
    store.assertAlive(`fetch "${family.name}"`);
    return await entry(args)[method]();
  };

  return {
    kind: "model",
    client,
    spec,
    fetch: (...args) => request("fetch", args),
    prefetch: (...args) => (family.spec(args), request("ensure", args).then(() => {}, () => {})),
    getData: (...args) => entry(args).state.data,
    getState(...args) {
      const { data, error, dataUpdatedAt, isFetching, hasData, hasError } = entry(args).state;
      if (!(hasData || hasError || isFetching)) return;
      return { data, error, dataUpdatedAt, fetchStatus: isFetching ? "fetching" : "idle" };
    },
    isFetching: (...args) => entry(args).state.isFetching,
    isStale: (...args) => !entry(args).state.hasData || entry(args).isStale(),
    cancel: each("cancel"),
    invalidate: each("invalidate"),
    reset: each("reset"),
    setData: (...args) => entry(args.slice(0, -1)).setData(detach(args.at(-1))),
  };
}
