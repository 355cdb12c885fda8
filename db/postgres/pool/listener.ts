import { randomUUID } from "node:crypto";
import { quoteIdentifier } from "../../sql/quote.ts";
import type { Connector } from "../connect/connector.ts";
import { callSafely, ConnectionError, copyOf } from "../errors.ts";
import type { Session } from "../session/session.ts";
import { backoff, Deferred, Lock, sleep, type Timer, within } from "../waiting.ts";
import { poolClosed } from "./endpoint.ts";
import type { PoolConfig } from "./options.ts";

/** The options of `listen`. */
export interface ListenOptions {
  /** Called when listening has resumed after a break. What was sent meanwhile is lost: read again. */
  onReconnect?: () => void;
  /** Hears why listening broke or could not resume, and what `onPayload` throws. Default: the pool's. */
  onError?: (error: unknown) => void;
  /** Stops listening, or gives up starting to. */
  signal?: AbortSignal;
}

interface Subscription extends ListenOptions {
  channel: string;
  onPayload: (payload: string) => void;
}

/**
 * One connection, outside the pool's limit, for all channels. It is closed when the last
 * subscription ends, and the listener is then done with.
 */
export class Listener {
  #direct: Connector;
  #primary: Connector;
  #config: PoolConfig;
  #subscriptions = new Set<Subscription>();
  /** Orders connecting, LISTEN and UNLISTEN. */
  #lock = new Lock();
  #session: Session | undefined;
  #stop = new AbortController();
  #checkTimer: Timer | undefined;
  #probeChannel = `weft_probe_${randomUUID().replaceAll("-", "")}`;
  #probeHeard: Deferred | undefined;
  #starting = 0;

  constructor(direct: Connector, primary: Connector, config: PoolConfig) {
    this.#direct = direct;
    this.#primary = primary;
    this.#config = config;
  }

  get stopped(): boolean {
    return this.#stop.signal.aborted;
  }

