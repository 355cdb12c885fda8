import { authorize } from "./auth.ts";
import { Connection } from "./connection.ts";
import { sleep, within } from "./deadline.ts";
import { AbortError, FetchError, TimeoutError } from "./errors.ts";
import { type HeaderMap, mergeHeaders } from "./headers.ts";
import type { FetchClientConfig, RequestOptions } from "./options.ts";
import type { AuthRefresh } from "./refresh.ts";
import { encodeBody } from "./request_body.ts";
import { throwStatusError } from "./response_body.ts";
import { isRepeatable, retryDelay } from "./retry.ts";
import { resolveTarget } from "./target.ts";

export const DEFAULT_TIMEOUT_MS = 30_000;
const IDEMPOTENCY_KEY = "idempotency-key";

/** One call of the client: a request that is prepared once and attempted one or more times. */
export interface Call {
  /** The method and URL for messages, without the query, which may hold secrets. */
  action: string;
  headers: HeaderMap;
  /** False for a stream body, which the first attempt uses up. */
  replayable: boolean;
  hooks: FetchClientConfig["hooks"];
  /** Makes attempts until `consume` has taken a successful response, or no other is allowed. */
  send<T>(consume: (connection: Connection) => T | Promise<T>): Promise<T>;
  /** Reports the failure that ends the call, and throws it. */
  fail(error: unknown): Promise<never>;
}

export function prepareCall(
  config: FetchClientConfig,
  method: string,
  path: string,
  options: RequestOptions,
  sharedRefresh?: AuthRefresh,
): Call {
  method = method.toUpperCase();
  const { hooks } = config;
  const { signal, retry = config.retry, timeoutMs = config.timeoutMs ?? DEFAULT_TIMEOUT_MS } =
    options;
  const { url, trusted, fetch } = resolveTarget(config, path, options.query);
  const action = `${method} ${url.origin}${url.pathname}`;
  const defaults = trusted ? config : {};
  const own = mergeHeaders(new Map(), options.headers);
  const headers = mergeHeaders(mergeHeaders(new Map(), defaults.headers), options.headers);
  const body = encodeBody(options.body, headers, own);
  const replayable = !(body instanceof ReadableStream);
  const authenticates = trusted && options.auth !== false;
  const strategies = authenticates && config.authStrategies;
  const refresh = authenticates && !sharedRefresh?.calling ? sharedRefresh : undefined;
  let idempotencyKey: string | null;

  async function attempt<T>(connection: Connection, consume: (it: Connection) => T | Promise<T>) {
    const init = {
      ...config.init,
      ...options.init,
      credentials: options.credentials ?? defaults.credentials,
      method,
      headers: [...headers],
      body,
      duplex: replayable ? undefined : "half",
      signal: connection.signal,
    };
    const request = strategies
      ? await authorize(strategies, url, init, own)
      : new Request(url, init);
    if (hooks?.beforeRequest) await hooks.beforeRequest(request);
    // A hook that invents a key would invent another for the retry, and so defeat it.
    if (idempotencyKey) request.headers.set(IDEMPOTENCY_KEY, idempotencyKey);
    else idempotencyKey = request.headers.get(IDEMPOTENCY_KEY);

    await connection.open(request, fetch);
    if (hooks?.afterResponse) await hooks.afterResponse(connection.response);
    if (!connection.response.ok) await throwStatusError(connection);
    return await consume(connection);
  }

  function delayBefore(retries: number, error: FetchError): number | undefined {
    if (!retry || !replayable) return;
    const policy = { ...config.retry, ...retry };
    // Any other write may have taken effect even though it failed.
    const safe = error.status === 429 || idempotencyKey || isRepeatable(policy, method);
    return safe ? retryDelay(policy, retries, error) : undefined;
  }

  async function send<T>(consume: (connection: Connection) => T | Promise<T>): Promise<T> {
    let refreshed = false;
    for (let retries = 0;;) {
      signal?.throwIfAborted();
      const recover = refresh?.watch();
      const connection = new Connection(action);
      try {
        return await within(attempt(connection, consume), timeoutMs, action, signal);
      } catch (error) {
        connection.close();
        if (signal?.aborted || !(error instanceof FetchError)) throw error;
        if (error.status === 401 && recover && !refreshed) {
          refreshed = true;
          await recover(error, signal);
          if (replayable) continue;
        }
        const delay = delayBefore(++retries, error);
        if (delay === undefined) throw error;
        await hooks?.beforeRetry?.(retries, error);
        await sleep(delay, signal);
      }
    }
  }

  async function fail(error: unknown): Promise<never> {
    if (signal?.aborted) {
      const cause = signal.reason;
      const Failure = cause?.name === "TimeoutError" ? TimeoutError : AbortError;
      throw new Failure(`Cannot ${action}: its signal was aborted`, 0, undefined, { cause });
    }
    try {
      if (error instanceof FetchError) await hooks?.onError?.(error);
    } catch (hookError) {
      // A reporter tends to fail when the network does, and must not hide the first failure.
      console.error(hookError);
    }
    throw error;
  }

  return { action, headers, replayable, hooks, send, fail };
}
