import { type FetchError, NetworkError, TimeoutError } from "./errors.ts";

/** When and how soon a failed request is sent again. */
export interface RetryConfig {
  /** How many more attempts may follow the first. Defaults to 2. */
  retries?: number;
  /** How the wait grows. A function gets the retry's number, from 1. Defaults to exponential. */
  strategy?: "exponential" | "linear" | ((attempt: number, baseBackoff: number) => number);
  /** The first wait. Defaults to 100. */
  backoffMs?: number;
  /** The longest wait. A longer `Retry-After` fails the request at once. Defaults to 60,000. */
  maxDelayMs?: number;
  /** The statuses to retry. Defaults to 429, 500, 502, 503 and 504. */
  retryOn?: readonly number[];
  /** Decides for failures that have no status. Defaults to network failures and timeouts. */
  retryOnError?: (error: FetchError) => boolean;
  /**
   * The methods that are safe to repeat. Others are retried only on 429 or with an
   * `Idempotency-Key` header. Defaults to GET, HEAD, OPTIONS, PUT and DELETE.
   */
  methods?: readonly string[];
}

const IDEMPOTENT = ["GET", "HEAD", "OPTIONS", "PUT", "DELETE"];
const TRANSIENT = [429, 500, 502, 503, 504];

const isInterruption = (error: FetchError) =>
  error instanceof NetworkError || error instanceof TimeoutError;

export function isRepeatable({ methods = IDEMPOTENT }: RetryConfig, method: string): boolean {
  return methods.some((name) => name.toUpperCase() === method);
}

/** The wait before retry number `attempt`, or undefined to give up. No error is a clean end. */
export function retryDelay(
  config: RetryConfig,
  attempt: number,
  error?: FetchError,
): number | undefined {
  const { retries = 2, strategy, backoffMs = 100, maxDelayMs = 60_000 } = config;
  const { retryOn = TRANSIENT, retryOnError = isInterruption } = config;
  if (!(attempt <= retries)) return;
  if (error && !(error.status ? retryOn.includes(error.status) : retryOnError(error))) return;
  const asked = error?.retryAfterMs;
  if (asked !== undefined) return asked > maxDelayMs ? undefined : asked;
  const backoff = typeof strategy === "function"
    ? strategy(attempt, backoffMs)
    : backoffMs * (strategy === "linear" ? attempt : 2 ** (attempt - 1));
  return Math.min(backoff, maxDelayMs);
}
