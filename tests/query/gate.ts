import { setImmediate } from "node:timers";
import type { QuerySpec } from "@weft/query";

/** Lets every settled promise run its callbacks, also under fake time. */
export function flush(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** A call that the test answers, in any order. Like a careless fetch, it ignores its signal. */
export interface Call<T, Input = unknown> {
  input: Input;
  signal: AbortSignal;
  resolve(value: T): Promise<void>;
  reject(error: unknown): Promise<void>;
}

export class Gate<T, Input = unknown> {
  calls: Call<T, Input>[] = [];

  get last(): Call<T, Input> {
    return this.calls.at(-1)!;
  }

  enter = (input?: Input, { signal } = { signal: new AbortController().signal }): Promise<T> =>
    new Promise((resolve, reject) => {
      this.calls.push({
        input: input!,
        signal,
        resolve: (value) => (resolve(value), flush()),
        reject: (error) => (reject(error), flush()),
      });
    });

  spec(key: string, options: Partial<QuerySpec<T>> = {}): QuerySpec<T> {
    return { key, fetch: (context) => this.enter(key as Input, context), ...options };
  }
}

export function httpError(status: number): Error {
  return Object.assign(new Error(`HTTP ${status}`), { status });
}
