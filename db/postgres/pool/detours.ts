import { ConnectionError, PostgresError } from "../errors.ts";
import type { QueryResult, Request } from "../session/execute.ts";
import { type Session, wasOutdated } from "../session/session.ts";
import { QUICK_MS } from "../session/statement.ts";
import { Deferred, type Timer } from "../waiting.ts";

const READ_ONLY_TRANSACTION = "25006";

type Result = QueryResult<unknown>;

/** Where a detour gets its connection. */
export interface Lender {
  hasIdle(): boolean;
  lend<T>(signal: AbortSignal, task: (session: Session) => Promise<T>): Promise<T>;
}

/** A read that was sent behind another caller's. */
class Follower extends Deferred<Result> {
  readonly session: Session;
  readonly request: Request;
  /** It was waiting at the last look already. */
  late = false;
  detour: { stop: AbortController; ended: Promise<void> } | undefined;

  constructor(session: Session, request: Request) {
    super();
    this.session = session;
    this.request = request;
  }
}

/**
 * Any read can turn slow, and what was sent behind it cannot be taken back. So a read that is held
 * up runs on another connection too, and its caller gets the first answer.
 */
export class Detours {
  #lender: Lender;
  #followers = new Set<Follower>();
  #timer: Timer | undefined;

  constructor(lender: Lender) {
    this.#lender = lender;
  }

  /** Sends a plain read on a busy session. `onEnd` hears when that session is done with it. */
  follow(session: Session, request: Request, onEnd: () => void): Promise<Result> {
    const follower = new Follower(session, request);
    this.#followers.add(follower);
    this.#timer ??= setTimeout(this.#look, QUICK_MS);
    session.query(request).then((result) => {
      this.#followers.delete(follower);
      follower.resolve(result);
      follower.detour?.stop.abort();
      onEnd();
    }, async (error) => {
      this.#followers.delete(follower);
      onEnd();
      // The connection may have been given up for the slow read's sake.
      if (error instanceof ConnectionError) await follower.detour?.ended;
      follower.reject(error);
      follower.detour?.stop.abort();
    });
    return follower.promise;
  }

  #look = () => {
    const now = performance.now();
    for (const follower of this.#followers) {
      const { connection } = follower.session;
      if (follower.late && !follower.detour && connection.running !== follower.request) {
        // In a line that is moving, a second run would only add to the load.
        if (now - connection.busySince > QUICK_MS || this.#lender.hasIdle()) {
          const stop = new AbortController();
          follower.detour = { stop, ended: this.#divert(follower, stop.signal) };
        }
      }
      follower.late = true;
    }
    this.#timer = this.#followers.size > 0 ? setTimeout(this.#look, QUICK_MS) : undefined;
  };

  async #divert(follower: Follower, signal: AbortSignal): Promise<void> {
    const { request } = follower;
    try {
      follower.resolve(await this.#lender.lend(signal, (session) => readOnly(session, request)));
    } catch (error) {
      const code = error instanceof ConnectionError || error instanceof PostgresError
        ? error.code
        : undefined;
      if (code === "POOL_TIMEOUT" || wasOutdated(error as object)) follower.detour = undefined;
      else if (code !== READ_ONLY_TRANSACTION && !isRefusal(error)) follower.reject(error);
    }
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}

/** Whether the other connection failed, and not the read. */
function isRefusal(error: unknown): boolean {
  return error instanceof ConnectionError ||
    (error instanceof PostgresError && error.severity !== "ERROR");
}

/** A view or a policy may write after all. The server then refuses, and the first run stands alone. */
async function readOnly(session: Session, request: Request): Promise<Result> {
  const limits = { timeout: request.timeout };
  await session.script("begin read only", limits);
  try {
    return await session.query(request);
  } finally {
    await session.script("rollback", limits).catch((cause) => {
      const message = "Cannot use the connection: it did not roll back";
      throw new ConnectionError("CONNECTION_LOST", message, { cause });
    });
  }
}
