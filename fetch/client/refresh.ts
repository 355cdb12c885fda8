import { race, within } from "./deadline.ts";
import type { FetchError } from "./errors.ts";

/** How long a request that might be the refresh's own waits for the refresh. */
const SUSPECT_WAIT_MS = 3000;

/** Resolves when a request that got `error`, a 401, is worth sending again. */
export type Recover = (error: FetchError, signal?: AbortSignal) => Promise<void>;

/** Shares one run of `refreshAuth` among all the requests that the old credentials failed. */
export interface AuthRefresh {
  /** True while `refreshAuth` is on the stack: a request made now is the refresh's own. */
  calling?: boolean;
  /** Call this before an attempt reads its credentials. */
  watch(): Recover;
}

export function createAuthRefresh(refreshAuth: () => unknown, timeoutMs: number): AuthRefresh {
  let latest: Promise<void>;
  let finished = 0;
  let running = false;

  async function run(): Promise<void> {
    running = refresh.calling = true;
    const work = (async () => await refreshAuth())();
    refresh.calling = false;
    try {
      await within(work, timeoutMs, "refresh credentials");
    } finally {
      running = false;
      finished++;
    }
  }

  function watch(): Recover {
    const finishedBefore = finished;
    // A refresh that awaits before it calls this client looks like any other caller. If such a
    // request waited without a limit, it would wait for itself.
    const limit = running ? SUSPECT_WAIT_MS : Infinity;
    return (error, signal) => {
      // A 401 that arrives after the refresh has ended shares that refresh's outcome.
      if (!running && finished === finishedBefore) latest = run();
      const outcome = latest.catch((cause) => {
        error.cause = cause;
        throw error;
      });
      return race(outcome, limit, signal, () => Promise.reject(error));
    };
  }

  const refresh: AuthRefresh = { watch };
  return refresh;
}
