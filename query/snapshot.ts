import type { LiveStatus } from "./descriptor.ts";
import { hasPage } from "./paging.ts";
import type { QuerySpec } from "./spec.ts";
import type { QueryState } from "./state.ts";

/** What a view shows of a query. It is immutable, and replaced only when its content changes. */
export interface QuerySnapshot<Data, E = unknown> {
  /** The data or its stand-in, after `select`. */
  readonly data: Data | undefined;
  /** What the last fetch, or `select`, threw. */
  readonly error: E | undefined;
  /** `"pending"` until there is something to show. */
  readonly status: "pending" | "success" | "error";
  /** When the data arrived, in ms since the epoch, or 0. */
  readonly dataUpdatedAt: number;
  /** Enabled, with no data and no error. */
  readonly isLoading: boolean;
  /** No data yet. */
  readonly isPending: boolean;
  /** A fetch is in flight, or starts as the view mounts. */
  readonly isFetching: boolean;
  /** Data, and no error. */
  readonly isSuccess: boolean;
  /** An error. */
  readonly isError: boolean;
  /** The data is missing, invalidated or older than `staleTime`. */
  readonly isStale: boolean;
  /** Fetching, with data. */
  readonly isRefetching: boolean;
  /** `data` is the placeholder. */
  readonly isPlaceholderData: boolean;
  /** As in `query`: fetching, with no data to show. */
  readonly loading: boolean;
  /** As in `query`: fetching behind the data that is shown. */
  readonly revalidating: boolean;
  /** As in `query`: nothing has been fetched, and nothing is. */
  readonly idle: boolean;
  /** The state of the stream, for a live query. */
  readonly connection: LiveStatus | undefined;
  /** A paged query has a page after the last. */
  readonly hasNextPage: boolean;
  /** A paged query has a page before the first. */
  readonly hasPreviousPage: boolean;
  /** The next page is in flight. */
  readonly isFetchingNextPage: boolean;
  /** The previous page is in flight. */
  readonly isFetchingPreviousPage: boolean;
}

/** What one view adds to an entry's state. */
export interface View<Data> {
  data: Data | undefined;
  /** There is data to show, be it a stand-in. */
  isShown: boolean;
  isPlaceholderData: boolean;
  isEnabled: boolean;
  isStale: boolean;
  connection: LiveStatus | undefined;
}

export function snapshotOf<T, Data, E>(
  spec: QuerySpec<T> | undefined,
  state: QueryState<T>,
  { data, isShown, isPlaceholderData, isEnabled, isStale, connection }: View<Data>,
): QuerySnapshot<Data, E> {
  const { hasData, hasError, isFetching } = state;
  return {
    data,
    error: state.error as E | undefined,
    status: hasError ? "error" : isShown ? "success" : "pending",
    dataUpdatedAt: state.dataUpdatedAt,
    isLoading: isEnabled && !isShown && !hasError,
    isPending: !isShown,
    isFetching,
    isSuccess: isShown && !hasError,
    isError: hasError,
    isStale,
    isRefetching: isFetching && hasData,
    isPlaceholderData,
    loading: isFetching && !isShown,
    revalidating: isFetching && isShown,
    idle: !(isFetching || hasData || hasError),
    connection,
    hasNextPage: !!spec && hasPage(spec, state.data, "next"),
    hasPreviousPage: !!spec && hasPage(spec, state.data, "previous"),
    isFetchingNextPage: state.extending === "next",
    isFetchingPreviousPage: state.extending === "previous",
  };
}
