import type { Buffer } from "node:buffer";
import { ConnectionError, QueryTimeoutError } from "../errors.ts";
import * as backend from "../protocol/backend.ts";
import { writeCopyDone, writeCopyFail, writeQuery } from "../protocol/frontend.ts";
import { Writer } from "../protocol/writer.ts";
import { Deferred } from "../waiting.ts";
import type { ExchangeLimits } from "./exchange.ts";
import { Script } from "./execute.ts";
import { assertSendable, type Session } from "./session.ts";
import { Watchdog } from "./watchdog.ts";

const MAX_CHUNK_SIZE = 1024 * 1024;

class CopyIn extends Script {
  /** The server takes data, or never will. */
  readonly opened = new Deferred();
  accepted = false;
  /** No more data is wanted. */
  stopped = false;
  /** Ends the present wait for the source or the socket. */
  wake: (() => void) | undefined;

  override onMessage(type: number, buffer: Buffer, start: number, end: number): void {
    if (type !== backend.COPY_IN_RESPONSE) return super.onMessage(type, buffer, start, end);
    if (this.accepted) this.unexpected(type);
    this.accepted = true;
    this.opened.resolve();
  }

  override fail(error: unknown): void {
    super.fail(error);
    this.stop();
  }

  override onInterrupt(): void {
    this.stop();
  }

  stop(): void {
    this.stopped = true;
    this.wake?.();
  }

  /** Gives undefined if the copy stops first. A race would pile up a reaction for every chunk. */
  unlessStopped<T>(work: T | Promise<T>): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      this.wake = () => resolve(undefined);
      Promise.resolve(work).then(resolve, reject);
      if (this.stopped) this.wake();
    });
  }
}

/** Writes the source as CopyData and ends it. `send` is called with each piece, to pass it on. */
async function pump(
  exchange: CopyIn,
  source: AsyncIterable<Uint8Array>,
  writer: Writer,
  send: () => Promise<void> | void,
): Promise<void> {
  const chunks = source[Symbol.asyncIterator]();
  try {
    while (!exchange.stopped) {
      const next = await exchange.unlessStopped(chunks.next());
      if (!next || exchange.stopped) break;
      if (next.done) return writeCopyDone(writer);
      for (let at = 0; at < next.value.length && !exchange.stopped; at += MAX_CHUNK_SIZE) {
        writer.begin("d").bytes(next.value.subarray(at, at + MAX_CHUNK_SIZE)).end();
        await exchange.unlessStopped(send());
      }
    }
    // A source that is stuck must not hold up the failure.
    chunks.return?.().catch(() => {});
    if (exchange.failure) return;
  } catch (error) {
    exchange.fail(error);
  }
  writeCopyFail(writer, "the client gave up");
}

/** Runs COPY FROM STDIN and gives the number of rows. The caller holds the session's turn. */
export async function copyIn(
  session: Session,
  text: string,
  source: AsyncIterable<Uint8Array>,
  limits: ExchangeLimits,
): Promise<number> {
  assertSendable(text);
  const exchange = new CopyIn(limits);
  const needsBlock = session.pooled && session.connection.status === "idle";
  const copy = session.embedded ? copyAtOnce : needsBlock ? copyInBlock : copyInPieces;
  const tag = await copy(session, text, source, exchange);
  if (!exchange.accepted) {
    throw new TypeError("Cannot copy: the statement must be a COPY ... FROM STDIN");
  }
  return Number(tag.slice("COPY ".length));
}

/**
 * When a row is refused, a pooler would hand the backend to another client while our data is still
 * arriving. A transaction block keeps it ours until we have stopped.
 */
async function copyInBlock(
  session: Session,
  text: string,
  source: AsyncIterable<Uint8Array>,
  exchange: CopyIn,
): Promise<string> {
  const { connection } = session;
  const run = (command: string) => {
    writeQuery(connection.writer, command);
    return connection.send(new Script({ timeout: exchange.limits.timeout }));
  };
  await run("begin");
  let tag;
  try {
    tag = await copyInPieces(session, text, source, exchange);
  } catch (error) {
    await run("rollback").catch(() => {});
    throw error;
  }
  try {
    await run("commit");
    return tag;
  } catch (error) {
    if (!(error instanceof ConnectionError)) throw error;
    // The source is used up, so this must never look like a statement that can be sent again.
    throw new ConnectionError(error.code, error.message, {
      cause: error.cause,
      maybeExecuted: true,
    });
  }
}

async function copyInPieces(
  { connection }: Session,
  text: string,
  source: AsyncIterable<Uint8Array>,
  exchange: CopyIn,
): Promise<string> {
  writeQuery(connection.writer, text);
  const outcome = connection.send(exchange);
  const end = () => {
    exchange.stop();
    exchange.opened.resolve();
  };
  outcome.then(end, end);
  await exchange.opened.promise;
  if (exchange.accepted) {
    await pump(exchange, source, connection.writer, () => {
      connection.progress();
      connection.flush();
      return connection.wire.drained?.();
    });
    connection.flush();
  }
  return await outcome;
}

/** A backend in this process cannot wait for input, so it gets the statement with all its data. */
async function copyAtOnce(
  { connection }: Session,
  text: string,
  source: AsyncIterable<Uint8Array>,
  exchange: CopyIn,
): Promise<string> {
  const { signal, timeout } = exchange.limits;
  const data = new Writer();
  const watchdog = new Watchdog(() => {
    exchange.fail(signal?.aborted ? signal.reason : new QueryTimeoutError(timeout, false));
  });
  const restart = () => watchdog.watch(exchange.limits, performance.now());
  restart();
  await pump(exchange, source, data, restart);
  watchdog.stop();
  if (exchange.failure) throw exchange.failure.error;
  writeQuery(connection.writer, text);
  connection.writer.bytes(data.take());
  return await connection.send(exchange);
}
