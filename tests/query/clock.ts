import { FakeTime } from "@std/testing/time";
import { flush } from "./gate.ts";

/** Counts the timers that are pending. */
function countTimers(): { readonly pending: number; restore(): void } {
  const { setTimeout, clearTimeout } = globalThis;
  const timers = new Set<unknown>();
  Object.assign(globalThis, {
    setTimeout(callback: () => void, delay: number) {
      const timer = setTimeout(() => (timers.delete(timer), callback()), delay);
      timers.add(timer);
      return timer;
    },
    clearTimeout: (timer: never) => (timers.delete(timer), clearTimeout(timer)),
  });
  return {
    get pending() {
      return timers.size;
    },
    restore: () => void Object.assign(globalThis, { setTimeout, clearTimeout }),
  };
}

export interface Clock {
  /** How many timers are pending. */
  readonly timers: number;
  /** Moves time on, then lets promises run. */
  advance(ms: number): Promise<void>;
}

/** Wraps a test that runs under fake time. */
export function withClock(test: (clock: Clock) => unknown): () => Promise<void> {
  return async () => {
    const time = new FakeTime(0);
    const counter = countTimers();
    try {
      await test({
        get timers() {
          return counter.pending;
        },
        async advance(ms) {
          await flush();
          time.tick(ms);
          await flush();
        },
      });
    } finally {
      counter.restore();
      time.restore();
    }
  };
}
