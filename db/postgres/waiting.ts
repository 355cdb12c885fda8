// Queues, locks and deadlines, for every layer that makes a caller wait.

/** First in, first out. Unlike `Array.shift`, it stays quick with many thousands of items. */
export class Queue<T> {
  #items: (T | undefined)[] = [];
  #head = 0;

  get size(): number {
    return this.#items.length - this.#head;
  }

  get first(): T | undefined {
    return this.#items[this.#head];
  }

  push(item: T): void {
    this.#items.push(item);
  }

  shift(): T | undefined {
    if (this.size === 0) return undefined;
    const item = this.#items[this.#head];
    this.#items[this.#head++] = undefined;
    if (this.#head >= 256 && this.#head >= this.size) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return item;
  }

  toArray(): T[] {
    return this.#items.slice(this.#head) as T[];
  }
}

/** A promise together with the means to settle it. */
export class Deferred<T = void> {
  resolve!: (value: T) => void;
  reject!: (reason: unknown) => void;
  readonly promise: Promise<T> = new Promise<T>((resolve, reject) => {
    this.resolve = resolve;
    this.reject = reject;
  });
}

export type Timer = ReturnType<typeof setTimeout>;

export interface Limits {
  signal?: AbortSignal;
  /** Milliseconds; 0 is no limit. */
  timeout?: number;
  /** Makes the error for a timeout. */
  onTimeout?: () => unknown;
}

/** Settles as `work` does, unless the signal aborts or the time runs out first. */
export function within<T>(work: T | PromiseLike<T>, limits: Limits): Promise<T> {
  const { signal, timeout, onTimeout } = limits;
  if (!signal && !timeout) return Promise.resolve(work);
  const outcome = new Deferred<T>();
  const abort = () => outcome.reject(signal!.reason);
  const timer = timeout ? setTimeout(() => outcome.reject(onTimeout?.()), timeout) : undefined;
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  Promise.resolve(work).then(outcome.resolve, outcome.reject);
  return outcome.promise.finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  });
}

/** Resolves after `milliseconds`, or rejects as soon as the signal aborts. */
export async function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  const elapsed = new Deferred();
  const timer = setTimeout(elapsed.resolve, milliseconds);
  try {
    await within(elapsed.promise, { signal });
  } finally {
    clearTimeout(timer);
  }
}

/** A random wait that doubles with each attempt, so that those who failed together part ways. */
export function backoff(attempt: number, first: number, longest: number): number {
  return Math.min(first * 2 ** attempt, longest) * (0.5 + Math.random() / 2);
}

/** Gives turns in the order in which they were asked for. */
export class Lock {
  #held = false;
  #waiting = new Queue<() => void>();

  get held(): boolean {
    return this.#held;
  }

  /** Gives no promise when the lock was free, so that the caller can go on without yielding. */
  acquire(limits: Limits = {}): Promise<void> | undefined {
    if (!this.#held) {
      this.#held = true;
      return undefined;
    }
    const turn = new Deferred();
    this.#waiting.push(turn.resolve);
    return within(turn.promise, limits).catch((error) => {
      turn.promise.then(() => this.release());
      throw error;
    });
  }

  release(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.#held = false;
  }
}
