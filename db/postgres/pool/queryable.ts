import type { SqlFragment } from "../../sql/fragment.ts";
import type { ValueModes } from "../codecs/codec.ts";
import type { RowSource } from "../session/copy_rows.ts";
import type { QueryResult } from "../session/execute.ts";

/** What ends a statement early. Both cancel it on the server. */
export interface CancelOptions {
  /** Rejects with the signal's reason. A statement that has ended by then keeps its result. */
  signal?: AbortSignal;
  /**
   * Milliseconds that it may run, in place of the pool's `queryTimeout`; 0 is no limit. It limits
   * each batch of a stream, and the time that a COPY goes without progress.
   */
  timeout?: number;
}

/** The options of `query`. */
export interface QueryOptions extends CancelOptions, ValueModes {
  /** Lets the pool send it to a healthy replica. Transactions and reservations stay where they are. */
  replica?: boolean;
  /** With `"array"`, each row is an array of its values. Default `"object"`. */
  rowMode?: "object" | "array";
}

/** The options of `stream`. */
export interface StreamOptions extends QueryOptions {
  /** How many rows are fetched, and held, at a time. Default 1,000. */
  batchSize?: number;
}

/** The options of `copyRows`. */
export interface CopyRowsOptions extends CancelOptions {
  /** The table's schema. Default: the search path. */
  schema?: string;
}

/** The options of `transaction`. A savepoint takes only `signal` and `timeout`. */
export interface TransactionOptions {
  /** Default: the server's, which is normally `"read committed"`. */
  isolation?: "read committed" | "repeatable read" | "serializable";
  /** Refuses writes. */
  readOnly?: boolean;
  /** For serializable read-only transactions: waits for a snapshot that cannot fail. */
  deferrable?: boolean;
  /** How often to run the callback again after a serialization failure or deadlock. Default 0. */
  retries?: number;
  /** Cancels the running statement and rolls back, unless COMMIT has been sent. */
  signal?: AbortSignal;
  /** The default `timeout` of each of its statements. */
  timeout?: number;
}

/** Data for `copyFrom`, in the format that the statement names. Text is sent as UTF-8. */
export type CopySource =
  | string
  | Uint8Array
  | Iterable<string | Uint8Array>
  | AsyncIterable<string | Uint8Array>;

/** What a pool, a transaction and a reserved connection can all do. */
export interface Queryable {
  /** Runs one statement. Each parameter is encoded by the type that the server infers for it. */
  query<Row = Record<string, unknown>>(
    sql: SqlFragment,
    options?: QueryOptions,
  ): Promise<QueryResult<Row>>;
  /** Runs one statement whose parameters are `$1`, `$2` and so on. */
  query<Row = Record<string, unknown>>(
    text: string,
    params?: readonly unknown[],
    options?: QueryOptions,
  ): Promise<QueryResult<Row>>;
  /** Runs any number of statements, with no parameters and no results, as one implicit transaction. */
  script(text: string | SqlFragment, options?: CancelOptions): Promise<void>;
  /** Yields rows in bounded memory. It holds a connection and a transaction until the loop ends. */
  stream<Row = Record<string, unknown>>(
    sql: SqlFragment,
    options?: StreamOptions,
  ): AsyncGenerator<Row, void>;
  /** Yields the rows of a statement whose parameters are `$1`, `$2` and so on. */
  stream<Row = Record<string, unknown>>(
    text: string,
    params?: readonly unknown[],
    options?: StreamOptions,
  ): AsyncGenerator<Row, void>;
  /** Runs `COPY ... FROM STDIN` and gives the number of rows. If the source throws, none are kept. */
  copyFrom(
    statement: string | SqlFragment,
    source: CopySource,
    options?: CancelOptions,
  ): Promise<number>;
  /** Runs `COPY ... TO STDOUT` and yields its bytes no faster than they are read. */
  copyTo(
    statement: string | SqlFragment,
    options?: CancelOptions,
  ): AsyncGenerator<Uint8Array, void>;
  /** Inserts rows of JavaScript values by COPY, all or none, and gives their number. */
  copyRows(
    table: string,
    columns: readonly string[],
    rows: RowSource,
    options?: CopyRowsOptions,
  ): Promise<number>;
  /** Commits if `callback` returns, and rolls back if it throws. In a transaction, it is a savepoint. */
  transaction<T>(
    callback: (tx: Transaction) => T | Promise<T>,
    options?: TransactionOptions,
  ): Promise<T>;
}

/** An open transaction or savepoint. It refuses statements once its callback has ended. */
export interface Transaction extends Queryable {
  /** 1 for a transaction, and one more for each savepoint. */
  readonly depth: number;
}

/** A connection that one caller has to itself, for session state such as advisory locks. */
export interface ReservedConnection extends Queryable, Disposable {
  /** Whether a pooler is in between, in which case session state may not last. */
  readonly pooled: boolean;
  /**
   * Gives it back once its statements have ended. An open transaction is rolled back; other session
   * state stays, unless `discard` closes the connection. Later calls do nothing.
   */
  release(options?: { discard?: boolean }): void;
}