  /** Resolves once the server is listening. */
  async subscribe(subscription: Subscription): Promise<() => Promise<void>> {
    const { channel, signal } = subscription;
    const unlisten = () => {
      signal?.removeEventListener("abort", unlisten);
      return this.#unsubscribe(subscription);
    };
    this.#starting++;
    const listening = this.#inTurn(async () => {
      try {
        await this.#run(
          this.#session ?? await this.#connect(),
          `listen ${quoteIdentifier(channel)}`,
        );
        if (signal?.aborted) return;
        this.#subscriptions.add(subscription);
        signal?.addEventListener("abort", unlisten);
      } finally {
        if (--this.#starting === 0 && this.#subscriptions.size === 0) this.stop();
      }
    });
    await within(listening, { signal });
    return unlisten;
  }

  async #unsubscribe(subscription: Subscription): Promise<void> {
    if (!this.#subscriptions.delete(subscription)) return;
    const { channel } = subscription;
    if (this.#subscriptions.size === 0 && this.#starting === 0) return this.stop();
    await this.#inTurn(async () => {
      const session = this.#session;
      // Other pools on an embedded database share its backend, and may want the channel.
      if (!session || session.embedded || this.#channels().has(channel)) return;
      // If this fails, the connection is gone, and the channel with it.
      await this.#run(session, `unlisten ${quoteIdentifier(channel)}`).catch(() => {});
    });
  }

  #channels(): Set<string> {
    return new Set([...this.#subscriptions].map(({ channel }) => channel));
  }

  async #inTurn(task: () => Promise<unknown>): Promise<void> {
    await this.#lock.acquire();
    try {
      await task();
    } finally {
      this.#lock.release();
    }
  }

  #run(session: Session, text: string): Promise<unknown> {
    return session.script(text, { timeout: this.#config.healthCheckTimeout });
  }

  async #connect(): Promise<Session> {
    const session = await this.#direct.connect(this.#stop.signal);
    const { connection } = session;
    connection.onNotification = (channel, payload) => this.#deliver(channel, payload);
    try {
      await within(this.#prepare(session), { signal: this.#stop.signal });
      if (connection.closed) throw copyOf(connection.closed);
    } catch (error) {
      connection.close();
      throw error;
    }
    this.#session = session;
    connection.onClosed = (error) => this.#recover(error);
    if (!session.embedded) this.#checkLater(session);
    for (const subscription of [...this.#subscriptions]) {
      callSafely(subscription.onReconnect, undefined, (error) => this.#report(subscription, error));
    }
    return session;
  }

  async #prepare(session: Session): Promise<void> {
    if (!session.embedded) {
      await this.#run(session, `listen ${this.#probeChannel}`);
      const outcome = await this.#probe();
      if (outcome === "lost" || (outcome === "unsent" && session.pooled)) {
        await this.#run(session, `unlisten ${this.#probeChannel}`);
        throw new ConnectionError(
          "DIRECT_URL_NEEDED",
          `Cannot listen on ${this.#direct.label}: a test notification did not arrive. A pooler in ` +
            'transaction mode drops them: set the option "directUrl" to the URL of the same database ' +
            "on the server itself",
        );
      }
    }
    const statements = [...this.#channels()].map((channel) => `listen ${quoteIdentifier(channel)}`);
    if (statements.length > 0) await this.#run(session, statements.join(";"));
  }

  /**
   * Notifies from another connection, which is what real writers do. That connection is a new one,
   * since a pool that is busy must not look like a listener that is deaf.
   */
  async #probe(): Promise<"heard" | "lost" | "unsent"> {
    const { signal } = this.#stop;
    const heard = this.#probeHeard = new Deferred();
    let sender;
    try {
      sender = await this.#primary.connect(signal);
      // Behind a pooler, the sender may be given the very backend that took the LISTEN.
      let misdelivered = false;
      sender.connection.onNotification = (channel) =>
        misdelivered ||= channel === this.#probeChannel;
      await within(this.#run(sender, `notify ${this.#probeChannel}`), { signal });
      if (misdelivered) return "lost";
    } catch {
      return "unsent";
    } finally {
      sender?.connection.close();
    }
    const timeout = this.#config.healthCheckTimeout;
    return await within(heard.promise, { signal, timeout }).then(
      () => "heard",
      () => "lost" as const,
    );
  }

  #checkLater(session: Session): void {
    this.#checkTimer = setTimeout(async () => {
      const outcome = await this.#probe();
      const alive = outcome === "heard" ||
        (outcome === "unsent" && await this.#run(session, "").then(() => true, () => false));
      if (this.#session !== session) return;
      if (alive) this.#checkLater(session);
      else session.connection.onClose(new Error("the listener no longer gets notifications"));
    }, this.#config.healthCheckInterval);
  }

  async #recover(error: unknown): Promise<void> {
    this.#session = undefined;
    clearTimeout(this.#checkTimer);
    for (let attempt = 0; !this.stopped; attempt++) {
      for (const subscription of [...this.#subscriptions]) this.#report(subscription, error);
      try {
        await sleep(backoff(attempt, 50, 5000), this.#stop.signal);
        return await this.#inTurn(async () => this.#session ?? await this.#connect());
      } catch (failure) {
        error = failure;
      }
    }
  }

  #deliver(channel: string, payload: string): void {
    if (channel === this.#probeChannel) return this.#probeHeard?.resolve();
    for (const subscription of this.#subscriptions) {
      if (subscription.channel !== channel) continue;
      callSafely(subscription.onPayload, payload, (error) => {
        callSafely(subscription.onError ?? this.#config.onError ?? console.error, error);
      });
    }
  }

  #report(subscription: Subscription, error: unknown): void {
    callSafely(subscription.onError ?? this.#config.onError, error);
  }

  stop(): void {
    this.#stop.abort(poolClosed());
    this.#subscriptions.clear();
    clearTimeout(this.#checkTimer);
    this.#session?.connection.close();
    this.#session = undefined;
  }
}
