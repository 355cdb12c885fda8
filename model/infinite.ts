import { paged, type Pages, type QuerySpec } from "@weft/query";
import type { QuerySource } from "./query_handle.ts";

/** How to page through a model's query. */
export interface InfiniteQueryConfig<Args extends unknown[], Page> {
  /** The first page's arguments. */
  initialArgs: Args;
  /** The next page's arguments, or undefined at the end. */
  getNextArgs(lastPage: Page, allPages: Page[]): Args | undefined;
  /** The previous page's arguments, or undefined at the start. */
  getPreviousArgs?(firstPage: Page, allPages: Page[]): Args | undefined;
}

/**
 * A paged query whose pages are calls of `query`, for `pagedQuery` or a `QueryObserver` on
 * `query.client`. Invalidating all of the query's entries refreshes it too.
 */
export function infiniteSpec<Args extends unknown[], Page>(
  query: QuerySource<Args, Page>,
  config: InfiniteQueryConfig<Args, Page>,
): QuerySpec<Pages<Page, Args>> {
  const { fetch: _, onData: __, ...first } = query.spec(...config.initialArgs);
  return paged<Page, Args>({
    ...first,
    key: `${first.key}:pages`,
    // Each page's own entry retries.
    retry: 0,
    initialPageParam: config.initialArgs,
    fetchPage: (args, { signal }) => query.client.entry(query.spec(...args)).fetch({ signal }),
    getNextPageParam: (page, pages) => config.getNextArgs(page, pages),
    getPreviousPageParam: (page, pages) => config.getPreviousArgs?.(page, pages),
  });
}
