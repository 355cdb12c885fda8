// The part of `@std/testing/types` that the tests use.

type IsAny<T> = 0 extends 1 & T ? true : false;

/** Spells a type out at every depth, so that `any` and optional keys cannot hide in it. */
type Spelled<T, Seen = never> = IsAny<T> extends true ? "any"
  : T extends Seen ? "seen"
  : T extends object ? { [K in keyof T]-?: [Spelled<T[K], Seen | T>, Pick<T, K>] }
  : T;

type Mutual<A, B> = [A] extends [B] ? [B] extends [A] ? true : false : false;

export type IsExact<A, B> = Mutual<A, B> extends true ? Mutual<Spelled<A>, Spelled<B>> : false;

export function assertType<T extends boolean>(_expected: T): void {}
