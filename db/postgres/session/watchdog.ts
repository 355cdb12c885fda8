import type { Timer } from "../waiting.ts";
import type { ExchangeLimits } from "./exchange.ts";

/**
 * Watches the limits of whichever exchange the server is working on. Nearly all end long before
 * their timeout, so one timer is left running and checks, when it fires, what is due by then.
 */
export class Watchdog {
  /** When the current exchange began, or last made progress. */
  since = 0;
  #onExpiry: (reason: "timeout" | "signal") => void;
  #limits: ExchangeLimits | undefined;
  #timer: Timer | undefined;
  #firesAt = Infinity;
  #onAbort = () => this.#onExpiry("signal");

  constructor(onExpiry: (reason: "timeout" | "signal") => void) {
    this.#onExpiry = onExpiry;
  }

  /** Replaces the limits that are watched. */
  watch(limits: ExchangeLimits | undefined, now: number): void {
    this.#limits?.signal?.removeEventListener("abort", this.#onAbort);
    this.#limits = limits;
    this.since = now;
    if (!limits) return;
    if (limits.timeout > 0 && now + limits.timeout < this.#firesAt) this.#arm(now, limits.timeout);
    if (limits.signal?.aborted) this.#onAbort();
    else limits.signal?.addEventListener("abort", this.#onAbort);
  }

  stop(): void {
    this.watch(undefined, 0);
    clearTimeout(this.#timer);
  }

  #arm(now: number, delay: number): void {
    clearTimeout(this.#timer);
    this.#firesAt = now + delay;
    this.#timer = setTimeout(() => this.#check(), Math.ceil(delay));
  }

  #check(): void {
    this.#firesAt = Infinity;
    if (!this.#limits?.timeout) return;
    const now = performance.now();
    const left = this.since + this.#limits.timeout - now;
    if (left > 0) this.#arm(now, left);
    else this.#onExpiry("timeout");
  }
}
