import { quoteIdentifier } from "../../sql/quote.ts";
import { show } from "../codecs/codec.ts";
import { type Connector, SocketConnector, transportConnector } from "../connect/connector.ts";
import { serverSettingsOf, Settings } from "../connect/settings.ts";
import { callSafely, type ServerMessage, withCallerStack } from "../errors.ts";
import type { ExchangeLimits } from "../session/exchange.ts";
import type { QueryResult, Request } from "../session/execute.ts";
import { SchemaState } from "../session/schema_state.ts";
import type { Session } from "../session/session.ts";
import { within } from "../waiting.ts";
import { Endpoint, poolClosed, type ServerStats } from "./endpoint.ts";
import { Listener, type ListenOptions } from "./listener.ts";
import {
  checkInteger,
  checkOptionNames,
  type PoolConfig,
  type PoolOptions,
  resolveOptions,
} from "./options.ts";
import type {
  Queryable,
  ReservedConnection,
  Transaction,
  TransactionOptions,
} from "./queryable.ts";
import { Replicas, type ReplicaStats } from "./replicas.ts";
import { limitsOf } from "./request.ts";
import { Reservation } from "./reserved.ts";
import { Runner } from "./runner.ts";
import { resume, start, type Started } from "./started.ts";
import { beginOf, Scope, withRetries } from "./transaction.ts";

/** How long a server gets to end a cancelled statement before its connection is destroyed. */
const CANCEL_TIMEOUT = 2000;

/** The options of `reserve`. */
export interface ReserveOptions {
  /** Gives up waiting for the connection. */
  signal?: AbortSignal;
  /** Connects to `directUrl`, if the pool has one. */
  direct?: boolean;
  /** The default `timeout` of its statements. Default: the pool's `queryTimeout`, but none if `direct`. */
  timeout?: number;
}

/** The primary's connections, and each replica's. */
export interface PoolStats extends ServerStats {
  /** In the order of the option `replicas`. */
  replicas: ReplicaStats[];
}

/** Connections to one database, opened as they are needed. */
export interface Pool extends Queryable, AsyncDisposable {
  /** The state of the connections right now. */
  readonly stats: PoolStats;
  /** Takes a connection out of the pool until it is released. */
  reserve(options?: ReserveOptions): Promise<ReservedConnection>;
  /**
   * Calls `onPayload` for each NOTIFY on the channel, and reconnects as needed. It resolves once the
   * server is listening, with the function that stops it.
   */
  listen(
    channel: string,
    onPayload: (payload: string) => void,
    options?: ListenOptions,
  ): Promise<() => Promise<void>>;
  /**
   * Refuses new work, lets what has started finish, and closes every connection. What still runs
   * after `timeout` milliseconds (default 30,000) is cancelled and fails.
   */
  close(options?: { timeout?: number }): Promise<void>;
}

async function startOn<T>(
  endpoint: Endpoint,
  { signal }: ExchangeLimits,
  generate: (session: Session) => AsyncGenerator<T, void>,
): Promise<Started<T>> {
  const [slot, started] = await endpoint.reserve(signal, (session) => start(generate(session)));
  return { ...started, onEnd: () => endpoint.release(slot) };
}

class ConnectionPool extends Runner implements Pool {
  #config: PoolConfig;
  #primary: Endpoint;
  #direct: Endpoint;
  #replicas: Replicas | undefined;
  #listener: Listener | undefined;
  #closed = false;
  /** Work that may yet ask for another connection: replica reads, and transactions that retry. */
  #unfinished = new Set<Promise<unknown>>();

  constructor(url: string, config: PoolConfig) {
    const { int8, timestamps, queryTimeout, connectionTimeout, transport, directUrl, replicas } =
      config;
    super({ int8, timestamps, timeout: queryTimeout, connectionTimeout });
    const options = {
      schema: new SchemaState(config.codecs),
      statementCacheSize: config.statementCacheSize,
      prepare: config.prepare,
      connectionTimeout,
      cancelTimeout: Math.min(CANCEL_TIMEOUT, config.healthCheckTimeout),
      onNotice: (notice: ServerMessage) => callSafely(config.onNotice, notice),
    };
    const report = (error: unknown) => callSafely(config.onError, error);
    const connectorOf = (url: string): Connector =>
      new SocketConnector(new Settings(url, config), options);
    const primary = transport
      ? transportConnector(transport, serverSettingsOf(config.parameters), options)
      : connectorOf(url);
    this.#config = config;
    this.#primary = new Endpoint(primary, config, report);
    this.#direct = directUrl ? new Endpoint(connectorOf(directUrl), config, report) : this.#primary;
    if (replicas?.length) {
      this.#replicas = new Replicas(replicas.map(connectorOf), this.#primary, config, report);
    }
  }

