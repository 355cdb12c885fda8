// The declarations of query fields, and their types.
import type { CacheOptions } from "@weft/query";
import { functionsOf } from "../engine/blueprint.ts";
import { Field } from "./field.ts";
import { InfiniteField } from "./infinite_field.ts";
import { QueryField } from "./query_field.ts";
import { RealtimeField } from "./realtime_field.ts";

/** The argument of a field that does not declare one. It takes anything, so that none must. */
// deno-lint-ignore no-explicit-any
export type Untyped = any;

/** A field's data and flags. */
export interface QueryStatus<T> {
  /** The data. Changing it, in place too, writes to the cache. */
  data: T;
  /** Whether the first fetch for this argument is in flight. */
  readonly isLoading: boolean;
  /** Whether any fetch is in flight. */
  readonly isFetching: boolean;
  /** Whether there is data, and the last fetch did not fail. */
  readonly isSuccess: boolean;
  /** Whether the last fetch failed. */
  readonly isError: boolean;
  /** The message of that failure. */
  readonly error: string | null;
}

/** Options of one call of `.query()`. */
export interface QueryCallOptions<T> {
  /** Fetches even if the data is fresh. */
  force?: boolean;
  /** How long data is fresh, in milliseconds. */
  staleTime?: number;
  /** What shows while this call loads. */
  placeholderData?: T | ((previous: T | undefined) => T | undefined);
}

/** A field that fetches its data. */
export interface Query<T, Arg = Untyped> extends QueryStatus<T> {
  /**
   * Shows the data for `arg`, or for the last one, and fetches it unless it is fresh. Rejects with
   * a failure. While `enabled` or `dependsOn` forbids it, it does nothing and gives undefined.
   */
  query(arg?: Arg, options?: QueryCallOptions<T>): Promise<T | undefined>;
  /** Fetches again with the last argument. */
  refetch(): Promise<T | undefined>;
  /** Replaces the data. */
  set(data: T): void;
}

/** Where an infinite field has got to. */
export interface PageStatus {
  /** The cursor of the next page. It starts as null. */
  readonly cursor: string | null;
  /** Whether there may be another page. */
  readonly hasMore: boolean;
}

/** The state of a realtime field's subscription. */
export type ConnectionStatus = "connecting" | "connected" | "disconnected" | "reconnecting";

/** The types of the other kinds of query field. */
export declare namespace Query {
  /** A field that loads page by page. */
  export interface Infinite<T, Arg = Untyped> extends Query<T, Arg>, PageStatus {
    /** Appends the next page, if there is one. */
    nextFetch(): Promise<T | undefined>;
    /** Steps back one page, and fetches what remains. It does nothing on the first page. */
    previousFetch(): Promise<T | undefined>;
  }

  /** A field that a subscription keeps up to date after its first fetch. */
  export interface Realtime<T, Arg = Untyped> extends Query<T, Arg> {
    /** What the subscription last reported. */
    readonly connectionStatus: ConnectionStatus;
    /** Whether that is `"connected"`. */
    readonly isConnected: boolean;
    /** Ends the subscription, until the next `.query()`. */
    unsubscribe(): void;
  }

  /** A field that components wait for. */
  export type Suspense<T, Arg = Untyped> = Query<NonNullable<T>, Arg>;

  /** An infinite field that components wait for. */
  export type SuspenseInfinite<T, Arg = Untyped> = Infinite<NonNullable<T>, Arg>;
}

/** The second argument of a `queryFn`. */
export interface QueryContext<Status> {
  /** A snapshot of the field. */
  readonly state: Readonly<Status>;
  /** The live model, for reading the field's siblings. */
  readonly model: Untyped;
  /** Aborts when the result is no longer wanted. */
  readonly signal: AbortSignal;
}

/** What all three kinds of query field take. */
export interface FieldOptions<T> extends CacheOptions {
  /** The data until some arrives. */
  initialData: T;
  /** Another name for `gcTime`. */
  cacheTime?: number;
  /** What shows while an argument loads for the first time, such as {@linkcode keepPreviousData}. */
  placeholderData?: NoInfer<T> | ((previous: NoInfer<T> | undefined) => NoInfer<T> | undefined);
  /** While this gives false, nothing is fetched. */
  enabled?: (state: Untyped) => boolean;
  /** Nothing is fetched until this gives a query field that succeeded, or another truthy value. */
  dependsOn?: (state: Untyped) => unknown;
  /** The pause between polls in milliseconds, or a function that gives it. Default: false. */
  refetchInterval?: number | false | ((data: NoInfer<T>, error?: unknown) => number | false);
  /** Makes components that read the field suspend during its first load, and throw its failure. */
  suspense?: boolean;
}

