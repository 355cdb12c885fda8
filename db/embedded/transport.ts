import { Buffer } from "node:buffer";
import { int32At, NOTIFICATION, READY_FOR_QUERY } from "../postgres/protocol/backend.ts";
import { writeQuery, writeSync } from "../postgres/protocol/frontend.ts";
import { Writer } from "../postgres/protocol/writer.ts";
import type { Receiver, Transport, Wire } from "../postgres/transport.ts";
import { Deferred, Queue } from "../postgres/waiting.ts";

const IDLE = 0x49;
const TERMINATE = 0x58;

/** What the driver needs of a PGlite instance. */
export interface EmbeddedDatabase {
  /** Resolves when it has started. */
  readonly waitReady: Promise<void>;
  /** Whether it has been closed. */
  readonly closed: boolean;
  /** Runs `task` while no other query runs. */
  runExclusive<T>(task: () => Promise<T>): Promise<T>;
  /** Feeds protocol messages to the backend, and hands over its replies. */
  execProtocolRawStream(
    message: Uint8Array,
    options: { onRawData: (data: Uint8Array) => void },
  ): Promise<void>;
}

/** The open wires of each database. They share its one backend, and so its notifications. */
const wiresOf = /* @__PURE__ */ new WeakMap<EmbeddedDatabase, Set<EmbeddedWire>>();

/** Has the backend to itself from its first message until it is outside a transaction again. */
class EmbeddedWire implements Wire {
  #database: EmbeddedDatabase;
  #receiver: Receiver;
  #peers: Set<EmbeddedWire>;
  #outbox = new Queue<Uint8Array>();
  #working = false;
  #closed = false;
  #inTransaction = false;
  #wakeUp: Deferred | undefined;

  constructor(database: EmbeddedDatabase, receiver: Receiver) {
    this.#database = database;
    this.#receiver = receiver;
    this.#peers = wiresOf.get(database) ?? new Set();
    wiresOf.set(database, this.#peers.add(this));
  }

  write(bytes: Uint8Array): void {
    if (bytes[0] === TERMINATE) return;
    this.#outbox.push(bytes);
    this.#wakeUp?.resolve();
    if (!this.#working) this.#work();
  }

  close(): void {
    this.#closed = true;
    this.#peers.delete(this);
    this.#wakeUp?.resolve();
  }

  async #work(): Promise<void> {
    this.#working = true;
    try {
      while (this.#outbox.size > 0 && !this.#closed) {
        await this.#database.runExclusive(() => this.#takeTurn());
      }
    } catch (error) {
      this.#receiver.onClose(error);
    }
    this.#working = false;
  }

  async #takeTurn(): Promise<void> {
    while (!this.#closed) {
      const bytes = this.#outbox.shift();
      if (bytes) this.#deliver(await this.#exchange(bytes));
      else await (this.#wakeUp = new Deferred()).promise;
      if (!this.#inTransaction) return;
    }
    if (!this.#inTransaction) return;
    // A server rolls back when its client goes away.
    const writer = new Writer();
    writeSync(writer);
    writeQuery(writer, "rollback");
    await this.#exchange(writer.take());
  }

  /** Replies are held until the call has ended, which is when a commit has reached storage. */
  async #exchange(bytes: Uint8Array): Promise<Buffer> {
    if (this.#database.closed) throw new Error("PGlite has been closed");
    const parts: Uint8Array[] = [];
    // Each part is a view of the backend's memory, which it goes on to reuse.
    await this.#database.execProtocolRawStream(bytes, {
      onRawData: (data) => parts.push(data.slice()),
    });
    return Buffer.concat(parts);
  }

  #deliver(replies: Buffer): void {
    const notifications = [];
    for (let at = 0, end; at < replies.length; at = end) {
      end = at + 1 + int32At(replies, at + 1);
      if (replies[at] === READY_FOR_QUERY) this.#inTransaction = replies[at + 5] !== IDLE;
      else if (replies[at] === NOTIFICATION) notifications.push(replies.subarray(at, end));
    }
    if (!this.#closed) this.#receiver.onData(replies);
    for (const notification of notifications) {
      for (const peer of this.#peers) if (peer !== this) peer.#receiver.onData(notification);
    }
  }
}

/**
 * Makes a PGlite instance the `transport` of a pool or of `createDb`. Closing the pool leaves the
 * instance open: whoever made it closes it.
 */
export function embedded(database: EmbeddedDatabase): Transport {
  if (typeof database?.execProtocolRawStream !== "function") {
    throw new TypeError(
      "Cannot embed the database: it must be an instance of PGlite 0.6 or later (await PGlite.create)",
    );
  }
  return {
    ready: () => database.waitReady,
    open: (receiver) => new EmbeddedWire(database, receiver),
  };
}
