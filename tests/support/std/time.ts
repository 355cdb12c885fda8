// The part of `@std/testing/time` that the tests use, over `@sinonjs/fake-timers`.
import timers from "@sinonjs/fake-timers";

const realSetTimeout = globalThis.setTimeout;

export class FakeTime {
  #clock;
  #realTimeout = AbortSignal.timeout;

  constructor(start: number | string | Date = Date.now()) {
    this.#clock = timers.install({
      now: new Date(start),
      toFake: ["Date", "setTimeout", "clearTimeout", "setInterval", "clearInterval"],
    });
    AbortSignal.timeout = (ms) => {
      const controller = new AbortController();
      setTimeout(() => controller.abort(new DOMException("Signal timed out.", "TimeoutError")), ms);
      return controller.signal;
    };
  }

  tick(ms = 0): void {
    this.#clock.tick(ms);
  }

  /** Like the original, runs pending microtasks once, first, and not between timers. */
  async tickAsync(ms = 0): Promise<void> {
    await new Promise((resolve) => realSetTimeout(resolve, 0));
    this.tick(ms);
  }

  restore(): void {
    this.#clock.uninstall();
    AbortSignal.timeout = this.#realTimeout;
  }

  [Symbol.dispose](): void {
    this.restore();
  }
}
