import { authorize, setHeader } from "./auth.ts";
import { sleep, within } from "./deadline.ts";
import { AbortError, FetchError, NetworkError, TimeoutError } from "./errors.ts";
import type { FetchClientConfig, RequestHeaders, RequestOptions } from "./options.ts";
import { appendQuery } from "./query_string.ts";
import type { AuthRefresh } from "./refresh.ts";
import { encodeBody } from "./request_body.ts";
import { throwStatusError } from "./response_body.ts";
import { isRepeatable, retryDelay } from "./retry.ts";
import { currentScope } from "./scope.ts";
import { resolveTarget, type Target } from "./target.ts";

export const DEFAULT_TIMEOUT_MS = 30_000;
const IDEMPOTENCY_KEY = "idempotency-key";

/** Takes a successful response. Aborting `connection` closes it. */
type Consume<T> = (response: Response, connection: AbortController) => T | Promise<T>;

/** One call of the client: a request that is prepared once and attempted one or more times. */
export class Call {
  /** The method and URL for messages, without the query, which may hold secrets. */
  readonly action: string;
  readonly headers: Headers = new Headers();
  /** False for a stream body, which the first attempt uses up. */
  readonly replayable: boolean;
  readonly config: FetchClientConfig;
  #options: RequestOptions;
  #method: string;
  #target: Target;
  #ownHeaders = new Headers();
  #body?: BodyInit;
  #authenticates: boolean;
  #refresh?: AuthRefresh;
  #idempotencyKey?: string | null;

  constructor(
    config: FetchClientConfig,
    method: string,
    path: string,
    options: RequestOptions,
    refresh?: AuthRefresh,
  ) {
    this.config = config;
    this.#options = options;
    this.#method = method.toUpperCase();
    const { url, trusted } = this.#target = resolveTarget(config, path, currentScope());
    if (options.query) appendQuery(url.searchParams, options.query);
    this.action = `${this.#method} ${url.origin}${url.pathname}`;

    if (trusted) mergeHeaders(this.headers, config.headers);
    mergeHeaders(this.headers, options.headers);
    mergeHeaders(this.#ownHeaders, options.headers);
    this.#body = encodeBody(options.body, this.headers, this.#ownHeaders);
    this.replayable = !(this.#body instanceof ReadableStream);
    this.#authenticates = trusted && options.auth !== false;
    if (this.#authenticates && !refresh?.calling) this.#refresh = refresh;
  }

  /** Makes attempts until one succeeds or no other is allowed. */
  async send<T>(consume: Consume<T>): Promise<T> {
    const { signal } = this.#options;
    let refreshed = false;
    for (let retries = 0;;) {
      signal?.throwIfAborted();
      const recover = this.#refresh?.watch();
      const connection = new AbortController();
      const timeoutMs = this.#options.timeoutMs ?? this.config.timeoutMs ?? DEFAULT_TIMEOUT_MS;
      try {
        return await within(this.#attempt(connection, consume), timeoutMs, this.action, signal);
      } catch (error) {
        connection.abort();
        if (signal?.aborted || !(error instanceof FetchError)) throw error;
        if (error.status === 401 && recover && !refreshed) {
          refreshed = true;
          await recover(error, signal);
          if (this.replayable) continue;
        }
        const delay = this.#retryDelay(++retries, error);
        if (delay === undefined) throw error;
        await this.config.hooks?.beforeRetry?.(retries, error);
        await sleep(delay, signal);
      }
    }
  }

  /** Reports the failure that ends the call, and throws it. */
  async fail(error: unknown): Promise<never> {
    const { signal } = this.#options;
    if (signal?.aborted) {
      const cause = signal.reason;
      const Failure = cause?.name === "TimeoutError" ? TimeoutError : AbortError;
      throw new Failure(`Cannot ${this.action}: its signal was aborted`, 0, undefined, { cause });
    }
    try {
      if (error instanceof FetchError) await this.config.hooks?.onError?.(error);
    } catch (hookError) {
      // A reporter tends to fail when the network does, and must not hide the first failure.
      console.error(hookError);
    }
    throw error;
  }

  async #attempt<T>(connection: AbortController, consume: Consume<T>): Promise<T> {
    const { signal } = connection;
    const request = await this.#createRequest(signal);
    // A slow token function or hook may have outlasted the attempt.
    signal.throwIfAborted();
    // A browser's fetch refuses to run as another object's method.
    const { fetch } = this.#target;
    let response;
    try {
      response = await fetch(request);
    } catch (cause) {
      throw new NetworkError(`Cannot ${this.action}: no response arrived`, 0, undefined, { cause });
    }
    await this.config.hooks?.afterResponse?.(response);
    if (!response.ok) await throwStatusError(response, signal, this.action);
    return await consume(response, connection);
  }

  async #createRequest(signal: AbortSignal): Promise<Request> {
    const { config } = this;
    const { url, trusted } = this.#target;
    const init = {
      ...config.init,
      ...this.#options.init,
      credentials: this.#options.credentials ?? (trusted ? config.credentials : undefined),
      method: this.#method,
      headers: this.headers,
      body: this.#body,
      duplex: this.replayable ? undefined : "half",
      signal,
    };
    const strategies = this.#authenticates && config.authStrategies || [];
    let created;
    const create = (url: URL) => created = new Request(url, init);
    let request = await authorize(strategies, url, this.#ownHeaders, create);
    if (request !== created) request = new Request(request, { signal });
    await config.hooks?.beforeRequest?.(request);

    // A hook that invents a key would invent another for the retry, and so defeat it.
    if (this.#idempotencyKey) request.headers.set(IDEMPOTENCY_KEY, this.#idempotencyKey);
    else this.#idempotencyKey = request.headers.get(IDEMPOTENCY_KEY);
    return request;
  }

  #retryDelay(attempt: number, error: FetchError): number | undefined {
    const { retry = this.config.retry } = this.#options;
    if (!retry || !this.replayable) return;
    const policy = { ...this.config.retry, ...retry };
    // Any other write may have taken effect even though it failed.
    const safe = error.status === 429 || this.#idempotencyKey || isRepeatable(policy, this.#method);
    return safe ? retryDelay(policy, attempt, error) : undefined;
  }
}

function mergeHeaders(target: Headers, headers?: RequestHeaders): void {
  if (!headers) return;
  const entries = Symbol.iterator in headers ? headers as Headers : Object.entries(headers);
  for (const [name, value] of entries) {
    if (value === undefined) target.delete(name);
    else setHeader(target, name, value);
  }
}
