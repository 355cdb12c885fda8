import { race, within } from "./deadline.ts";
import type { FetchError } from "./errors.ts";

/** How long a request that might be the refresh's own waits for the refresh. */
const SUSPECT_WAIT_MS = 3000;

/** Resolves when a request that got `error`, a 401, is worth sending again. */
export type Recover = (error: FetchError, signal?: AbortSignal) => Promise<void>;

/** Shares one run of `refreshAuth` among all the requests that the old credentials failed. */
export class AuthRefresh {
  #refresh: () => unknown;
  #timeoutMs: number;
  #latest!: Promise<unknown>;
  #finished = 0;
  #running = false;
  /** True while `refreshAuth` is on the stack: a request made now is the refresh's own. */
  calling = false;

  constructor(refresh: () => unknown, timeoutMs: number) {
    this.#refresh = refresh;
    this.#timeoutMs = timeoutMs;
  }

  /** Call this before an attempt reads its credentials. */
  watch(): Recover {
    const finished = this.#finished;
    // A refresh that awaits before it calls this client looks like any other caller. If such a
    // request waited without a limit, it would wait for itself.
    const limit = this.#running ? SUSPECT_WAIT_MS : Infinity;
    return async (error, signal) => {
      // A 401 that arrives after the refresh has ended shares that refresh's outcome.
      if (!this.#running && finished === this.#finished) this.#latest = this.#run();
      const outcome = this.#latest.catch((cause) => {
        throw Object.assign(error, { cause });
      });
      await race(outcome, limit, signal, () => Promise.reject(error));
    };
  }

  async #run(): Promise<void> {
    this.#running = this.calling = true;
    const work = (async () => await this.#refresh())();
    this.calling = false;
    try {
      await within(work, this.#timeoutMs, "refresh credentials");
    } finally {
      this.#running = false;
      this.#finished++;
    }
  }
}
