import type { Connector } from "../connect/connector.ts";
import { ConnectionError, copyOf, TransactionError } from "../errors.ts";
import type { QueryResult, Request } from "../session/execute.ts";
import type { Session } from "../session/session.ts";
import { QUICK_MS } from "../session/statement.ts";
import { backoff, Deferred, type Timer } from "../waiting.ts";
import { Detours } from "./detours.ts";
import type { PoolConfig } from "./options.ts";
import { Waiters } from "./waiters.ts";

/** The most statements of different callers that share a connection at a time. */
const MAX_PIPELINE = 64;

/** The connections to one server, at one moment. */
export interface ServerStats {
  /** Open connections. */
  total: number;
  /** Open connections that nobody is using. */
  idle: number;
  /** Connections being opened. */
  connecting: number;
  /** Callers waiting for a connection. */
  waiting: number;
  /** Connections opened so far. Quick growth means that they are being lost. */
  opened: number;
}

export interface Slot {
  readonly session: Session;
  readonly expiresAt: number;
  /** How many callers are using it. */
  users: number;
  /** One of them has it to itself, or runs what others should not queue behind. */
  sealed: boolean;
  idleSince: number;
}

export function poolClosed(): ConnectionError {
  return new ConnectionError("POOL_CLOSED", "Cannot use the pool: it has been closed");
}

