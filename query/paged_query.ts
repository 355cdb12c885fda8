import { untracked } from "@preact/signals-core";
import type { QueryDescriptor } from "./descriptor.ts";
import {
  type CursorPage,
  hasPage,
  loadPage,
  paged,
  type PageDirection,
  type PagedOptions,
  type Pages,
} from "./paging.ts";
import { type QueryOptions, type QueryResult, startQuery, withGetters } from "./query.ts";

/** A running paged query. Each property is read through a signal of its own. */
export interface PagedResult<Page, Param, E = unknown> extends QueryResult<Pages<Page, Param>, E> {
  /** Whether there is a page after the last. */
  readonly hasNextPage: boolean;
  /** Whether there is a page before the first. */
  readonly hasPreviousPage: boolean;
  /** Whether the next page is in flight. */
  readonly isFetchingNextPage: boolean;
  /** Whether the previous page is in flight. */
  readonly isFetchingPreviousPage: boolean;
  /** Adds the next page. It never rejects: a failure goes to `error`. */
  fetchNextPage: () => Promise<void>;
  /** Adds the previous page. It never rejects: a failure goes to `error`. */
  fetchPreviousPage: () => Promise<void>;
}

/** Like `query`, for an entity's list that loads page by page. */
export function pagedQuery<Page extends CursorPage, E = unknown>(
  list: QueryDescriptor<Page, E> | (() => QueryDescriptor<Page, E> | null | undefined),
  options?: QueryOptions<Pages<NoInfer<Page>, string | null>>,
): PagedResult<Page, string | null, E>;
/** Like `query`, for any data that loads page by page, in one direction or both. */
export function pagedQuery<Page, Param>(
  paging: PagedOptions<Page, Param> | (() => PagedOptions<Page, Param> | null | undefined),
  options?: QueryOptions<Pages<NoInfer<Page>, NoInfer<Param>>>,
): PagedResult<Page, Param>;
export function pagedQuery(target: unknown, options: object = {}): PagedResult<unknown, unknown> {
  const specOf = (paging: unknown) => paged(paging as PagedOptions<unknown, unknown>);
  const thunk = () => {
    const paging = (target as () => unknown)();
    return paging ? specOf(paging) : null;
  };
  const [result, entry] = startQuery(
    typeof target === "function" ? thunk : specOf(target),
    options,
  );
  const has = (direction: PageDirection) => () => {
    const current = entry();
    return !!current?.state.hasData && hasPage(current.spec, current.confirmed, direction);
  };
  const load = (direction: PageDirection) => async () => {
    const current = untracked(entry);
    if (current) await loadPage(current, direction, { whileWatched: true }).catch(() => {});
  };
  return withGetters(
    Object.assign(result, { fetchNextPage: load("next"), fetchPreviousPage: load("previous") }),
    {
      hasNextPage: has("next"),
      hasPreviousPage: has("previous"),
      isFetchingNextPage: () => entry()?.state.extending === "next",
      isFetchingPreviousPage: () => entry()?.state.extending === "previous",
    },
  );
}
