// The part of `@std/testing/mock` that the tests use: spies on plain functions.
import { assertStrictEquals } from "./assert.ts";

export interface SpyCall {
  args: unknown[];
  returned?: unknown;
  error?: unknown;
}

export function spy<Args extends unknown[], Result>(
  fn?: (...args: Args) => Result,
): ((...args: Args) => Result) & { calls: SpyCall[] } {
  const calls: SpyCall[] = [];
  return Object.assign(function (this: unknown, ...args: Args): Result {
    const call: SpyCall = { args };
    try {
      return (call.returned = fn?.apply(this, args)) as Result;
    } catch (error) {
      call.error = error;
      throw error;
    } finally {
      calls.push(call);
    }
  }, { calls });
}

export function assertSpyCalls({ calls }: { calls: SpyCall[] }, expected: number): void {
  assertStrictEquals(calls.length, expected, `Expected ${expected} calls, counted ${calls.length}`);
}
