import { type Call, DEFAULT_TIMEOUT_MS, prepareCall } from "./call.ts";
import type { FetchClientConfig, FetchResponse, RequestOptions } from "./options.ts";
import { type AuthRefresh, createAuthRefresh } from "./refresh.ts";
import { readBody } from "./response_body.ts";
import { type Result, toResult } from "./result.ts";
import { currentScope } from "./scope.ts";
import { readStream, type StreamingRequestOptions } from "./stream.ts";
import { validate } from "./validation.ts";

const MAX_RESPONSE_BYTES = 64 * 2 ** 20;

/**
 * An HTTP client with timeouts, retries, authentication and streams. `request` throws a
 * {@linkcode FetchError}; the five verbs return a {@linkcode Result} and never reject.
 */
export class FetchClient {
  #config: FetchClientConfig;
  /** A client at module level serves every server render, and visitors must not share a refresh. */
  #refreshes = new WeakMap<object, AuthRefresh>();

  /** Creates a client. It holds no connection and needs no disposal. */
  constructor(config: FetchClientConfig = {}) {
    this.#config = { ...config };
  }

  /** The base URL as it was given, or "". */
  get baseURL(): string {
    return this.#config.baseURL ?? "";
  }

  /** Sends a request and reads its response. A status outside 200-299 throws. */
  async request<T = unknown>(
    method: string,
    path: string,
    options: RequestOptions<T> = {},
  ): Promise<FetchResponse<T>> {
    const call = this.#prepare(method, path, options);
    const { schema, responseType } = options;
    const limit = options.maxResponseBytes ?? this.#config.maxResponseBytes ?? MAX_RESPONSE_BYTES;
    try {
      return await call.send(async (connection) => {
        const { status, headers } = connection.response;
        const body = await readBody(connection, limit, responseType);
        const data = schema ? await validate(schema, body, call.action) : body as T;
        return { data, status, headers };
      });
    } catch (error) {
      return call.fail(error);
    }
  }

  /** Sends a GET. */
  get<T = unknown>(path: string, options?: RequestOptions<T>): Promise<Result<FetchResponse<T>>> {
    return toResult(this.request("GET", path, options));
  }

  /** Sends a POST. */
  post<T = unknown>(
    path: string,
    body?: unknown,
    options?: Omit<RequestOptions<T>, "body">,
  ): Promise<Result<FetchResponse<T>>> {
    return toResult(this.request("POST", path, { ...options, body }));
  }

  /** Sends a PUT. */
  put<T = unknown>(
    path: string,
    body?: unknown,
    options?: Omit<RequestOptions<T>, "body">,
  ): Promise<Result<FetchResponse<T>>> {
    return toResult(this.request("PUT", path, { ...options, body }));
  }

  /** Sends a PATCH. */
  patch<T = unknown>(
    path: string,
    body?: unknown,
    options?: Omit<RequestOptions<T>, "body">,
  ): Promise<Result<FetchResponse<T>>> {
    return toResult(this.request("PATCH", path, { ...options, body }));
  }

  /** Sends a DELETE. */
  delete<T = unknown>(
    path: string,
    options?: RequestOptions<T>,
  ): Promise<Result<FetchResponse<T>>> {
    return toResult(this.request("DELETE", path, options));
  }

  /**
   * Reads server-sent events or NDJSON. It connects when the loop starts, reads only as fast as
   * the loop runs, and closes the connection when the loop is left. Failures throw.
   */
  async *requestStream<T = unknown>(options: StreamingRequestOptions<T>): AsyncGenerator<T, void> {
    yield* readStream(this.#prepare(options.method ?? "GET", options.path, options), options);
  }

  #prepare(method: string, path: string, options: RequestOptions): Call {
    const { refreshAuth, timeoutMs = DEFAULT_TIMEOUT_MS } = this.#config;
    const visitor = currentScope()?.request ?? this;
    if (refreshAuth && !this.#refreshes.has(visitor)) {
      this.#refreshes.set(visitor, createAuthRefresh(refreshAuth, timeoutMs));
    }
    return prepareCall(this.#config, method, path, options, this.#refreshes.get(visitor));
  }
}
