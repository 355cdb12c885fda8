// Decorators that decide when a call runs. Resetting or destroying the store drops calls that wait.
import { after, isThenable } from "../engine/after.ts";
import { type Call, type Decorator, decorator, type Scope } from "./decorator.ts";

const MAX_DELAY = 2 ** 31 - 1;

function checkDelay(name: string, delay: number): number {
  if (delay >= 0 && delay <= MAX_DELAY) return delay;
  throw new RangeError(
    `Cannot use ${name}: the delay must be from 0 to ${MAX_DELAY} ms, received ${delay}`,
  );
}

/** Runs `onTime` after `delay`, or `onDrop` if the store gives up first. Returns the way to stop. */
function wait(
  scope: Scope | undefined,
  delay: number,
  onTime: () => void,
  onDrop: () => void,
): () => void {
  const stop = () => {
    clearTimeout(timer);
    scope?.store.waits.delete(drop);
  };
  const drop = () => (stop(), onDrop());
  const timer = setTimeout(() => (stop(), onTime()), delay);
  scope?.store.waits.add(drop);
  if (scope?.store.destroyed) drop();
  return stop;
}

/** Calls that wait together. Only the last one runs, and all settle with its outcome. */
class Burst {
  #waiting: { call: Call; resolve(outcome: unknown): void }[] = [];
  #latest: (() => unknown) | undefined;

  join(run: () => unknown, call: Call): Promise<unknown> {
    this.#latest = run;
    return new Promise((resolve) => this.#waiting.push({ call, resolve }));
  }

  /** Runs the latest call, and says whether there was one. */
  run(): boolean {
    const waiting = this.#waiting.splice(0);
    if (waiting.length === 0) return false;
    const outcome = new Promise((resolve) => resolve(this.#latest!())).then((result) => {
      for (const { call } of waiting) call.succeeded = waiting.at(-1)!.call.succeeded;
      return result;
    });
    for (const { resolve } of waiting) resolve(outcome);
    return true;
  }

  drop(): void {
    for (const { resolve } of this.#waiting.splice(0)) resolve(undefined);
  }
}

/** Runs the last call once none has come for `ms`. Each call gives a promise of that outcome. */
export function Debounce(ms: number): Decorator {
  checkDelay("Debounce", ms);
  return decorator((_, scope) => {
    const burst = new Burst();
    let stop: (() => void) | undefined;
    return (execute, args, call) => {
      const outcome = burst.join(() => execute(...args), call);
      stop?.();
      stop = wait(scope, ms, () => burst.run(), () => burst.drop());
      return outcome;
    };
  });
}

/** Runs a call at once, and then the last of each `ms`. A call that waits gives a promise. */
export function Throttle(ms: number): Decorator {
  checkDelay("Throttle", ms);
  return decorator((_, scope) => {
    const burst = new Burst();
    let isResting = false;
    function rest(): void {
      isResting = true;
      const end = () => burst.run() ? rest() : isResting = false;
      wait(scope, ms, end, () => (isResting = false, burst.drop()));
    }
    return (execute, args, call) => {
      if (isResting) return burst.join(() => execute(...args), call);
      rest();
      return execute(...args);
    };
  });
}

/** Options for {@linkcode Retry}. */
export interface RetryOptions {
  /** How many attempts may follow the first. */
  times: number;
  /** The wait before each, in milliseconds. Default: 0. */
  delay?: number;
}

/** Repeats a call that fails. The last failure reaches the caller. */
export function Retry({ times, delay = 0 }: RetryOptions): Decorator {
  if (!Number.isInteger(times) || times < 0) {
    throw new RangeError(`Cannot use Retry: "times" must be a whole number, received ${times}`);
  }
  checkDelay("Retry", delay);
  return decorator((_, scope) => (execute, args) => {
    const resets = scope?.store.queryClient.resets;
    const attempt = (left: number): unknown =>
      after(() => execute(...args), (result) => result, (error) => {
        // After a sign-out, another attempt would be made in the next user's name.
        if (left === 0 || scope?.store.destroyed || resets !== scope?.store.queryClient.resets) {
          throw error;
        }
        if (delay === 0) return attempt(left - 1);
        return new Promise<void>((resolve, reject) =>
          wait(scope, delay, resolve, () => reject(error))
        ).then(() => attempt(left - 1));
      });
    return attempt(times);
  });
}

/** Runs calls one at a time, in order. A failure does not stop those behind it. */
export function Queue(): Decorator {
  return decorator((_, scope) => {
    const waiting: { start(): void; drop(): void }[] = [];
    let isBusy = false;
    const dropAll = () => waiting.splice(0).forEach(({ drop }) => drop());

    function next(): void {
      isBusy = waiting.length > 0;
      if (isBusy) waiting.shift()!.start();
      else scope?.store.waits.delete(dropAll);
    }

    return (execute, args) => {
      if (isBusy) {
        scope?.store.waits.add(dropAll);
        return new Promise((resolve) => {
          const start = () =>
            resolve(new Promise((resolve) => resolve(execute(...args))).finally(next));
          waiting.push({ start, drop: () => resolve(undefined) });
        });
      }
      isBusy = true;
      let result;
      try {
        result = execute(...args);
      } finally {
        if (!isThenable(result)) next();
      }
      return isThenable(result) ? Promise.resolve(result).finally(next) : result;
    };
  });
}
