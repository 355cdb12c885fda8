/**
 * A cache for server data, read through signals.
 *
 * ```ts
 * import { invalidate, query } from "@weft/query";
 *
 * const tides = query({ key: "tides", fetch: () => Promise.resolve(["06:12", "18:40"]) });
 * console.log(tides.loading, tides.data);
 * invalidate("tides");
 * tides.dispose();
 * ```
 *
 * @module
 */
export {
  QueryClient,
  type QueryClientOptions,
  type QueryFilter,
  type ResetOptions,
} from "./client.ts";
export { getDefaultClient, invalidate, setDefaultClient } from "./default_client.ts";
export type {
  DescriptorEntity,
  LiveStatus,
  QueryDescriptor,
  Result,
  Source,
  Write,
} from "./descriptor.ts";
export type { EntryFetchOptions, FetchExtension, QueryEntry } from "./entry_api.ts";
export { dehydrate, type DehydrateOptions, hydrate, settle } from "./hydration.ts";
export { queryKey } from "./key.ts";
export {
  type CursorPage,
  hasPage,
  loadPage,
  paged,
  type PageDirection,
  type PagedOptions,
  type Pages,
  type Paging,
} from "./paging.ts";
export type { CacheOptions, FetchContext, QuerySpec, QueryTarget } from "./spec.ts";
export type { QueryState } from "./state.ts";
export { type RefetchOptions, watch, type WatchOptions } from "./watch.ts";
export { onChange } from "./on_change.ts";
export type { CacheStore } from "./cache_store.ts";
export { type ObserverOptions, type ObserverTarget, QueryObserver } from "./observer.ts";
export type { QuerySnapshot } from "./snapshot.ts";
export { suspend } from "./suspense.ts";
export type { QueryThunk } from "./thunk.ts";
export { query, type QueryOptions, type QueryResult } from "./query.ts";
export { pagedQuery, type PagedResult } from "./paged_query.ts";
export {
  type Mutation,
  mutation,
  type MutationOptions,
  type MutationSnapshot,
  type OptimisticChange,
  type Unwrapped,
} from "./mutation.ts";
