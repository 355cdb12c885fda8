import { TimeoutError } from "./errors.ts";

/** Timers overflow beyond this, and fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * Settles as `work` does, or with `expire()` after `ms`, or with the signal's reason. It does not
 * rely on `work` heeding a signal, since a hook or a custom fetch may not.
 */
export function race<T>(
  work: Promise<T>,
  ms: number,
  signal: AbortSignal | undefined,
  expire: () => T | Promise<T>,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const settle = <V>(finish: (value: V) => void) => (value: V) => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
      finish(value);
    };
    const abort = () => settle(reject)(signal!.reason);
    const timer = ms > MAX_TIMER_MS ? undefined : setTimeout(() => settle(resolve)(expire()), ms);
    work.then(settle(resolve), settle(reject));
    if (signal?.aborted) abort();
    else signal?.addEventListener("abort", abort);
  });
}

/** Rejects with a TimeoutError unless `work` settles within `ms`. 0 is no limit. */
export function within<T>(
  work: Promise<T>,
  ms: number,
  action: string,
  signal?: AbortSignal,
): Promise<T> {
  const message = `Cannot ${action}: timed out after ${ms} ms`;
  // NaN, as from an unset variable, must fail at once and not switch the limit off.
  return race(
    work,
    ms === 0 ? Infinity : ms,
    signal,
    () => Promise.reject(new TimeoutError(message)),
  );
}

export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return race(new Promise<void>(() => {}), ms, signal, () => {});
}
