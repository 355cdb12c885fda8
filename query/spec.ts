import { type DescriptorEntity, type QueryDescriptor, send, type Source } from "./descriptor.ts";

/** How an entry is fetched and kept. A client has defaults, which each query can override. */
export interface CacheOptions {
  /** How long data is fresh, in ms. Default: 0. */
  staleTime?: number;
  /** How long an entry that nobody watches is kept, in ms. Default: five minutes. */
  gcTime?: number;
  /**
   * How often a failed fetch is repeated, or a function that decides after each failure. A number
   * does not repeat a 4xx other than 408 and 429. Default: 0.
   */
  retry?: number | ((failures: number, error: unknown) => boolean);
  /** The wait before a retry, in ms. Default: one second, doubling up to 30. */
  retryDelay?: number | ((failures: number, error: unknown) => number);
  /** How long a server render waits for the query, in ms. Default: 300. */
  ssrTimeout?: number;
}

/** What a fetch function is given. */
export interface FetchContext<T = unknown> {
  /** Aborts when the result is no longer wanted. */
  readonly signal: AbortSignal;
  /** The entry's confirmed data so far. */
  readonly data: T | undefined;
}

/** Names an entry and says how to fill it. Specs with one key and source share the entry. */
export interface QuerySpec<T> extends CacheOptions {
  /** The entry's name. `queryKey` makes one from arguments. */
  key: string;
  /** Gets the data, or throws. */
  fetch?(context: FetchContext): T | PromiseLike<T>;
  /** More names that `invalidate` finds the entry by. Many entries can share one. */
  tags?: readonly string[];
  /** The client whose writes and live events concern the entry. */
  source?: Source;
  /** The rows that the data holds. */
  entity?: DescriptorEntity;
  /** Set by `paged`: the data is `{ pages, pageParams }`. */
  paging?: object;
  /** `false` keeps the entry out of `dehydrate`, for a key that means nothing elsewhere. */
  dehydrate?: boolean;
  /** Called with the confirmed data after a fetch or a `setData`. Throwing fails the fetch. */
  onData?(data: NoInfer<T>): void;
}

/** A query: a descriptor, or a key with a fetch function. */
export type QueryTarget<T, E = unknown> = QueryDescriptor<T, E> | QuerySpec<T>;

/** The spec that a target stands for. */
export function specOf<T>(target: string | QueryTarget<T>): QuerySpec<T> {
  if (typeof target === "string") return { key: target };
  if (typeof target?.key !== "string") {
    throw new TypeError(
      `Cannot read a query: it must have a string key, received ${target}`,
    );
  }
  if (!("send" in target)) return target;
  const { key, source, entity } = target;
  return { key, source, entity, fetch: ({ signal }) => send(target, signal) };
}

/** What the views of an entry have in common. Each has its own `staleTime`. */
const SHARED_OPTIONS = ["gcTime", "retry", "retryDelay", "ssrTimeout"] as const;

/** Throws for a duration or a count that is none. */
export function checkOptions(options: object): void {
  for (const name of [...SHARED_OPTIONS, "staleTime", "debounce", "refetchInterval"]) {
    const value = (options as Record<string, unknown>)[name] ?? 0;
    const isValid = typeof value === "number"
      ? value >= 0
      : /^re/.test(name) && (value === false || typeof value === "function");
    if (!isValid) {
      throw new RangeError(`Cannot set "${name}": it must be at least 0, received ${value}`);
    }
  }
}

/** The spec of `target` under a caller's options, whose `key` becomes one more tag. */
export function configure<T>(
  target: QueryTarget<T>,
  options: CacheOptions & { key?: string },
): QuerySpec<T> {
  const spec = { ...specOf(target) };
  for (const name of SHARED_OPTIONS) spec[name] = (options[name] ?? spec[name]) as number;
  if (options.key) spec.tags = [...spec.tags ?? [], options.key];
  return spec;
}