/** The connections to one server, and the callers who wait for them. */
export class Endpoint {
  readonly connector: Connector;
  #config: PoolConfig;
  #report: (error: unknown) => void;
  #slots = new Set<Slot>();
  /** The most recently used is last and goes first, so that spare connections can time out. */
  #idle: Slot[] = [];
  /** A wish is a statement that may share a connection, or undefined for a whole one. */
  #waiters: Waiters<Request | undefined, Slot>;
  #detours = new Detours({
    hasIdle: () => this.#idle.length > 0,
    lend: (signal, task) => this.lend(signal, task),
  });
  #connecting = 0;
  #opened = 0;
  #failures = 0;
  #lastFailure: unknown;
  #retryTimer: Timer | undefined;
  #sweepTimer: Timer | undefined;
  #sweepAt = Infinity;
  /** Aborts the connections that are being opened. */
  #attempts = new AbortController();
  #destroyed = false;
  /** Calls of `query` and `reserve` that have not returned. */
  #callers = 0;
  #drained: Deferred | undefined;

  constructor(connector: Connector, config: PoolConfig, report: (error: unknown) => void) {
    this.connector = connector;
    this.#config = config;
    this.#report = report;
    this.#waiters = new Waiters(
      config.connectionTimeout,
      () => this.#timedOut(),
      () => this.#dispatch(),
    );
  }

  get stats(): ServerStats {
    return {
      total: this.#slots.size,
      idle: this.#idle.length,
      connecting: this.#connecting,
      waiting: this.#waiters.size,
      opened: this.#opened,
    };
  }

  async query(request: Request): Promise<QueryResult<unknown>> {
    this.#callers++;
    try {
      for (let attempt = 0;; attempt++) {
        const granted = this.#acquire(request, request.signal);
        const slot = granted instanceof Promise ? await granted : granted;
        const { session } = slot;
        const follows = slot.users > 1;
        try {
          if (follows) {
            return await this.#detours.follow(session, request, () => this.release(slot));
          }
          const result = await session.query(request);
          if (slot.users === 1) assertNoTransaction(session);
          return result;
        } catch (error) {
          if (!this.#mayRetry(session, error, attempt)) throw error;
        } finally {
          if (!follows) this.release(slot);
        }
      }
    } finally {
      this.#leave();
    }
  }

  /**
   * Takes a whole connection and runs `start` on it, on another one if the first proves dead before
   * anything ran, or if `start` is `repeatable`. Unless it throws, the caller must release the slot.
   */
  async reserve<T>(
    signal: AbortSignal | undefined,
    start: (session: Session) => T | Promise<T>,
    repeatable = false,
  ): Promise<[Slot, T]> {
    this.#callers++;
    try {
      for (let attempt = 0;; attempt++) {
        const slot = await this.#acquire(undefined, signal);
        try {
          return [slot, await start(slot.session)];
        } catch (error) {
          const again = this.#mayRetry(slot.session, error, attempt, repeatable);
          this.release(slot);
          if (!again) throw error;
        }
      }
    } finally {
      this.#leave();
    }
  }

  /** Runs `task` on a whole connection, which it must leave outside a transaction. */
  async lend<T>(
    signal: AbortSignal | undefined,
    task: (session: Session) => Promise<T>,
  ): Promise<T> {
    const [slot, result] = await this.reserve(signal, async (session) => {
      const result = await task(session);
      assertNoTransaction(session);
      return result;
    });
    this.release(slot);
    return result;
  }

  #leave(): void {
    if (--this.#callers === 0) this.#dispatch();
  }

  /** After a restart every idle connection may be dead, and only using each one shows it. */
  #mayRetry(session: Session, error: unknown, attempt: number, repeatable = false): boolean {
    // The source of a COPY can throw another pool's ConnectionError, and cannot be read twice.
    if (!session.connection.closed) return false;
    return error instanceof ConnectionError && error.code === "CONNECTION_LOST" &&
      (repeatable || !error.maybeExecuted) && attempt <= this.#config.max;
  }

  #acquire(wish: Request | undefined, signal: AbortSignal | undefined): Slot | Promise<Slot> {
    if (this.#destroyed) throw poolClosed();
    signal?.throwIfAborted();
    const slot = this.#waiters.size === 0 ? this.#grant(wish) : undefined;
    if (slot) return slot;
    const granted = this.#waiters.add(wish, signal);
    this.#grow();
    return granted;
  }

  #grant = (wish: Request | undefined): Slot | undefined => {
    const shares = wish !== undefined && wish.pipelined;
    const slot = this.#idle.pop() ?? (shares ? this.#shortestPipeline(wish.text) : undefined);
    if (!slot) return undefined;
    slot.users++;
    slot.sealed = !shares || slot.session.pooled || !slot.session.ready(wish.text)?.quick;
    return slot;
  };

  /** A busy connection on which all is expected to end at once, if no more may be opened. */
  #shortestPipeline(text: string): Slot | undefined {
    if (this.#slots.size < this.#config.max) return undefined;
    const now = performance.now();
    let best;
    for (const slot of this.#slots) {
      if (slot.sealed || slot.users >= (best?.users ?? MAX_PIPELINE) || slot.expiresAt < now) {
        continue;
      }
      const { connection } = slot.session;
      const stuck = connection.busy && now - connection.busySince > QUICK_MS;
      if (!stuck && slot.session.ready(text)?.plainRead) best = slot;
    }
    return best;
  }

  /** A connection returns only when the server has said that it is idle, outside a transaction. */
  release(slot: Slot, discard = false): void {
    const { session } = slot;
    if (slot.users === 1 && session.busy && !session.connection.closed) {
      slot.sealed = true;
      session.alone({ timeout: 0 }, () => {}).then(() => this.release(slot, discard));
      return;
    }
    if (--slot.users === 0 && this.#slots.has(slot)) {
      const now = slot.idleSince = performance.now();
      if (discard || session.connection.status !== "idle" || slot.expiresAt <= now) {
        this.#remove(slot);
      } else {
        this.#idle.push(slot);
        this.#sweepBy(this.#dueAt(slot), now);
      }
    }
    this.#dispatch();
  }

  #dispatch(): void {
    if (this.#waiters.size > 0) {
      this.#waiters.serve(this.#grant);
      this.#grow();
    }
    if (this.#drained && !this.#inUse) this.#drained.resolve();
  }

  get #inUse(): boolean {
    return this.#callers > 0 || this.#idle.length < this.#slots.size;
  }

  #grow(): void {
    while (
      this.#retryTimer === undefined && this.#connecting < this.#waiters.size &&
      this.#slots.size + this.#connecting < this.#config.max
    ) this.#open();
  }

  async #open(): Promise<void> {
    const { transport } = this.connector;
    if (transport && this.#opened === 0) this.#waiters.suspendDuring(transport.ready());
    this.#connecting++;
    const { signal } = this.#attempts;
    let session;
    try {
      session = await this.connector.connect(signal);
    } catch (error) {
      this.#lastFailure = error;
    }
    this.#connecting--;
    if (signal.aborted) {
      session?.connection.close();
      this.#grow();
    } else if (session) this.#add(session);
    else this.#onConnectFailure(this.#lastFailure);
  }

  #add(session: Session): void {
    // Connections that were opened together should not all expire together.
    const lifetime = (this.#config.maxLifetime || Infinity) * (1 - Math.random() / 10);
    const slot = {
      session,
      expiresAt: performance.now() + lifetime,
      users: 0,
      sealed: true,
      idleSince: 0,
    };
    const { connection } = session;
    if (connection.closed) return this.#onConnectFailure(connection.closed);
    this.#opened++;
    this.#failures = 0;
    this.#lastFailure = undefined;
    this.#slots.add(slot);
    connection.onClosed = (error) => {
      if (slot.users === 0) this.#report(error);
      this.#remove(slot);
      this.#dispatch();
    };
    // However short its life, it serves the caller for whom it was opened.
    const now = slot.idleSince = performance.now();
    this.#idle.push(slot);
    this.#sweepBy(this.#dueAt(slot), now);
    this.#dispatch();
  }

  #onConnectFailure(error: unknown): void {
    clearTimeout(this.#retryTimer);
    this.#retryTimer = undefined;
    if (this.#slots.size === 0 && this.#connecting === 0) {
      this.#waiters.rejectAll(() => copyOf(error));
    } else {
      // The server may be full. The callers can still be served by the connections that exist.
      if (this.#slots.size > 0) this.#report(error);
      this.#retryTimer = setTimeout(() => {
        this.#retryTimer = undefined;
        this.#grow();
      }, backoff(this.#failures++, 50, 1000));
    }
    this.#dispatch();
  }

  #remove(slot: Slot): void {
    this.#slots.delete(slot);
    this.#idle = this.#idle.filter((other) => other !== slot);
    slot.session.connection.close();
  }

  #dueAt(slot: Slot): number {
    return Math.min(slot.expiresAt, slot.idleSince + (this.#config.idleTimeout || Infinity));
  }

  #sweepBy(time: number, now: number): void {
    if (time >= this.#sweepAt) return;
    clearTimeout(this.#sweepTimer);
    this.#sweepAt = time;
    this.#sweepTimer = setTimeout(() => {
      this.#sweepAt = Infinity;
      const now = performance.now();
      for (const slot of this.#idle) {
        if (this.#dueAt(slot) <= now) this.#remove(slot);
        else this.#sweepBy(this.#dueAt(slot), now);
      }
    }, Math.ceil(time - now));
  }

  #timedOut(): ConnectionError {
    const { connectionTimeout, max } = this.#config;
    const cause = this.#lastFailure;
    const within = `within ${connectionTimeout} ms ("connectionTimeout")`;
    if (this.#slots.size === 0) {
      const message = `Cannot connect to ${this.connector.label}: it must answer ${within}`;
      return new ConnectionError("CONNECT_TIMEOUT", message, { cause });
    }
    return new ConnectionError(
      "POOL_TIMEOUT",
      `Cannot get a connection: one must come free ${within}, but ${this.#slots.size} of at most ` +
        `${max} stayed in use. Does code inside a transaction or a stream use the outer pool or db ` +
        "instead of the transaction, or is a reserved connection never released?",
      { cause },
    );
  }

  /** Resolves when nobody is using a connection or waiting for one. */
  drained(): Promise<void> | undefined {
    return this.#inUse ? (this.#drained ??= new Deferred()).promise : undefined;
  }

  /** Fails all that is running or waiting. */
  disconnect(error: ConnectionError): void {
    this.#attempts.abort(error);
    this.#attempts = new AbortController();
    this.#waiters.rejectAll(() => copyOf(error));
    for (const slot of this.#slots) {
      const { connection } = slot.session;
      connection.onClosed = undefined;
      if (slot.users > 0) {
        // The server would go on with the statement until it had something to send.
        connection.interrupt("abandoned");
        connection.destroy(error);
      }
      this.#remove(slot);
    }
  }

  destroy(): void {
    this.#destroyed = true;
    this.disconnect(poolClosed());
    clearTimeout(this.#retryTimer);
    clearTimeout(this.#sweepTimer);
    this.#detours.stop();
    this.#drained?.resolve();
  }
}

/** The pool closes such a connection, which rolls back; saying nothing would lose the writes. */
function assertNoTransaction({ connection }: Session): void {
  if (connection.status === "idle") return;
  throw new TransactionError(
    "Cannot leave a transaction open on the pool: it was rolled back; use transaction() or reserve()",
  );
}
