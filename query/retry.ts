import { untracked } from "@preact/signals-core";
import { isRefusal } from "./descriptor.ts";
import type { CacheOptions } from "./spec.ts";

/** Like `setTimeout`, which would warn of a negative delay and fire at once for one beyond 2^31. */
export function after(delay: number, callback: () => void): () => void {
  const timer = setTimeout(callback, Math.min(delay > 0 ? delay : 0, 2e9));
  return () => clearTimeout(timer);
}

/** The wait after a number of failures in a row. */
export const backoff = (failures: number) => Math.min(500 * 2 ** failures, 30_000);

/** Calls `attempt` after `debounce`, and again after each failure that the options allow. */
export async function withRetries<T>(
  attempt: () => T | PromiseLike<T>,
  signal: AbortSignal,
  { retry = 0, retryDelay, debounce: delay }: CacheOptions & { debounce?: number },
): Promise<T> {
  for (let failures = 1;; failures++) {
    if (delay) {
      await new Promise<void>((resolve) =>
        signal.addEventListener("abort", after(delay!, resolve))
      );
    }
    try {
      return await untracked(attempt);
    } catch (error) {
      if (signal.aborted) throw error;
      const goesOn = typeof retry === "function"
        ? retry(failures, error)
        : failures <= retry && !isRefusal(error);
      if (!goesOn) throw error;
      delay = typeof retryDelay === "function"
        ? retryDelay(failures, error)
        : retryDelay ?? backoff(failures);
    }
  }
}
