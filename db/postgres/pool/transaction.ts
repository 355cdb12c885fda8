import { show } from "../codecs/codec.ts";
import { PostgresError, TransactionError, withCallerStack } from "../errors.ts";
import { Cursor } from "../session/cursor.ts";
import type { ExchangeLimits } from "../session/exchange.ts";
import type { QueryResult, Request } from "../session/execute.ts";
import { type Session, wasOutdated } from "../session/session.ts";
import { backoff, Lock, sleep, within } from "../waiting.ts";
import { checkChoice, checkInteger, checkOptionNames } from "./options.ts";
import type { Transaction, TransactionOptions } from "./queryable.ts";
import { type Defaults, limitsOf } from "./request.ts";
import { Runner } from "./runner.ts";
import { resume, start } from "./started.ts";

const ISOLATIONS = ["read committed", "repeatable read", "serializable"];
const SERIALIZATION_FAILURE = "40001";
const DEADLOCK = "40P01";
const OUTER_OPTIONS = ["isolation", "readOnly", "deferrable", "retries"] as const;

type Callback<T> = (tx: Transaction) => T | Promise<T>;

/**
 * A session in one caller's hands: a reserved connection, a transaction or a savepoint. While a
 * scope inside it is open, its own statements wait, or that scope's rollback would undo them too.
 */
export class Scope extends Runner implements Transaction {
  readonly depth: number;
  protected readonly session: Session;
  protected ended = false;
  #parent: Scope | undefined;
  #inner = new Lock();
  /** How many transactions had ended on the connection when this one began. */
  #endsBefore: number;

  constructor(session: Session, defaults: Defaults, depth: number, parent?: Scope) {
    super(defaults);
    this.session = session;
    this.depth = depth;
    this.#parent = parent;
    this.#endsBefore = parent?.depth
      ? parent.#endsBefore
      : session.connection.transactionEnds.count;
  }

  get #open(): boolean {
    return !this.ended && (!this.#parent || this.#parent.#open);
  }

