// The options and results of the query hooks.
import type { ObserverOptions, Pages, QuerySnapshot } from "@weft/query";
import type { Presenter } from "./use_observer.ts";

/** Options of `useQuery` and `useInfiniteQuery`. */
export interface UseQueryOptions<T, Data = T, Suspends extends boolean = boolean>
  extends ObserverOptions<T, Data> {
  /**
   * Suspends until there is data, and throws the failure of a first load to an error boundary.
   * A query that is disabled or has a placeholder does not suspend. Default: false.
   */
  suspense?: Suspends;
}

/** The result of `useQuery`. The component renders when a property that it read changes. */
export interface UseQueryResult<Data, E = unknown, Suspends extends boolean = false>
  extends QuerySnapshot<Data, E> {
  /** The data or its stand-in, after `select`. */
  readonly data: Data | (Suspends extends true ? never : undefined);
  /**
   * Fetches again, and never rejects. Meanwhile a descriptor's hook shows no data, as with `query`,
   * while a model's query and a paged one keep theirs in view.
   */
  readonly refetch: () => Promise<unknown>;
  /** Fetches again, and keeps the data in view. It never rejects. */
  readonly revalidate: () => Promise<unknown>;
  /** Disables the query for the rest of the component's life. Unmounting needs no such call. */
  readonly dispose: () => void;
}

/** The result of `useInfiniteQuery`. */
export interface UseInfiniteQueryResult<Data, E = unknown, Suspends extends boolean = false>
  extends UseQueryResult<Data, E, Suspends> {
  /** Adds the next page. It never rejects: a failure goes to `error`. */
  readonly fetchNextPage: () => Promise<void>;
  /** Adds the previous page. It never rejects: a failure goes to `error`. */
  readonly fetchPreviousPage: () => Promise<void>;
}

/** The result of `useQuery` for a chunk's query. */
export interface UseChunkQueryResult<Data> {
  /** The latest data. A failure keeps it. */
  readonly data: Data | undefined;
  /** What the last fetch threw. */
  readonly error: unknown;
  /** `"pending"` whenever a request is in flight. */
  readonly status: "idle" | "pending" | "success" | "error";
  /** The status is `"pending"`. */
  readonly isPending: boolean;
  /** The status is `"error"`. */
  readonly isError: boolean;
  /** The status is `"success"`. */
  readonly isSuccess: boolean;
  /** When the data arrived, in ms since the epoch. */
  readonly fetchedAt: number | null;
  /** Fetches again, however fresh the data. It never rejects. */
  readonly refetch: () => Promise<unknown>;
}

/** The result of `useInfiniteQuery` for a chunk's infinite query. */
export interface UseChunkInfiniteQueryResult<Page, Param>
  extends UseChunkQueryResult<Pages<Page, Param>> {
  /** The pages so far, of which there are none at first. */
  readonly data: Pages<Page, Param>;
  /** Whether there is a page after the last. */
  readonly hasNextPage: boolean;
  /** Whether that page is in flight. */
  readonly isFetchingNextPage: boolean;
  /** Adds the next page. It never rejects: a failure goes to `error`. */
  readonly fetchNextPage: () => Promise<void>;
}

export const presentDescriptor: Presenter = (snapshot, { reload, revalidate, dispose }) => ({
  ...snapshot,
  refetch: reload,
  revalidate,
  dispose,
});

export const presentModel: Presenter = (snapshot, { revalidate, dispose }) => ({
  ...snapshot,
  refetch: revalidate,
  revalidate,
  dispose,
});

export const presentPages: Presenter = (snapshot, controls) => {
  const { fetchNextPage, fetchPreviousPage } = controls;
  return { ...presentModel(snapshot, controls), fetchNextPage, fetchPreviousPage };
};

export const presentChunk: Presenter = (snapshot, { revalidate }) => {
  const { data, error, isSuccess } = snapshot;
  const isPending = snapshot.isFetching && !snapshot.isFetchingNextPage;
  const status = isPending
    ? "pending"
    : snapshot.isError
    ? "error"
    : isSuccess
    ? "success"
    : "idle";
  return {
    data,
    error,
    status,
    isPending,
    isError: status === "error",
    isSuccess: status === "success",
    fetchedAt: snapshot.dataUpdatedAt || null,
    refetch: revalidate,
  };
};

const NO_PAGES: Pages<never, never> = { pages: [], pageParams: [] };

export const presentChunkPages: Presenter = (snapshot, controls) => {
  const { data = NO_PAGES, hasNextPage, isFetchingNextPage } = snapshot;
  const { fetchNextPage } = controls;
  return {
    ...presentChunk(snapshot, controls),
    data,
    hasNextPage,
    isFetchingNextPage,
    fetchNextPage,
  };
};