/** Options for {@linkcode query}. */
export interface QueryOptions<T, Arg> extends FieldOptions<T> {
  /** Gets the data, or throws. */
  queryFn(arg: Arg, context: QueryContext<QueryStatus<NoInfer<T>>>): T | PromiseLike<T>;
}

/** One page, as an infinite field's `queryFn` returns it. */
export interface Page<T> {
  /** What to append. */
  data: T;
  /** The cursor of the next page. */
  cursor?: string | null;
  /** Whether there is a next page. Default: whether there is a cursor. */
  hasMore?: boolean;
}

/** Options for `query.infinite`. */
export interface InfiniteQueryOptions<T, Arg> extends FieldOptions<T> {
  /** Gets the page at `context.state.cursor`. Bare data counts as the last page. */
  queryFn(
    arg: Arg,
    context: QueryContext<QueryStatus<NoInfer<T>> & PageStatus>,
  ): NoInfer<T> | Page<T> | PromiseLike<NoInfer<T> | Page<T>>;
}

/** How a subscription reports to its field. After its cleanup they do nothing. */
export interface RealtimeCallbacks<T> {
  /** Replaces the data by what `updater` makes of it. */
  update(updater: (previous: T) => T): void;
  /** Replaces the data. */
  set(data: T): void;
  /** Runs `queryFn` again. */
  refetch(): void;
  /** Sets `connectionStatus`. */
  onStatus(status: ConnectionStatus): void;
  /** Sets `error`, until data arrives or the subscription reconnects. */
  onError(error: unknown): void;
}

/** Options for `query.realtime`. */
export interface RealtimeQueryOptions<T, Arg> extends QueryOptions<T, Arg> {
  /** Starts the subscription for `arg` once its fetch has succeeded, and returns its cleanup. */
  subscribe(callbacks: RealtimeCallbacks<NoInfer<T>>, arg: Arg): () => void;
}

/** The type of {@linkcode query}. */
export interface QueryFactory {
  /** Declares a field of a `model` that fetches its data. */
  <T, Arg = Untyped>(options: QueryOptions<T, Arg> & { suspense: true }): Query.Suspense<T, Arg>;
  /** Declares a field of a `model` that fetches its data. */
  <T, Arg = Untyped>(options: QueryOptions<T, Arg>): Query<T, Arg>;
  /** Declares a field that loads page by page. */
  infinite<T, Arg = Untyped>(
    options: InfiniteQueryOptions<T, Arg> & { suspense: true },
  ): Query.SuspenseInfinite<T, Arg>;
  /** Declares a field that loads page by page. */
  infinite<T, Arg = Untyped>(options: InfiniteQueryOptions<T, Arg>): Query.Infinite<T, Arg>;
  /** Declares a field that a subscription keeps up to date. */
  realtime<T, Arg = Untyped>(options: RealtimeQueryOptions<T, Arg>): Query.Realtime<T, Arg>;
}

function declareField(Kind: typeof QueryField) {
  return (options: Untyped): Untyped => {
    const { queryFn, subscribe, enabled, dependsOn } = options ?? {};
    functionsOf({
      queryFn,
      ...Kind === RealtimeField && { subscribe },
      ...enabled !== undefined && { enabled },
      ...dependsOn !== undefined && { dependsOn },
    }, "declare query");
    return new Field((model, key) => new Kind(model, key, options).attach());
  };
}

/** Declares a field of a `model` that fetches its data. */
export const query: QueryFactory = /* @__PURE__ */ Object.assign(
  /* @__PURE__ */ declareField(QueryField),
  {
    infinite: /* @__PURE__ */ declareField(InfiniteField),
    realtime: /* @__PURE__ */ declareField(RealtimeField),
  },
);

/** A `placeholderData` that keeps the last argument's data in view while the next one loads. */
export function keepPreviousData<T>(previous: T | undefined): T | undefined {
  return previous;
}
