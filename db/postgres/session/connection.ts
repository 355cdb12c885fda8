import type { Buffer } from "node:buffer";
import { setImmediate } from "node:timers";
import {
  ConnectionError,
  copyOf,
  messageOf,
  PostgresError,
  protocolViolation,
  QueryTimeoutError,
  type ServerMessage,
} from "../errors.ts";
import * as backend from "../protocol/backend.ts";
import { Framer } from "../protocol/framer.ts";
import { writeTerminate } from "../protocol/frontend.ts";
import { Writer } from "../protocol/writer.ts";
import type { Receiver, Wire } from "../transport.ts";
import { Deferred, Queue, sleep, within } from "../waiting.ts";
import type { Exchange, ExchangeLimits } from "./exchange.ts";
import { TransactionEnds } from "./transaction_ends.ts";
import { Watchdog } from "./watchdog.ts";

const QUERY_CANCELED = "57014";
const IN_FAILED_TRANSACTION = "25P02";
/** Only Postgres itself ends a session with these, after flushing every earlier reply. */
const ORDERLY_ENDS = ["57P01", "57P05"];
const STATUSES = { 0x49: "idle", 0x54: "transaction", 0x45: "failed" } as const;
/** A cancel request that overtakes its statement is ignored, so it is sent again. */
const CANCEL_AGAIN_MS = 100;

/**
 * One stream to a backend. It pairs replies with the exchanges that were sent, in order, and
 * enforces their limits. Whoever sends an exchange writes its messages to `writer` first.
 */
export class Connection implements Receiver {
  readonly writer: Writer = new Writer();
  wire!: Wire;
  status: "idle" | "transaction" | "failed" = "idle";
  readonly transactionEnds: TransactionEnds = new TransactionEnds();
  /** Why it closed. */
  closed: ConnectionError | undefined;
  /** The error that put the open transaction in its failed state. */
  lastError: PostgresError | undefined;
  /** Asks the server, by another stream, to cancel. It resolves once the server has acted. */
  requestCancel: ((signal: AbortSignal) => Promise<void>) | undefined;
  onNotice: ((notice: ServerMessage) => void) | undefined;
  onNotification: ((channel: string, payload: string) => void) | undefined;
  onClosed: ((error: ConnectionError) => void) | undefined;

  #cancelTimeout: number;
  #framer = new Framer((type, buffer, start, end) => this.#onMessage(type, buffer, start, end));
  #watchdog = new Watchdog((reason) => this.interrupt(reason));
  #pending = new Queue<Exchange>();
  /** How many of the last pending exchanges are still in the writer. */
  #unsent = 0;
  #flushQueued = false;
  /** How many exchanges the last write carried. */
  #lastBatch = 0;
  /** The exchanges that cancel requests are under way for. */
  #cancelling = new Set<Exchange>();
  #quiet: Deferred | undefined;

  constructor(cancelTimeout: number) {
    this.#cancelTimeout = cancelTimeout;
  }

  get busy(): boolean {
    return this.#pending.size > 0 || this.#cancelling.size > 0;
  }

  /** The request that the server is working on. */
  get running(): ExchangeLimits | undefined {
    return this.#pending.first?.limits;
  }

  /** When the server got to the current exchange. */
  get busySince(): number {
    return this.#watchdog.since;
  }

