import { Deferred, Queue, type Timer } from "../waiting.ts";

interface Waiter<Wish, Grant> {
  wish: Wish;
  deadline: number;
  outcome: Deferred<Grant>;
  /** Absent once it is settled. */
  cleanUp: (() => void) | undefined;
}

/** Callers who wait in line, each for equally long at most, so that one timer serves them all. */
export class Waiters<Wish, Grant> {
  size = 0;
  #queue = new Queue<Waiter<Wish, Grant>>();
  #timeout: number;
  #onTimeout: () => unknown;
  #onLeave: () => void;
  #timer: Timer | undefined;
  #suspended = false;

  /** `onTimeout` makes the error. `onLeave` hears when a caller has given up. */
  constructor(timeout: number, onTimeout: () => unknown, onLeave: () => void) {
    this.#timeout = timeout;
    this.#onTimeout = onTimeout;
    this.#onLeave = onLeave;
  }

  add(wish: Wish, signal: AbortSignal | undefined): Promise<Grant> {
    const abort = () => {
      this.#remove(waiter).reject(signal!.reason);
      this.#onLeave();
    };
    const waiter: Waiter<Wish, Grant> = {
      wish,
      deadline: performance.now() + this.#timeout,
      outcome: new Deferred(),
      cleanUp: () => signal?.removeEventListener("abort", abort),
    };
    signal?.addEventListener("abort", abort);
    this.#queue.push(waiter);
    this.size++;
    this.#timer ??= setTimeout(() => this.#expire(), this.#timeout);
    return waiter.outcome.promise;
  }

  /** Grants wishes in order, up to the first that cannot be granted, so that nobody starves. */
  serve(grant: (wish: Wish) => Grant | undefined): void {
    for (let waiter = this.#first(); waiter; waiter = this.#first()) {
      const granted = grant(waiter.wish);
      if (granted === undefined) return;
      this.#remove(waiter).resolve(granted);
    }
  }

  rejectAll(makeError: () => unknown): void {
    for (let waiter = this.#first(); waiter; waiter = this.#first()) {
      this.#remove(waiter).reject(makeError());
    }
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** Stops the clock until `work` settles, and then gives everybody their full time. */
  async suspendDuring(work: Promise<unknown>): Promise<void> {
    this.#suspended = true;
    await work.catch(() => {});
    this.#suspended = false;
    for (const waiter of this.#queue.toArray()) waiter.deadline = performance.now() + this.#timeout;
    this.#expire();
  }

  #first(): Waiter<Wish, Grant> | undefined {
    while (this.#queue.first && !this.#queue.first.cleanUp) this.#queue.shift();
    return this.#queue.first;
  }

  #remove(waiter: Waiter<Wish, Grant>): Deferred<Grant> {
    waiter.cleanUp!();
    waiter.cleanUp = undefined;
    if (--this.size === 0) {
      clearTimeout(this.#timer);
      this.#timer = undefined;
    }
    return waiter.outcome;
  }

  #expire(): void {
    clearTimeout(this.#timer);
    if (this.#suspended) return;
    const now = performance.now();
    let waiter = this.#first();
    for (; waiter && waiter.deadline <= now; waiter = this.#first()) {
      this.#remove(waiter).reject(this.#onTimeout());
    }
    this.#timer = waiter && setTimeout(() => this.#expire(), Math.ceil(waiter.deadline - now));
    this.#onLeave();
  }
}