  #assertOpen(): void {
    if (!this.#open) {
      throw new TransactionError(
        this.depth === 0
          ? "Cannot use the connection: it has been released"
          : "Cannot use the transaction: it has ended; await every statement inside its callback",
      );
    }
    this.#assertSameTransaction();
  }

  #assertSameTransaction(): void {
    const { status, transactionEnds, closed } = this.session.connection;
    const over = status === "idle" || transactionEnds.count !== this.#endsBefore;
    if (this.depth > 0 && over && !closed) {
      throw new TransactionError(
        "Cannot use the transaction: a COMMIT or ROLLBACK statement ended it; return or throw instead",
      );
    }
  }

  #turn(signal: AbortSignal | undefined): Promise<void> | undefined {
    const timeout = this.defaults.connectionTimeout;
    const onTimeout = () =>
      new TransactionError(
        `Cannot run query: a nested transaction has held the connection for ${timeout} ms; ` +
          "inside its callback, use the callback's argument and not the outer one",
      );
    return this.#inner.acquire({ signal, timeout, onTimeout });
  }

  /** Starts `task` when no inner scope is open. The session keeps the order from there on. */
  protected use<T>(limits: ExchangeLimits, task: (session: Session) => Promise<T>): Promise<T> {
    const begin = () => {
      this.#assertOpen();
      return task(this.session);
    };
    if (!this.#inner.held) return begin();
    return this.#turn(limits.signal)!.then(() => {
      try {
        return begin();
      } finally {
        this.#inner.release();
      }
    });
  }

  protected run(request: Request): Promise<QueryResult<unknown>> {
    // Outside a transaction a statement may be run again, which must not change the order.
    if (this.depth === 0) request.pipelined = false;
    return this.use(request, (session) => session.query(request));
  }

  protected hold<T>(
    limits: ExchangeLimits,
    generate: (session: Session) => AsyncGenerator<T, void>,
  ): AsyncGenerator<T, void> {
    return resume(() => this.use(limits, (session) => start(generate(session))));
  }

  async *batches(request: Request, size: number): AsyncGenerator<unknown[], void> {
    const { session } = this;
    const limits = { timeout: request.timeout };
    // A portal needs a transaction to live in.
    const owns = this.depth === 0 &&
      await this.use(
        request,
        () => session.alone(request, () => session.connection.status === "idle"),
      );
    if (owns) await this.use(request, () => session.script("begin", limits));
    const cursor = new Cursor(session, request);
    let failed = false;
    try {
      while (!cursor.done) yield await this.use(request, () => cursor.read(size));
    } catch (error) {
      failed = true;
      throw error;
    } finally {
      if (this.#open) {
        const undo = failed || request.signal?.aborted;
        const end = owns ? session.script(undo ? "rollback" : "commit", limits) : cursor.close();
        await (undo ? end.catch(() => {}) : end);
      }
    }
  }

  async transaction<T>(callback: Callback<T>, options: TransactionOptions = {}): Promise<T> {
    const begin = beginOf(callback, options);
    const limits = limitsOf(options, this.defaults);
    await this.#turn(limits.signal);
    try {
      this.#assertOpen();
      const { session } = this;
      // A reserved connection may be in a transaction that its holder began by hand.
      if (this.depth === 0) await session.alone(limits, () => {});
      if (this.depth === 0 && session.connection.status === "idle") {
        return await withRetries(options, async () => {
          await session.script(begin, { timeout: limits.timeout });
          return await this.enclose(callback, limits);
        });
      }
      const misplaced = OUTER_OPTIONS.find((name) => options[name] !== undefined);
      if (misplaced) {
        throw new TypeError(
          `Cannot start savepoint: "${misplaced}" must be set on the outermost transaction`,
        );
      }
      const savepoint = `weft_${this.depth}`;
      await session.script(`savepoint ${savepoint}`, { timeout: limits.timeout });
      return await this.enclose(callback, limits, savepoint);
    } finally {
      this.#inner.release();
    }
  }

  /** Runs the callback in the transaction or savepoint that has just begun, and ends that. */
  async enclose<T>(
    callback: Callback<T>,
    { signal, timeout }: ExchangeLimits,
    savepoint?: string,
  ): Promise<T> {
    const { session } = this;
    const { connection } = session;
    const defaults = { ...this.defaults, signal, timeout };
    const inner = new Scope(session, defaults, this.depth + 1, this);
    const limits = { timeout };
    let result;
    try {
      signal?.throwIfAborted();
      inner.#assertOpen();
      result = await within(callback(inner), { signal });
      // What the callback started and did not await belongs to the transaction too.
      await inner.#turn(signal);
      inner.#assertOpen();
      inner.ended = true;
      inner.#inner.release();
      if (session.busy) await session.alone({ signal, timeout }, () => {});
      inner.#assertSameTransaction();
      if (connection.status === "failed") throw rolledBack(connection.lastError);
    } catch (error) {
      inner.ended = true;
      // An outer scope that has ended has rolled back, and the session may be another caller's.
      if (this.#open) {
        const undo = savepoint ? `rollback to ${savepoint}; release ${savepoint}` : "rollback";
        await session.script(undo, limits).catch(() => connection.onClose(error));
      }
      throw error;
    }
    try {
      this.#assertOpen();
      const tag = await session.script(savepoint ? `release ${savepoint}` : "commit", limits);
      if (tag === "ROLLBACK") throw rolledBack(connection.lastError);
      return result;
    } catch (error) {
      throw withCallerStack(error);
    }
  }
}

function rolledBack(cause: PostgresError | undefined): TransactionError {
  return new TransactionError(
    `Cannot commit: a statement failed (${cause?.message}) and the callback went on, so all was ` +
      "rolled back; put a statement that may fail in a nested transaction",
    { cause },
  );
}

/** Checks the arguments of `transaction`, and gives its BEGIN. */
export function beginOf(callback: unknown, options: TransactionOptions): string {
  if (typeof callback !== "function") {
    throw new TypeError(
      `Cannot start transaction: it takes a function, received ${show(callback)}`,
    );
  }
  checkOptionNames("start transaction", options);
  const { isolation, readOnly, deferrable, retries = 0 } = options;
  checkChoice("start transaction", "isolation", isolation, ISOLATIONS);
  checkInteger("start transaction", "retries", retries, 0);
  let text = "begin";
  if (isolation) text += ` isolation level ${isolation}`;
  if (readOnly !== undefined) text += readOnly ? " read only" : " read write";
  if (deferrable) text += " deferrable";
  return text;
}

/** Looks through `cause` too, since layers above the driver wrap its errors. */
function isTransient(error: unknown): boolean {
  for (let depth = 0; error instanceof Error && depth < 8; depth++, error = error.cause) {
    if (error instanceof PostgresError) {
      return error.code === SERIALIZATION_FAILURE || error.code === DEADLOCK || wasOutdated(error);
    }
  }
  return false;
}

export async function withRetries<T>(
  { retries = 0, signal }: TransactionOptions,
  attempt: () => Promise<T>,
): Promise<T> {
  for (let failures = 0;; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (failures >= retries || !isTransient(error)) throw error;
    }
    await sleep(backoff(failures, 10, 1000), signal);
  }
}