  /** Resolves when it is no longer busy, or has closed. */
  quiet(): Promise<void> | undefined {
    return this.busy && !this.closed ? (this.#quiet ??= new Deferred()).promise : undefined;
  }

  /** Restarts the current exchange's timeout. */
  progress(): void {
    this.#watchdog.since = performance.now();
  }

  send<T>(exchange: Exchange<T>): Promise<T> {
    if (this.closed) {
      this.writer.truncate(0);
      exchange.reject(copyOf(this.closed));
      return exchange.promise;
    }
    this.#pending.push(exchange as Exchange);
    this.#unsent++;
    exchange.nearCancel = this.#cancelling.size > 0;
    this.#queueFlush();
    if (this.#pending.size === 1) this.#watchdog.watch(exchange.limits, performance.now());
    return exchange.promise;
  }

  /**
   * A write costs more than all else in a quick query, so exchanges share writes. A lone caller's
   * goes in the next microtask. Under load it waits for the event loop's turn to end, and for the
   * server to be running short of work.
   */
  #queueFlush(): void {
    if (this.#flushQueued || this.#pending.size - this.#unsent > this.#unsent) return;
    this.#flushQueued = true;
    if (this.#pending.size === 1 && this.#lastBatch <= 1) Promise.resolve().then(this.#flushNow);
    else setImmediate(this.#flushNow);
  }

  #flushNow = () => {
    this.#flushQueued = false;
    this.flush();
  };

  flush(): void {
    if (this.closed || this.writer.length === 0) return;
    // A cancel request whose target has ended would hit whatever came next.
    if (this.#cancelling.size > 0 && !this.#cancelling.has(this.#pending.first!)) return;
    this.#lastBatch = this.#unsent;
    this.#unsent = 0;
    this.wire.write(this.writer.take());
  }

  onData(bytes: Uint8Array): void {
    try {
      this.#framer.push(bytes);
    } catch (error) {
      this.destroy(error instanceof ConnectionError ? error : protocolViolation(messageOf(error)));
    }
  }

  onClose(cause?: unknown): void {
    const reason = cause === undefined ? "the server closed it" : messageOf(cause);
    this.destroy(
      new ConnectionError("CONNECTION_LOST", `Cannot use the connection: ${reason}`, { cause }),
    );
  }

  #onMessage(type: number, buffer: Buffer, start: number, end: number): void {
    if (this.closed) return;
    switch (type) {
      case backend.READY_FOR_QUERY:
        return this.#onReady(end - start === 1 ? buffer[start] : 0);
      case backend.COMMAND_COMPLETE: {
        const exchange = this.#current();
        this.transactionEnds.onCommand(buffer, start, exchange.text);
        return exchange.onMessage(type, buffer, start, end);
      }
      case backend.ERROR:
      case backend.NOTICE:
      case backend.NOTIFICATION:
      case backend.PARAMETER_STATUS:
        return this.#onUnprompted(type, new backend.Body(buffer, start, end));
      default:
        this.#current().onMessage(type, buffer, start, end);
    }
  }

  #current(): Exchange {
    if (this.#pending.size === this.#unsent) throw protocolViolation("nothing was asked");
    return this.#pending.first!;
  }

  #onUnprompted(type: number, body: backend.Body): void {
    if (type === backend.NOTICE) {
      this.onNotice?.(backend.readServerMessage(body));
    } else if (type === backend.NOTIFICATION) {
      body.int32();
      this.onNotification?.(body.cstring(), body.cstring());
    } else if (type === backend.PARAMETER_STATUS) {
      const [name, value] = [body.cstring(), body.cstring()];
      if (name === "client_encoding" && !/^(utf-?8|unicode)$/i.test(value)) {
        throw protocolViolation(`client_encoding must stay UTF8, received ${value}`);
      }
    } else {
      const error = new PostgresError(backend.readServerMessage(body));
      const fatal = error.severity === "FATAL" || error.severity === "PANIC";
      if (fatal || !this.#framer.trusted || this.#pending.size === this.#unsent) {
        return this.onClose(error);
      }
      if (error.code !== IN_FAILED_TRANSACTION) this.lastError = error;
      this.#current().fail(error);
    }
  }

  #onReady(letter: number): void {
    const exchange = this.#current();
    const status = STATUSES[letter as keyof typeof STATUSES];
    if (!status) throw protocolViolation(`there is no transaction status ${letter}`);
    const { failure } = exchange;
    const result = failure ? undefined : exchange.result();
    const now = performance.now();
    this.status = status;
    this.transactionEnds.onReady(status === "idle");
    this.#framer.trusted = true;
    this.#pending.shift();
    exchange.endedInTransaction = status !== "idle";
    exchange.duration = now - this.#watchdog.since;
    this.#watchdog.watch(this.#pending.first?.limits, now);

    // A statement that ended before the cancel request reached it has happened, and says so.
    if (!failure && (exchange.executes || !exchange.interruption)) exchange.resolve(result);
    else if (exchange.interruption && (!failure || isCancellation(failure.error))) {
      exchange.reject(interruptionOf(exchange, false));
    } else exchange.reject(failure!.error);
    if (this.#unsent > 0) this.#queueFlush();
    this.#announceQuiet();
  }

  #announceQuiet(): void {
    if (!this.#quiet || (this.busy && !this.closed)) return;
    this.#quiet.resolve();
    this.#quiet = undefined;
  }

  /** Cancels the current exchange. If the server does not end it in time, the connection goes. */
  async interrupt(reason: NonNullable<Exchange["interruption"]>): Promise<void> {
    const target = this.#pending.first;
    if (!target || target.interruption) return;
    target.interruption = reason;
    target.onInterrupt();
    for (const follower of this.#pending.toArray().slice(1)) follower.nearCancel = true;
    this.#cancelling.add(target);
    const deadline = new AbortController();
    const { signal } = deadline;
    const timer = setTimeout(() => deadline.abort(), this.#cancelTimeout);
    const ended = target.promise.then(() => {}, () => {});
    try {
      do {
        await this.requestCancel?.(signal);
        await within(Promise.race([ended, sleep(CANCEL_AGAIN_MS, signal)]), { signal });
      } while (this.#pending.first === target);
    } catch (cause) {
      const message = "Cannot use the connection: the server did not confirm a cancellation";
      this.destroy(new ConnectionError("CONNECTION_LOST", message, { cause }));
    } finally {
      clearTimeout(timer);
      deadline.abort();
      this.#cancelling.delete(target);
      this.flush();
      this.#announceQuiet();
    }
  }

  /** Says goodbye if the server is listening, and closes. */
  close(): void {
    if (!this.busy && this.#framer.trusted) {
      writeTerminate(this.writer);
      this.flush();
    }
    this.onClosed = undefined;
    this.destroy(new ConnectionError("POOL_CLOSED", "Cannot use the connection: it was closed"));
  }

  destroy(error: ConnectionError): void {
    if (this.closed) return;
    this.closed = error;
    this.#watchdog.stop();
    this.wire?.close();
    const { code, cause } = error;
    const orderly = cause instanceof PostgresError && ORDERLY_ENDS.includes(cause.code);
    const sent = this.#pending.size - this.#unsent;
    for (let index = 0; this.#pending.size > 0; index++) {
      const exchange = this.#pending.shift()!;
      const reached = orderly ? index === 0 && exchange.begun : true;
      const maybeExecuted = exchange.executes && index < sent && reached;
      const message = error.message + (maybeExecuted ? "; the statement's outcome is unknown" : "");
      exchange.reject(
        exchange.interruption && exchange.interruption !== "abandoned"
          ? interruptionOf(exchange, maybeExecuted)
          : new ConnectionError(code, message, { cause, maybeExecuted }),
      );
    }
    this.#announceQuiet();
    this.onClosed?.(error);
  }
}

export function isCancellation(error: unknown): boolean {
  return error instanceof PostgresError && error.code === QUERY_CANCELED;
}

function interruptionOf({ interruption, limits }: Exchange, maybeExecuted: boolean): unknown {
  if (interruption === "signal") return limits.signal!.reason;
  return new QueryTimeoutError(limits.timeout, maybeExecuted);
}
