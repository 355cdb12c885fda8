import type { AuthStrategy } from "./auth.ts";
import type { FetchError } from "./errors.ts";
import type { QueryParams } from "./query_string.ts";
import type { RetryConfig } from "./retry.ts";
import type { ResponseSchema } from "./validation.ts";

/** Request headers. A value of `undefined` removes one of the client's default headers. */
export type RequestHeaders = Headers | Record<string, string | undefined>;

/** Functions that the client calls along the way. It awaits those that return a promise. */
export interface FetchHooks {
  /** Runs before each attempt, after authentication. It may change the request's headers. */
  beforeRequest?: (request: Request) => unknown;
  /** Runs on each response, of any status. To read the body, clone the response. */
  afterResponse?: (response: Response) => unknown;
  /** Runs once when a call has failed for good, unless the caller aborted it. */
  onError?: (error: FetchError) => unknown;
  /** Runs before the wait for each retry. `attempt` counts from 1. */
  beforeRetry?: (attempt: number, error: FetchError) => unknown;
  /** Runs when a stream first connects. */
  onStreamStart?: () => unknown;
  /** Runs on each value that a stream yields. */
  onStreamChunk?: (chunk: unknown) => unknown;
  /** Runs when a stream that had started ends, for any reason. */
  onStreamEnd?: () => unknown;
}

/** The options that a client sets for all calls, and that one call can override. */
export interface SharedOptions {
  /** Headers to send. A call's are merged over the client's. */
  headers?: RequestHeaders;
  /** The limit on each attempt, its body included. 0 is no limit. Defaults to 30,000. */
  timeoutMs?: number;
  /** Turns retries on. A call's settings are merged over the client's; `false` turns them off. */
  retry?: RetryConfig | false;
  /** The limit on a response's body, after decompression. Defaults to 64 MiB. */
  maxResponseBytes?: number;
  /** Whether a browser sends cookies. */
  credentials?: RequestCredentials;
  /** Further options for the Request, such as `cache`, `redirect` and `keepalive`. */
  init?: Omit<RequestInit, "method" | "headers" | "body" | "signal" | "credentials">;
}

/** The options of a {@linkcode FetchClient}. */
export interface FetchClientConfig extends SharedOptions {
  /** What paths are appended to. A relative one resolves against the page. */
  baseURL?: string;
  /** Other origins that a full URL may name. They get no default headers and no credentials. */
  allowedOrigins?: readonly string[];
  /** Ways to authenticate, applied in order to each attempt. */
  authStrategies?: readonly AuthStrategy[];
  /**
   * Renews the credentials after a 401, and throws if it cannot. Requests that fail together
   * share one call, and each is then sent once more.
   */
  refreshAuth?: () => unknown;
  /** Functions to call along the way. */
  hooks?: FetchHooks;
  /** Sends a request. Defaults to the global `fetch`. */
  fetch?: (request: Request) => Response | Promise<Response>;
}

/** The options of one call. */
export interface RequestOptions<T = unknown> extends SharedOptions {
  /** Parameters to add to the URL. */
  query?: QueryParams;
  /**
   * Sent as JSON, except for FormData, URLSearchParams, a Blob, bytes, a ReadableStream, and a
   * string when this call sets `Content-Type`.
   */
  body?: unknown;
  /** Cancels the call, between attempts too. */
  signal?: AbortSignal;
  /** `false` skips `authStrategies` and `refreshAuth`, as a sign-in or refresh call should. */
  auth?: boolean;
  /** Validates the response's body. The call gives the schema's output. */
  schema?: ResponseSchema<T>;
  /** How to read a successful response. Defaults to JSON, where an empty body is `undefined`. */
  responseType?: "json" | "text" | "blob" | "bytes";
}

/** A successful response. */
export interface FetchResponse<T> {
  /** The body. */
  data: T;
  /** The HTTP status. */
  status: number;
  /** The response's headers. */
  headers: Headers;
}
