import type { Issue } from "./validation.ts";

/** What is known about a failure besides its status and body. */
export interface FetchErrorOptions {
  /** The response's reason phrase. */
  statusText?: string;
  /** The response's headers. */
  headers?: Headers;
  /** The underlying failure. */
  cause?: unknown;
}

/** The base class of every failure that the client reports. */
export class FetchError extends Error {
  /** The name of the class. */
  override name = "FetchError";
  /** The HTTP status of an error response. It is 0 for every other failure. */
  declare readonly status: number;
  /** The response's reason phrase, which HTTP/2 and HTTP/3 leave empty. */
  declare readonly statusText: string;
  /** The response's body: parsed if it is JSON, else its text. */
  declare readonly body?: unknown;
  /** The response's headers, if one arrived. */
  declare readonly headers?: Headers;
  /** How long the server's `Retry-After` header asked the client to wait. */
  declare readonly retryAfterMs?: number;

  /** Creates an error. {@linkcode createErrorFromStatus} picks the subclass for a status. */
  constructor(message: string, status = 0, body?: unknown, options: FetchErrorOptions = {}) {
    super(message, options);
    this.status = status;
    this.statusText = options.statusText ?? "";
    this.body = body;
    this.headers = options.headers;
    this.retryAfterMs = parseRetryAfter(options.headers?.get("retry-after") ?? "");
  }
}

function parseRetryAfter(value: string): number | undefined {
  if (/^\d+$/.test(value)) return Number(value) * 1000;
  // Date.parse finds a date in almost anything, so the text must look like an HTTP date first.
  if (!/ \d\d:\d\d:\d\d /.test(value)) return;
  // The oldest of the three forms leaves its zone unsaid.
  const date = Date.parse(value.replace(/( GMT)?$/, " GMT"));
  return Number.isNaN(date) ? undefined : Math.max(0, date - Date.now());
}

/** The connection could not be made, or broke before the response was complete. */
export class NetworkError extends FetchError {
  /** The name of the class. */
  override name = "NetworkError";
}

/** An attempt outlasted `timeoutMs`, or a stream was silent for `idleTimeoutMs`. */
export class TimeoutError extends FetchError {
  /** The name of the class. */
  override name = "TimeoutError";
}

/** The caller's signal was aborted. `cause` is the signal's reason. */
export class AbortError extends FetchError {
  /** The name of the class. */
  override name = "AbortError";
}

/** A successful response has a body that is malformed or over its size limit. */
export class ParseError extends FetchError {
  /** The name of the class. */
  override name = "ParseError";
}

/** A successful response does not match the request's `schema`. `body` is what was received. */
export class ResponseValidationError extends FetchError {
  /** The name of the class. */
  override name = "ResponseValidationError";
  /** What the schema found wrong. */
  declare readonly issues: readonly Issue[];

  /** Creates the error from a schema's issues. */
  constructor(message: string, body: unknown, issues: readonly Issue[]) {
    super(message, 0, body);
    this.issues = issues;
  }
}
