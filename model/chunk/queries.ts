import { computed, untracked } from "@preact/signals-core";
import {
  getDefaultClient,
  hasPage,
  loadPage,
  mutation,
  paged,
  type Pages,
  type QueryEntry,
  type QuerySpec,
  type QueryState,
} from "@weft/query";
import { runAction } from "../engine/actions.ts";
import type { Model } from "../engine/model.ts";
import { QueryFamily } from "../engine/queries.ts";
import { detach, snapshot } from "../state/adopt.ts";
import type { Fields } from "../state/containers.ts";
import { LIVE } from "../state/node.ts";
import type {
  ChunkQueryState,
  InfiniteQueryDefinition,
  MutationDefinition,
  QueryDefinition,
  QueryDefinitions,
} from "./definitions.ts";

const CACHE_TIME = 30_000;
const GC_TIME = 300_000;
const NO_PAGES: Pages<unknown> = { pages: [], pageParams: [] };

function stateOf(
  { data, error, hasData, hasError, isFetching, extending, dataUpdatedAt }: QueryState<unknown>,
): ChunkQueryState<unknown> {
  const status = isFetching && !extending
    ? "pending"
    : hasError
    ? "error"
    : hasData
    ? "success"
    : "idle";
  return {
    data,
    error,
    status,
    isPending: status === "pending",
    isError: status === "error",
    isSuccess: status === "success",
    fetchedAt: hasData ? dataUpdatedAt : null,
  };
}

/** An object whose properties follow those of `read()`, each through a signal of its own. */
function liveState(read: () => object): object {
  const state = Object.defineProperty({}, LIVE, { value: { capture: () => snapshot(read()) } });
  for (const key of Object.keys(untracked(read))) {
    const value = computed(() => (read() as Fields)[key]);
    Object.defineProperty(state, key, { enumerable: true, get: () => value.value });
  }
  return state;
}

/** What a query and an infinite query share, given how to fetch. */
function createQuery(
  model: Model,
  name: string,
  cacheTime = CACHE_TIME,
  complete: (named: QuerySpec<never>, args: unknown[]) => object,
) {
  const { store } = model;
  const client = store.queryClient;
  const family = new QueryFamily(model, name);
  const options = { staleTime: cacheTime, gcTime: Math.max(cacheTime, GC_TIME) };
  const spec = (...args: unknown[]) =>
    complete(family.spec(args, options), detach(args)) as QuerySpec<unknown>;
  const entry = (args: unknown[]) => client.entry(spec(...args));
  const clear = (entry: QueryEntry) => entry.invalidate({ clear: true });

  function request<T>(args: unknown[], load: (entry: QueryEntry) => Promise<T>): Promise<T> {
    if (getDefaultClient().isServer && !client.isServer) {
      const refusal = Promise.reject(
        new Error(`Cannot fetch "${family.name}" in a server render: all visitors share the chunk`),
      );
      // A render cannot await it, and must not end the process for that.
      refusal.catch(() => {});
      return refusal;
    }
    return new Promise((resolve) => {
      if (model.destroyed) throw new Error(`Cannot fetch "${family.name}": the chunk was disposed`);
      resolve(runAction(() => load(entry(args))));
    });
  }

  const query = Object.assign((...args: unknown[]) => request(args, (entry) => entry.ensure()), {
    client,
    spec,
    invalidate: (...args: unknown[]) => clear(entry(args)),
  });
  return {
    query,
    entry,
    request,
    clear,
    clearAll: () => runAction(() => client.findAll(family.name).forEach(clear)),
  };
}

function plainQuery(model: Model, name: string, { fn, cacheTime }: QueryDefinition): object {
  const { query, entry, request, clearAll } = createQuery(
    model,
    name,
    cacheTime,
    (named, args) => ({
      ...named,
      fetch: async ({ signal }: { signal: AbortSignal }) =>
        detach(await fn.apply({ signal }, args)),
    }),
  );
  return Object.assign(query, {
    kind: "chunkQuery",
    getState: (...args: unknown[]) => liveState(() => stateOf(entry(args).state)),
    refetch: (...args: unknown[]) => request(args, (entry) => entry.fetch({ restart: true })),
    invalidateAll: clearAll,
  });
}

function infiniteQuery(model: Model, name: string, definition: InfiniteQueryDefinition): object {
  const { fn, cacheTime, initialPageParam, getNextPageParam } = definition;
  const { query, entry, request, clear } = createQuery(
    model,
    name,
    cacheTime,
    ({ onData: _, ...named }) =>
      paged({
        ...named,
        initialPageParam,
        getNextPageParam,
        fetchPage: async (param, { signal }) => detach(await fn.call({ signal }, param)),
      }),
  );
  const live = liveState(() => {
    const { spec, state } = entry([]);
    return {
      ...stateOf(state),
      ...state.data as Pages<unknown> ?? NO_PAGES,
      hasNextPage: hasPage(spec, state.data, "next"),
      isFetchingNextPage: state.extending === "next",
    };
  });
  return Object.assign(query, {
    kind: "chunkInfiniteQuery",
    getState: () => live,
    fetchNextPage: () => request([], (entry) => loadPage(entry, "next")),
    refetch: () => request([], (entry) => (clear(entry), entry.fetch())),
  });
}

function chunkMutation(model: Model, { fn }: MutationDefinition): object {
  const state = mutation(fn, { client: model.store.queryClient });
  model.cleanups.push(state.reset);
  return Object.assign((...args: unknown[]) => state.mutateAsync(...args), {
    kind: "chunkMutation",
    state,
    reset: state.reset,
  });
}

export function createQueries(model: Model, definitions: QueryDefinitions): Fields {
  return Object.fromEntries(
    Object.entries(definitions).map(([name, definition]) => {
      const refuse = (requirement: string, received: unknown) =>
        new TypeError(
          `Cannot create query "${model.name}.${name}": ${requirement}, received ${received}`,
        );
      if (typeof definition?.fn !== "function") {
        throw refuse('"fn" must be a function', definition?.fn);
      }
      const { type } = definition;
      if (type === "query") {
        return [name, plainQuery(model, name, definition)];
      }
      if (type === "mutation") return [name, chunkMutation(model, definition)];
      if (type !== "infiniteQuery") {
        throw refuse('"type" must be "query", "mutation" or "infiniteQuery"', type);
      }
      if (typeof definition.getNextPageParam !== "function") {
        throw refuse('"getNextPageParam" must be a function', definition.getNextPageParam);
      }
      return [name, infiniteQuery(model, name, definition)];
    }),
  );
}
