import type { FetchError } from "./errors.ts";
import { type QueryParams, toSearchParams } from "./query_string.ts";
import type { Result } from "./result.ts";
import type { Source } from "./source.ts";

/** Which rows a descriptor reads, so that a cache can follow writes to them. */
export interface DescriptorEntity {
  /** The entity's name in the contract. */
  name: string;
  /** Whether the answer is a list or one row. */
  kind: "list" | "get";
  /** The row's id, for one row. */
  id?: string;
  /** The field that identifies a row. */
  idField: string;
  /** The names of the other entities whose rows the answer includes. */
  includes: readonly string[];
}

/** The options of one sending of a descriptor. */
export interface SendOptions {
  /** Cancels the request. */
  signal?: AbortSignal;
}

/** A request that has not been sent yet. Await it, or give it to `query`. */
export interface QueryDescriptor<T, E = FetchError> extends PromiseLike<Result<T, E>> {
  /** The method, path and sorted parameters, such as `GET:/tasks?a=1`. */
  readonly key: string;
  /** The rows that it reads. */
  readonly entity?: DescriptorEntity;
  /** The client that made it. */
  readonly source?: Source;
  /** Sends a new request. */
  send(options?: SendOptions): Promise<Result<T, E>>;
  /** For a list: the same list, from a cursor. */
  page?(cursor: string): QueryDescriptor<T, E>;
}

/** What a descriptor may carry besides its key. */
export type DescriptorOptions<T, E = FetchError> = Pick<
  QueryDescriptor<T, E>,
  "entity" | "source" | "page"
>;

/**
 * Describes a request without sending it. `send` makes the request, with one of a client's verbs,
 * and the descriptor's result holds the response's body. `query` is for the key only.
 *
 * Each `await` of a GET or HEAD sends it anew. Any other method is sent by the first `await` only.
 */
export function createDescriptor<T, E = FetchError>(
  method: string,
  path: string,
  send: (options: SendOptions) => PromiseLike<Result<{ data: T }, E>>,
  query?: QueryParams,
  options?: DescriptorOptions<T, E>,
): QueryDescriptor<T, E> {
  method = method.toUpperCase();
  const reads = method === "GET" || method === "HEAD";
  let written: Promise<Result<T, E>> | undefined;
  const unwrap = async (options: SendOptions = {}): Promise<Result<T, E>> => {
    const result = await send(options);
    return result.ok ? { ok: true, data: result.data.data } : result;
  };
  return {
    ...options,
    key: `${method}:${withSortedQuery(path, query)}`,
    send: unwrap,
    then: (onResult, onError) => (reads ? unwrap() : written ??= unwrap()).then(onResult, onError),
  };
}

function withSortedQuery(path: string, query?: QueryParams): string {
  const mark = path.indexOf("?");
  if (mark < 0 && !query) return path;
  const params = toSearchParams(query ?? {}, mark < 0 ? "" : path.slice(mark));
  params.sort();
  const search = params.toString();
  return (mark < 0 ? path : path.slice(0, mark)) + (search && `?${search}`);
}