  get stats(): PoolStats {
    return { ...this.#primary.stats, replicas: this.#replicas?.stats ?? [] };
  }

  #route<T>(
    request: Request,
    replica: boolean,
    run: (endpoint: Endpoint) => Promise<T>,
  ): Promise<T> {
    this.#assertOpen();
    if (!replica || !this.#replicas) return run(this.#primary);
    return this.#track(this.#replicas.read(request.signal, run));
  }

  #assertOpen(): void {
    if (this.#closed) throw poolClosed();
  }

  #track<T>(work: Promise<T>): Promise<T> {
    this.#unfinished.add(work);
    return work.finally(() => this.#unfinished.delete(work));
  }

  protected run(request: Request, replica: boolean): Promise<QueryResult<unknown>> {
    return this.#route(request, replica, (endpoint) => endpoint.query(request));
  }

  protected async use<T>(
    limits: ExchangeLimits,
    task: (session: Session) => Promise<T>,
  ): Promise<T> {
    this.#assertOpen();
    return await this.#primary.lend(limits.signal, task);
  }

  protected hold<T>(
    limits: ExchangeLimits,
    generate: (session: Session) => AsyncGenerator<T, void>,
  ): AsyncGenerator<T, void> {
    this.#assertOpen();
    return resume(() => startOn(this.#primary, limits, generate));
  }

  protected batches(
    request: Request,
    size: number,
    replica: boolean,
  ): AsyncGenerator<unknown[], void> {
    const generate = (session: Session) =>
      new Scope(session, this.defaults, 0).batches(request, size);
    return resume(() =>
      this.#route(request, replica, (endpoint) => startOn(endpoint, request, generate))
    );
  }

  async transaction<T>(
    callback: (tx: Transaction) => T | Promise<T>,
    options: TransactionOptions = {},
  ): Promise<T> {
    const begin = beginOf(callback, options);
    const limits = limitsOf(options, this.defaults);
    this.#assertOpen();
    const attempt = async () => {
      let slot;
      try {
        [slot] = await this.#primary.reserve(
          limits.signal,
          (session) => session.script(begin, limits),
          true,
        );
      } catch (error) {
        throw withCallerStack(error);
      }
      try {
        return await new Scope(slot.session, this.defaults, 0).enclose(callback, limits);
      } finally {
        this.#primary.release(slot);
      }
    };
    return await (options.retries ? this.#track(withRetries(options, attempt)) : attempt());
  }

  async reserve(options: ReserveOptions = {}): Promise<ReservedConnection> {
    checkOptionNames("reserve connection", options);
    const { signal, direct, timeout = direct ? 0 : undefined } = options;
    this.#assertOpen();
    const endpoint = direct ? this.#direct : this.#primary;
    const defaults = {
      ...this.defaults,
      timeout: limitsOf({ signal, timeout }, this.defaults).timeout,
    };
    try {
      const [slot] = await endpoint.reserve(signal, () => {});
      return new Reservation(slot.session, defaults, (discard) => endpoint.release(slot, discard));
    } catch (error) {
      throw withCallerStack(error);
    }
  }

  async listen(
    channel: string,
    onPayload: (payload: string) => void,
    options: ListenOptions = {},
  ): Promise<() => Promise<void>> {
    quoteIdentifier(channel);
    if (typeof onPayload !== "function") {
      throw new TypeError(`Cannot listen: it takes a function, received ${show(onPayload)}`);
    }
    checkOptionNames("listen", options);
    options.signal?.throwIfAborted();
    this.#assertOpen();
    if (!this.#listener || this.#listener.stopped) {
      this.#listener = new Listener(this.#direct.connector, this.#primary.connector, this.#config);
    }
    try {
      return await this.#listener.subscribe({ ...options, channel, onPayload });
    } catch (error) {
      throw withCallerStack(error);
    }
  }

  async close({ timeout = 30_000 }: { timeout?: number } = {}): Promise<void> {
    checkInteger("close pool", "timeout", timeout, 0);
    this.#closed = true;
    this.#listener?.stop();
    const endpoints = [this.#primary, this.#direct, ...this.#replicas?.endpoints ?? []];
    const drained = Promise.allSettled(this.#unfinished)
      .then(() => Promise.all(endpoints.map((endpoint) => endpoint.drained())));
    if (timeout > 0) await within(drained, { timeout }).catch(() => {});
    this.#replicas?.stopChecking();
    for (const endpoint of endpoints) endpoint.destroy();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/**
 * Creates a pool for a libpq URL or `key=value` string. `PG*` variables fill in what it leaves out.
 * Nothing connects before the first use. Throws if the string or an option is invalid.
 */
export function createPool(url?: string, options: PoolOptions = {}): Pool {
  const config = resolveOptions(url, options);
  return new ConnectionPool(url ?? "", config);
}
