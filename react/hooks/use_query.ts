import type { DefinitionRef, QueryFetch, QueryHandle, QuerySource } from "@weft/model";
import type { ChunkQuery } from "@weft/model/chunk";
import type { ObserverTarget, QueryClient } from "@weft/query";
import type { Binding } from "../provider.ts";
import {
  presentChunk,
  presentDescriptor,
  presentModel,
  type UseChunkQueryResult,
  type UseQueryOptions,
  type UseQueryResult,
} from "./query_results.ts";
import { useClient, useObserver, type Watched } from "./use_observer.ts";
import { useResolved } from "./use_resolved.ts";

/** A model's query: its function, its handle in `$queries`, or its ref on the definition. */
export type ModelQuery<Args extends unknown[], Data> =
  | QueryFetch<Args, Data>
  | QueryHandle<Args, Data>
  | DefinitionRef<QueryFetch<Args, Data>>;

/** The type of `useQuery`. */
export interface UseQuery {
  /** A chunk's query with its arguments. A last argument whose only key is `enabled` is the options. */
  <Query extends ((...args: never[]) => unknown) & Pick<ChunkQuery<[], unknown>, "kind">>(
    query: Query,
    ...args: Parameters<Query> | [...Parameters<Query>, options: { enabled: boolean | undefined }]
  ): UseChunkQueryResult<Awaited<ReturnType<Query>>>;
  /** A model's query with its arguments. */
  <Args extends unknown[], T, Data = T, Suspends extends boolean = false>(
    query: ModelQuery<Args, T>,
    args: Readonly<NoInfer<Args>>,
    options?: UseQueryOptions<NoInfer<T>, Data, Suspends>,
  ): UseQueryResult<Data, unknown, Suspends>;
  /** A model's query that takes no arguments. */
  <T, Data = T, Suspends extends boolean = false>(
    query: ModelQuery<[], T>,
    options?: UseQueryOptions<NoInfer<T>, Data, Suspends>,
  ): UseQueryResult<Data, unknown, Suspends>;
  /** A descriptor, a `{ key, fetch }`, null for nothing, or a function that reads signals to give one. */
  <T, E = unknown, Data = T, Suspends extends boolean = false>(
    query: ObserverTarget<T, E> | (() => ObserverTarget<T, E>),
    options?: UseQueryOptions<NoInfer<T>, Data, Suspends>,
  ): UseQueryResult<Data, E, Suspends>;
}

export type AnySource = QuerySource<unknown[], unknown>;

/** What `query` is, or what it returns if it is a thunk. */
export function evaluate(query: unknown): ObserverTarget<unknown> {
  const target = typeof query === "function" ? query() : query;
  if (target instanceof Promise) {
    target.catch(() => {});
    throw new TypeError(
      "Cannot watch a promise, which each render would start anew: pass { key, fetch }",
    );
  }
  return target;
}

function isChunkOptions(value: unknown): value is { enabled?: boolean } {
  return typeof value === "object" && value !== null && Object.keys(value).join() === "enabled";
}

function watchedOf(query: unknown, rest: unknown[], clientOf: () => QueryClient): Watched {
  const source = query as AnySource | undefined;
  if (source?.kind === undefined) {
    const options = rest[0] as Watched["options"];
    return {
      client: clientOf(),
      target: () => evaluate(query),
      options,
      present: presentDescriptor,
    };
  }
  const { client, kind } = source;
  if (kind === "model") {
    const [args, options] = (Array.isArray(rest[0]) ? rest : [[], rest[0] ?? rest[1]]) as [
      unknown[],
      Watched["options"],
    ];
    return { client, target: () => source.spec(...args), options, present: presentModel };
  }
  if (kind === "chunkQuery") {
    const last = rest.at(-1);
    const [args, options] = isChunkOptions(last) ? [rest.slice(0, -1), last] : [rest];
    return { client, target: () => source.spec(...args), options, present: presentChunk };
  }
  const hook = kind === "chunkInfiniteQuery" ? "useInfiniteQuery" : "useMutation";
  throw new TypeError(`Cannot call useQuery: this part of a chunk is for ${hook}`);
}

export function queryHook(binding: Binding): UseQuery {
  return function useQuery(query: unknown, ...rest: unknown[]) {
    const resolved = useResolved(binding, "useQuery", query);
    return useObserver(binding.host, watchedOf(resolved, rest, useClient(binding, "useQuery")));
  } as UseQuery;
}
