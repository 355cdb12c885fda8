import type { SqlFragment } from "../../sql/fragment.ts";
import { quoteIdentifier } from "../../sql/quote.ts";
import { show } from "../codecs/codec.ts";
import { withCallerStack } from "../errors.ts";
import { copyIn } from "../session/copy_in.ts";
import { copyOut } from "../session/copy_out.ts";
import { copyRows, type RowSource } from "../session/copy_rows.ts";
import type { ExchangeLimits } from "../session/exchange.ts";
import type { QueryResult, Request } from "../session/execute.ts";
import type { Session } from "../session/session.ts";
import { checkInteger, checkOptionNames } from "./options.ts";
import type {
  CancelOptions,
  CopyRowsOptions,
  CopySource,
  Queryable,
  QueryOptions,
  StreamOptions,
  Transaction,
  TransactionOptions,
} from "./queryable.ts";
import {
  assertIterable,
  bytesOf,
  type Defaults,
  limitsOf,
  optionsOf,
  requestOf,
  textOf,
} from "./request.ts";

/** The methods of a Queryable, over the few things in which its three kinds differ. */
export abstract class Runner implements Queryable {
  protected readonly defaults: Defaults;

  constructor(defaults: Defaults) {
    this.defaults = defaults;
  }

  protected abstract run(request: Request, replica: boolean): Promise<QueryResult<unknown>>;
  /** Lends `task` a session. */
  protected abstract use<T>(
    limits: ExchangeLimits,
    task: (session: Session) => Promise<T>,
  ): Promise<T>;
  /** Lends a session for as long as the generator runs. */
  protected abstract hold<T>(
    limits: ExchangeLimits,
    generate: (session: Session) => AsyncGenerator<T, void>,
  ): AsyncGenerator<T, void>;
  protected abstract batches(
    request: Request,
    size: number,
    replica: boolean,
  ): AsyncGenerator<unknown[], void>;
  abstract transaction<T>(
    callback: (tx: Transaction) => T | Promise<T>,
    options?: TransactionOptions,
  ): Promise<T>;

  async query<Row>(
    sql: string | SqlFragment,
    second?: unknown,
    third?: QueryOptions,
  ): Promise<QueryResult<Row>> {
    const options = optionsOf(sql, second, third);
    checkOptionNames("run query", options);
    const request = requestOf(sql, second, options, this.defaults);
    try {
      return await this.run(request, options?.replica === true) as QueryResult<Row>;
    } catch (error) {
      throw withCallerStack(error);
    }
  }

  async *stream<Row>(
    sql: string | SqlFragment,
    second?: unknown,
    third?: StreamOptions,
  ): AsyncGenerator<Row, void> {
    const options = optionsOf(sql, second, third);
    checkOptionNames("stream", options);
    const request = requestOf(sql, second, options, this.defaults);
    const size = checkInteger("stream", "batchSize", options?.batchSize ?? 1000, 1);
    try {
      for await (const batch of this.batches(request, size, options?.replica === true)) {
        for (const row of batch) {
          request.signal?.throwIfAborted();
          yield row as Row;
        }
      }
    } catch (error) {
      throw withCallerStack(error);
    }
  }

  async #use<T>(
    options: CancelOptions | undefined,
    task: (session: Session, limits: ExchangeLimits) => Promise<T>,
  ): Promise<T> {
    const limits = limitsOf(options, this.defaults);
    try {
      return await this.use(limits, (session) => task(session, limits));
    } catch (error) {
      throw withCallerStack(error);
    }
  }

  async script(sql: string | SqlFragment, options?: CancelOptions): Promise<void> {
    const text = textOf(sql);
    checkOptionNames("run script", options);
    await this.#use(options, (session, limits) => session.script(text, limits));
  }

  async copyFrom(
    statement: string | SqlFragment,
    source: CopySource,
    options?: CancelOptions,
  ): Promise<number> {
    const text = textOf(statement);
    checkOptionNames("copy", options);
    assertIterable(source, "the source");
    return await this.#use(
      options,
      (session, limits) =>
        session.alone(limits, () => copyIn(session, text, bytesOf(source), limits)),
    );
  }

  async *copyTo(
    statement: string | SqlFragment,
    options?: CancelOptions,
  ): AsyncGenerator<Uint8Array, void> {
    const text = textOf(statement);
    checkOptionNames("copy", options);
    const limits = limitsOf(options, this.defaults);
    try {
      yield* this.hold(limits, (session) => copyOut(session, text, limits));
    } catch (error) {
      throw withCallerStack(error);
    }
  }

  async copyRows(
    table: string,
    columns: readonly string[],
    rows: RowSource,
    options?: CopyRowsOptions,
  ): Promise<number> {
    if (!Array.isArray(columns) || columns.length === 0) {
      throw new TypeError(
        `Cannot copy: the columns must be one or more names, received ${show(columns)}`,
      );
    }
    checkOptionNames("copy rows", options);
    assertIterable(rows, "the rows");
    const parts = options?.schema === undefined ? [table] : [options.schema, table];
    const name = parts.map(quoteIdentifier).join(".");
    return await this.#use(
      options,
      (session, limits) => copyRows(session, name, columns, rows, limits),
    );
  }
}
