import { FetchError, type FetchErrorOptions } from "./errors.ts";

/** 400: The server cannot make sense of the request. */
export class BadRequestError extends FetchError {
  /** The name of the class. */
  override name = "BadRequestError";
  /** Creates an error with status 400. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 400, body, options);
  }
}

/** 401: Credentials are missing or no longer valid. */
export class UnauthorizedError extends FetchError {
  /** The name of the class. */
  override name = "UnauthorizedError";
  /** Creates an error with status 401. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 401, body, options);
  }
}

/** 403: The caller may not do this. */
export class ForbiddenError extends FetchError {
  /** The name of the class. */
  override name = "ForbiddenError";
  /** Creates an error with status 403. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 403, body, options);
  }
}

/** 404: There is no such resource. */
export class NotFoundError extends FetchError {
  /** The name of the class. */
  override name = "NotFoundError";
  /** Creates an error with status 404. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 404, body, options);
  }
}

/** 409: The request clashes with the resource's current state. */
export class ConflictError extends FetchError {
  /** The name of the class. */
  override name = "ConflictError";
  /** Creates an error with status 409. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 409, body, options);
  }
}

/** 410: The resource was removed for good. */
export class GoneError extends FetchError {
  /** The name of the class. */
  override name = "GoneError";
  /** Creates an error with status 410. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 410, body, options);
  }
}

/** 422: The input failed validation. */
export class UnprocessableEntityError extends FetchError {
  /** The name of the class. */
  override name = "UnprocessableEntityError";
  /** Creates an error with status 422. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 422, body, options);
  }
}

/** 429: Too many requests were sent; see `retryAfterMs`. */
export class RateLimitError extends FetchError {
  /** The name of the class. */
  override name = "RateLimitError";
  /** Creates an error with status 429. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 429, body, options);
  }
}

/** 500: The server failed. */
export class InternalServerError extends FetchError {
  /** The name of the class. */
  override name = "InternalServerError";
  /** Creates an error with status 500. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 500, body, options);
  }
}

/** 503: The server cannot answer for now. */
export class ServiceUnavailableError extends FetchError {
  /** The name of the class. */
  override name = "ServiceUnavailableError";
  /** Creates an error with status 503. */
  constructor(message: string, body?: unknown, options?: FetchErrorOptions) {
    super(message, 503, body, options);
  }
}

const BY_STATUS: Record<number, typeof BadRequestError | undefined> = {
  400: BadRequestError,
  401: UnauthorizedError,
  403: ForbiddenError,
  404: NotFoundError,
  409: ConflictError,
  410: GoneError,
  422: UnprocessableEntityError,
  429: RateLimitError,
  500: InternalServerError,
  503: ServiceUnavailableError,
};

/** Creates the error class of `status`, or a plain {@linkcode FetchError} if it has none. */
export function createErrorFromStatus(
  status: number,
  message: string,
  body?: unknown,
  options?: FetchErrorOptions,
): FetchError {
  const StatusError = BY_STATUS[status];
  return StatusError
    ? new StatusError(message, body, options)
    : new FetchError(message, status, body, options);
}
