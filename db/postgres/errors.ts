import { DbError } from "./db_error.ts";

/** What the server says in an error or a notice. */
export interface ServerMessage {
  /** `ERROR`, `FATAL`, `WARNING`, `NOTICE` and so on, never translated. */
  readonly severity: string;
  /** The SQLSTATE, such as `23505`. */
  readonly code: string;
  /** The primary message. */
  readonly message: string;
  /** More about the problem. It may quote a row's values. */
  readonly detail?: string;
  /** What to do about it. */
  readonly hint?: string;
  /** Where in the statement the problem is, in characters from 1. */
  readonly position?: number;
  /** Where in `internalQuery` the problem is. */
  readonly internalPosition?: number;
  /** The failed statement, when a function issued it. */
  readonly internalQuery?: string;
  /** The server's call stack. */
  readonly where?: string;
  /** The schema of the object concerned. */
  readonly schema?: string;
  /** The table concerned. */
  readonly table?: string;
  /** The column concerned. */
  readonly column?: string;
  /** The type concerned. */
  readonly dataType?: string;
  /** The constraint or index concerned. */
  readonly constraint?: string;
  /** The file in the server's source. */
  readonly file?: string;
  /** The line in the server's source. */
  readonly line?: number;
  /** The function in the server's source. */
  readonly routine?: string;
}

/** The server refused a statement or a login. It has every field that the server sent. */
export class PostgresError extends Error implements ServerMessage {
  /** Always `PostgresError`. */
  override readonly name = "PostgresError";
  /** `ERROR`, `FATAL`, `WARNING`, `NOTICE` and so on, never translated. */
  declare readonly severity: string;
  /** The SQLSTATE, such as `23505`. */
  declare readonly code: string;
  /** More about the problem. It may quote a row's values. */
  declare readonly detail?: string;
  /** What to do about it. */
  declare readonly hint?: string;
  /** Where in the statement the problem is, in characters from 1. */
  declare readonly position?: number;
  /** Where in `internalQuery` the problem is. */
  declare readonly internalPosition?: number;
  /** The failed statement, when a function issued it. */
  declare readonly internalQuery?: string;
  /** The server's call stack. */
  declare readonly where?: string;
  /** The schema of the object concerned. */
  declare readonly schema?: string;
  /** The table concerned. */
  declare readonly table?: string;
  /** The column concerned. */
  declare readonly column?: string;
  /** The type concerned. */
  declare readonly dataType?: string;
  /** The constraint or index concerned. */
  declare readonly constraint?: string;
  /** The file in the server's source. */
  declare readonly file?: string;
  /** The line in the server's source. */
  declare readonly line?: number;
  /** The function in the server's source. */
  declare readonly routine?: string;

  /** Copies the server's fields. */
  constructor(fields: ServerMessage) {
    const { message, ...rest } = fields;
    super(message);
    Object.assign(this, rest);
  }
}

/** Why a connection could not be had or kept. */
export type ConnectionErrorCode =
  | "CONNECT_FAILED"
  | "CONNECT_TIMEOUT"
  | "TLS_FAILED"
  | "AUTH_FAILED"
  | "CONNECTION_LOST"
  | "PROTOCOL_VIOLATION"
  | "POOL_TIMEOUT"
  | "POOL_CLOSED"
  | "DIRECT_URL_NEEDED";

/** A connection could not be made, was lost, or did not come free in time. */
export class ConnectionError extends DbError {
  /** Always `ConnectionError`. */
  override readonly name = "ConnectionError";
  /** The kind of failure. */
  declare readonly code: ConnectionErrorCode;
  /** True when the statement may have reached the server, so that a write may have committed. */
  readonly maybeExecuted: boolean;

  /** `maybeExecuted` is false unless given. */
  constructor(
    code: ConnectionErrorCode,
    message: string,
    options: { cause?: unknown; maybeExecuted?: boolean } = {},
  ) {
    super(message, { code, cause: options.cause });
    this.maybeExecuted = options.maybeExecuted ?? false;
  }
}

/** A statement ran for longer than its `timeout`. */
export class QueryTimeoutError extends DbError {
  /** Always `QueryTimeoutError`. */
  override readonly name = "QueryTimeoutError";
  /** The limit, in milliseconds. */
  readonly timeout: number;
  /** False when the server confirmed the cancellation; true when it never answered. */
  readonly maybeExecuted: boolean;

  /** Names the limit and the options that set it. */
  constructor(timeout: number, maybeExecuted: boolean) {
    super(
      `Cannot finish query: it must end within ${timeout} ms ("timeout", or the pool's "queryTimeout")` +
        (maybeExecuted ? "; the server stopped answering, so its outcome is unknown" : ""),
      { code: "QUERY_TIMEOUT" },
    );
    this.timeout = timeout;
    this.maybeExecuted = maybeExecuted;
  }
}

/** Where a {@linkcode ValueError} arose. */
export interface ValuePlace {
  /** The index in the parameters, from 0. */
  index?: number;
  /** The column of a result or of `copyRows`. */
  column?: string;
  /** The index of the row given to `copyRows`, from 0. */
  row?: number;
}

/** A value cannot be stored in its Postgres type, or read into JavaScript, without changing. */
export class ValueError extends Error {
  /** Always `ValueError`. */
  override readonly name = "ValueError";
  /** For a parameter: its index, from 0. */
  readonly index: number | undefined;
  /** For a result or `copyRows`: the column's name. */
  readonly column: string | undefined;
  /** For `copyRows`: the row's index, from 0. */
  readonly row: number | undefined;

  /** Records where the value was. */
  constructor(message: string, place: ValuePlace = {}, options?: ErrorOptions) {
    super(message, options);
    this.index = place.index;
    this.column = place.column;
    this.row = place.row;
  }
}

/** A transaction was misused, or ended in another way than its callback asked for. */
export class TransactionError extends DbError {
  /** Always `TransactionError`. */
  override readonly name = "TransactionError";

  /** Its `code` is `TRANSACTION`. */
  constructor(message: string, options: { cause?: unknown } = {}) {
    super(message, { code: "TRANSACTION", cause: options.cause });
  }
}

export function protocolViolation(problem: string): ConnectionError {
  return new ConnectionError("PROTOCOL_VIOLATION", `Cannot read the server's reply: ${problem}`);
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** One failure can reject many callers, and each needs an error to carry its own stack. */
export function copyOf(error: unknown): unknown {
  if (error instanceof ConnectionError) {
    return new ConnectionError(error.code, error.message, error);
  }
  if (error instanceof PostgresError) {
    return new PostgresError({ ...error, message: error.message });
  }
  return error;
}

/**
 * Errors made in a socket's callback know nothing of the caller. Capturing again after an `await`
 * records the chain of awaiting functions, and costs a query that succeeds nothing.
 */
export function withCallerStack(error: unknown): unknown {
  if (
    error instanceof PostgresError || error instanceof ConnectionError ||
    error instanceof QueryTimeoutError || error instanceof ValueError
  ) Error.captureStackTrace?.(error, withCallerStack);
  return error;
}

/** Calls a user's callback. What it throws or rejects with goes to `onError`, not into the driver. */
export function callSafely<T>(
  callback: ((value: T) => unknown) | undefined,
  value: T,
  onError: (error: unknown) => void = console.error,
): void {
  try {
    const result = callback?.(value);
    if (result instanceof Promise) result.catch(onError);
  } catch (error) {
    onError(error);
  }
}
