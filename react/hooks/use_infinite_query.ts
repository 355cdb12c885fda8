import { type InfiniteQueryConfig, infiniteSpec } from "@weft/model";
import type { ChunkInfiniteQuery } from "@weft/model/chunk";
import {
  type CursorPage,
  paged,
  type PagedOptions,
  type Pages,
  type QueryClient,
  type QueryDescriptor,
} from "@weft/query";
import type { Binding } from "../provider.ts";
import {
  presentChunkPages,
  presentPages,
  type UseChunkInfiniteQueryResult,
  type UseInfiniteQueryResult,
  type UseQueryOptions,
} from "./query_results.ts";
import { useClient, useObserver, type Watched } from "./use_observer.ts";
import { type AnySource, evaluate, type ModelQuery } from "./use_query.ts";
import { useResolved } from "./use_resolved.ts";

/** The type of `useInfiniteQuery`. */
export interface UseInfiniteQuery {
  /** A chunk's infinite query. */
  <Page, Param>(
    query: ChunkInfiniteQuery<Page, Param>,
    options?: { enabled?: boolean },
  ): UseChunkInfiniteQueryResult<Page, Param>;
  /** A model's query, called once for each page. */
  <Args extends unknown[], Page, Data = Pages<Page, Args>, Suspends extends boolean = false>(
    query: ModelQuery<Args, Page>,
    config:
      & InfiniteQueryConfig<[...Args], NoInfer<Page>>
      & UseQueryOptions<NoInfer<Pages<Page, Args>>, Data, Suspends>,
  ): UseInfiniteQueryResult<Data, unknown, Suspends>;
  /** Any pages, given a key and how to get from one to the next. */
  <Page, Param, Data = Pages<Page, Param>, Suspends extends boolean = false>(
    paging: PagedOptions<Page, Param>,
    options?: UseQueryOptions<NoInfer<Pages<Page, Param>>, Data, Suspends>,
  ): UseInfiniteQueryResult<Data, unknown, Suspends>;
  /** An entity's list, such as `api.tasks.list()`, paged by its cursor; or null for nothing. */
  <
    Page extends CursorPage,
    E = unknown,
    Data = Pages<Page, string | null>,
    Suspends extends boolean = false,
  >(
    list:
      | QueryDescriptor<Page, E>
      | null
      | undefined
      | (() => QueryDescriptor<Page, E> | null | undefined),
    options?: UseQueryOptions<NoInfer<Pages<Page, string | null>>, Data, Suspends>,
  ): UseInfiniteQueryResult<Data, E, Suspends>;
}

function watchedOf(
  query: unknown,
  options: Watched["options"],
  clientOf: () => QueryClient,
): Watched {
  const source = query as AnySource | undefined;
  if (source?.kind === undefined) {
    const target = () => {
      const list = evaluate(query);
      return list && paged(list as QueryDescriptor<CursorPage>);
    };
    return { client: clientOf(), target, options, present: presentPages };
  }
  const { client, kind } = source;
  if (kind === "chunkInfiniteQuery") {
    return { client, target: () => source.spec(), options, present: presentChunkPages };
  }
  const config = options as InfiniteQueryConfig<unknown[], unknown> | undefined;
  if (kind !== "model" || !Array.isArray(config?.initialArgs)) {
    const requirement = kind === "model"
      ? '"initialArgs" must be an array'
      : 'the type must be "infiniteQuery"';
    throw new TypeError(`Cannot call useInfiniteQuery: ${requirement}`);
  }
  return { client, target: () => infiniteSpec(source, config), options, present: presentPages };
}

export function infiniteQueryHook(binding: Binding): UseInfiniteQuery {
  return function useInfiniteQuery(query: unknown, options?: Watched["options"]) {
    const resolved = useResolved(binding, "useInfiniteQuery", query);
    return useObserver(
      binding.host,
      watchedOf(resolved, options, useClient(binding, "useInfiniteQuery")),
    );
  } as UseInfiniteQuery;
}
