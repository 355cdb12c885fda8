// What a chunk's queries are declared with, and what they become.
import type { Mutation, Pages, Unwrapped } from "@weft/query";
import type { QuerySource } from "../query_handle.ts";

/** Whatever a declaration leaves without a type. */
// deno-lint-ignore no-explicit-any
export type Untyped = any;

/** `this` in the `fn` of a query or an infinite query. */
export interface ChunkFetchContext {
  /** Aborts when the result is no longer wanted. */
  readonly signal: AbortSignal;
}

/** Declares a query that is cached by its arguments. */
export interface QueryDefinition {
  /** The kind of declaration. */
  type: "query";
  /** Gets the data, or throws. */
  fn(this: ChunkFetchContext, ...args: Untyped[]): unknown;
  /** How long data is fresh, in milliseconds. Default: 30,000. */
  cacheTime?: number;
}

/** Declares a write. */
export interface MutationDefinition {
  /** The kind of declaration. */
  type: "mutation";
  /** Makes the write, or throws. */
  fn(...args: Untyped[]): unknown;
}

/** Declares a query that loads page by page. */
export interface InfiniteQueryDefinition {
  /** The kind of declaration. */
  type: "infiniteQuery";
  /** Gets one page, or throws. */
  fn(this: ChunkFetchContext, param: Untyped): unknown;
  /** What the first page is asked for with. */
  initialPageParam: unknown;
  /** What asks for the page after the last, or null or undefined at the end. */
  getNextPageParam(lastPage: Untyped, allPages: Untyped[]): unknown;
  /** How long the pages are fresh, in milliseconds. Default: 30,000. */
  cacheTime?: number;
}

/** Declarations, by name. */
export type QueryDefinitions = Record<
  string,
  QueryDefinition | MutationDefinition | InfiniteQueryDefinition
>;

/** The state of one cache entry. It is live: views and effects that read it follow it. */
export interface ChunkQueryState<Data> {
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
  /** When the data arrived, in milliseconds since the epoch. */
  readonly fetchedAt: number | null;
}

/** A chunk's query. */
export interface ChunkQuery<Args extends unknown[], Data> extends QuerySource<Args, Data> {
  /** Gives the cached data if it is fresh, and fetches otherwise. Equal calls share a request. */
  (...args: Args): Promise<Data>;
  /** What it is, for hooks. */
  readonly kind: "chunkQuery";
  /** The live state of the entry for these arguments. */
  getState(...args: Args): ChunkQueryState<Data>;
  /** Fetches, however fresh the data. */
  refetch(...args: Args): Promise<Data>;
  /** Empties one entry. A component that shows it fetches again. */
  invalidate(...args: Args): void;
  /** Empties all entries. */
  invalidateAll(): void;
}

/** A chunk's mutation. */
export interface ChunkMutation<Args extends unknown[], Data> {
  /** Makes the write. Rejects with its failure. */
  (...args: Args): Promise<Data>;
  /** What it is, for hooks. */
  readonly kind: "chunkMutation";
  /** The live state of the last call. */
  readonly state: Mutation<Args, Data>;
  /** Goes back to idle. */
  reset(): void;
}

/** The live state of an infinite query. While only a further page is in flight, it is not pending. */
export interface ChunkInfiniteState<Page, Param> extends ChunkQueryState<Pages<Page, Param>> {
  /** The pages so far. */
  readonly pages: Page[];
  /** What each was asked for with. */
  readonly pageParams: Param[];
  /** Whether there is a page after the last. */
  readonly hasNextPage: boolean;
  /** Whether that page is in flight. */
  readonly isFetchingNextPage: boolean;
}

/** A chunk's infinite query. */
export interface ChunkInfiniteQuery<Page, Param> extends QuerySource<[], Pages<Page, Param>> {
  /** Gives the cached pages if they are fresh, and fetches otherwise. */
  (): Promise<Pages<Page, Param>>;
  /** What it is, for hooks. */
  readonly kind: "chunkInfiniteQuery";
  /** The live state. */
  getState(): ChunkInfiniteState<Page, Param>;
  /** Adds the next page, if there is one. Rejects with a failure. */
  fetchNextPage(): Promise<void>;
  /** Drops all pages, and fetches the first. */
  refetch(): Promise<Pages<Page, Param>>;
  /** Drops all pages. A component that shows them fetches the first again. */
  invalidate(): void;
}

/** What declarations become. */
export type ChunkQueries<Definitions> = {
  readonly [Key in keyof Definitions as string extends Key ? never : Key]: Definitions[Key] extends
    { type: infer Type; fn: (...args: infer Args) => infer Data }
    ? Type extends "query" ? ChunkQuery<Args, Awaited<Data>>
    : Type extends "mutation" ? ChunkMutation<Args, Unwrapped<Awaited<Data>>>
    : ChunkInfiniteQuery<Awaited<Data>, Args[0]>
    : never;
};
