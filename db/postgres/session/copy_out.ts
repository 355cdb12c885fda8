import type { Buffer } from "node:buffer";
import * as backend from "../protocol/backend.ts";
import { writeCopyFail, writeQuery } from "../protocol/frontend.ts";
import { Deferred } from "../waiting.ts";
import type { Connection } from "./connection.ts";
import type { ExchangeLimits } from "./exchange.ts";
import { Script } from "./execute.ts";
import { assertSendable, type Session } from "./session.ts";
import { mayCopyIn } from "./statement.ts";

/** With this much unread, the socket is paused and the server waits. */
const HIGH_WATER = 1024 * 1024;

class CopyOut extends Script {
  accepted = false;
  ended = false;
  arrival: Deferred | undefined;
  #connection: Connection;
  #parts: Buffer[] = [];
  #size = 0;
  #discarding = false;

  constructor(connection: Connection, limits: ExchangeLimits) {
    super(limits);
    this.#connection = connection;
  }

  override onMessage(type: number, buffer: Buffer, start: number, end: number): void {
    if (type === backend.COPY_OUT_RESPONSE) this.accepted = true;
    if (type !== backend.COPY_DATA) return super.onMessage(type, buffer, start, end);
    if (this.#discarding) return;
    this.#parts.push(buffer.subarray(start, end));
    this.#size += end - start;
    if (this.#size >= HIGH_WATER) this.#connection.wire.setPaused?.(true);
    this.arrival?.resolve();
    this.arrival = undefined;
  }

  /** All that has arrived, as one chunk of whole rows. */
  take(): Uint8Array | undefined {
    if (this.#parts.length === 0) return undefined;
    const chunk = new Uint8Array(this.#size);
    let at = 0;
    for (const part of this.#parts) {
      chunk.set(part, at);
      at += part.length;
    }
    this.#parts = [];
    this.#size = 0;
    if (!this.ended) this.#connection.progress();
    this.#connection.wire.setPaused?.(false);
    return chunk;
  }

  discard(): void {
    this.#discarding = true;
    this.#parts = [];
    this.#connection.wire.setPaused?.(false);
  }

  override onInterrupt(): void {
    // Rows are dropped from here on, so even a copy that ends in time has not succeeded.
    this.executes = false;
    this.discard();
  }
}

/** Runs COPY TO STDOUT, and yields its data no faster than it is read. */
export async function* copyOut(
  session: Session,
  text: string,
  limits: ExchangeLimits,
): AsyncGenerator<Uint8Array, void> {
  assertSendable(text);
  const { connection } = session;
  const exchange = new CopyOut(connection, limits);
  const outcome = session.alone(limits, () => {
    writeQuery(connection.writer, text);
    if (mayCopyIn(text)) writeCopyFail(connection.writer, "no data");
    return connection.send(exchange).finally(() => connection.wire.setPaused?.(false));
  });
  const end = () => {
    exchange.ended = true;
    exchange.arrival?.resolve();
  };
  const ended = outcome.then(end, end);
  try {
    for (;;) {
      limits.signal?.throwIfAborted();
      const chunk = exchange.take();
      if (chunk) yield chunk;
      else if (exchange.ended) break;
      else await (exchange.arrival = new Deferred()).promise;
    }
    await outcome;
    if (!exchange.accepted) {
      throw new TypeError("Cannot copy: the statement must be a COPY ... TO STDOUT");
    }
  } finally {
    exchange.discard();
    // Cancelling would fail an open transaction, so there the rest is read and dropped.
    if (!exchange.ended && connection.status === "idle") connection.interrupt("abandoned");
    await ended;
  }
}
