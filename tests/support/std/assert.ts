// The part of `@std/assert` that the tests use, for machines that cannot reach JSR.
// Each function keeps the meaning of its original, so that the suite passes on both.
import { AssertionError, deepStrictEqual, notStrictEqual, strictEqual } from "node:assert";

// deno-lint-ignore no-explicit-any
type Class<T> = abstract new (...args: any[]) => T;

export function assert(value: unknown, message = "Expected a truthy value"): asserts value {
  if (!value) throw new AssertionError({ message, stackStartFn: assert });
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  deepStrictEqual(actual, expected, ...optional(message));
}

export function assertStrictEquals<T>(actual: unknown, expected: T, message?: string): void {
  strictEqual(actual, expected, ...optional(message));
}

export function assertNotStrictEquals<T>(actual: T, expected: T, message?: string): void {
  notStrictEqual(actual, expected, ...optional(message));
}

export function assertInstanceOf<T>(
  actual: unknown,
  type: Class<T>,
  message?: string,
): asserts actual is T {
  if (actual instanceof type) return;
  const found = actual instanceof Error ? actual.stack : typeof actual;
  assert(false, message ?? `Expected an instance of ${type.name}, received ${found}`);
}

export function assertMatch(actual: string, pattern: RegExp, message?: string): void {
  assert(pattern.test(actual), message ?? `Expected "${actual}" to match ${pattern}`);
}

export function assertStringIncludes(actual: string, part: string, message?: string): void {
  assert(actual.includes(part), message ?? `Expected "${actual}" to contain "${part}"`);
}

export function assertThrows<E extends Error>(
  fn: () => unknown,
  type?: Class<E>,
  includes?: string,
): E {
  try {
    fn();
  } catch (error) {
    return checked(error, type, includes);
  }
  throw new AssertionError({ message: "Expected the function to throw" });
}

export async function assertRejects<E extends Error>(
  fn: () => PromiseLike<unknown>,
  type?: Class<E>,
  includes?: string,
): Promise<E> {
  let promise;
  try {
    promise = fn();
  } catch (error) {
    throw new AssertionError({ message: `Expected a rejection, but the call threw: ${error}` });
  }
  assert(typeof promise?.then === "function", "Expected the function to return a promise");
  try {
    await promise;
  } catch (error) {
    return checked(error, type, includes);
  }
  throw new AssertionError({ message: "Expected the function to reject" });
}

function checked<E extends Error>(error: unknown, type?: Class<E>, includes?: string): E {
  if (type !== undefined) {
    assertInstanceOf(error, Error);
    assertInstanceOf(error, type);
    if (includes !== undefined) assertStringIncludes(error.message, includes);
  }
  return error as E;
}

// `node:assert` rejects an explicit `undefined` message on some runtimes.
function optional(message: string | undefined): [string] | [] {
  return message === undefined ? [] : [message];
}
