import type { Buffer } from "node:buffer";
import { protocolViolation } from "../errors.ts";
import { Deferred } from "../waiting.ts";

export interface ExchangeLimits {
  signal?: AbortSignal;
  /** Milliseconds from when the server gets to it; 0 is no limit. */
  timeout: number;
}

/** One request and the server's replies to it, up to ReadyForQuery. */
export abstract class Exchange<T = unknown> extends Deferred<T> {
  readonly limits: ExchangeLimits;
  /** The SQL, if it is of a kind that may roll back to a savepoint. */
  readonly text: string | undefined;
  /** The first thing that went wrong. The replies are still read to the end. */
  failure: { error: unknown } | undefined;
  /** Why the driver asked the server to cancel it. */
  interruption: "timeout" | "signal" | "abandoned" | undefined;
  /** It was in the pipeline while an earlier exchange was being cancelled. */
  nearCancel = false;
  /** Whether it can change anything, once the server has it. */
  executes = true;
  /** Whether a server that ends the session now may have begun to run it. */
  begun = true;
  /** Whether a transaction block was open when it ended. */
  endedInTransaction = false;
  /** Milliseconds from when the server got to it until it ended. */
  duration = 0;

  constructor(limits: ExchangeLimits, text?: string) {
    super();
    this.limits = limits;
    this.text = text;
  }

  /** Takes each reply that the connection does not handle. A throw destroys the connection. */
  abstract onMessage(type: number, buffer: Buffer, start: number, end: number): void;

  /** The outcome, when nothing failed. */
  abstract result(): T;

  fail(error: unknown): void {
    this.failure ??= { error };
  }

  /** Called as cancelling starts, for an exchange that the server may be waiting on. */
  onInterrupt(): void {}

  protected unexpected(type: number): never {
    throw protocolViolation(`a message "${String.fromCharCode(type)}" came out of turn`);
  }
}
