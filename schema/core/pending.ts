// Async parsing, without a second engine. A step that must wait leaves a placeholder among the
// context's entries. Containers treat it like an issue and move on to their other children, so
// fields wait side by side. Only a step that needs the value has to wait for it, through `after`.
import { anySince, type Context, type Entry, type Outcome, type Parser } from "./context.ts";
import { Halt } from "./parse_error.ts";

/** Carries on with a value, whose issues are the context's entries since `from`. */
export type Continuation = (value: unknown, context: Context, from: number) => unknown;

export function isWaiting(context: Context, from: number): boolean {
  return context.async && anySince(context, from, (entry) => entry.pending);
}

/** Runs `next` when the promise resolves, and returns the placeholder for its result. */
export function wait<T>(context: Context, promise: PromiseLike<T>, next: Parser<T>): Entry {
  const fork: Context = { ...context, entries: [] };
  const pending = Promise.resolve(promise).then((value) => settle(next(value, fork), fork.entries));
  const placeholder = { path: [], pending: handled(pending) };
  context.entries.push(placeholder);
  return placeholder;
}

/** Runs `next` as soon as `value` and its entries are final, which is usually at once. */
export function after(context: Context, from: number, value: unknown, next: Continuation): unknown {
  if (!isWaiting(context, from)) return next(value, context, from);
  return wait(context, settle(value, context.entries.splice(from)), (outcome, fork) => {
    fork.entries = outcome.entries;
    return next(outcome.value, fork, 0);
  });
}

/** Runs `next` with what a user's callback returned, waiting for it if that is a promise. */
export function afterCallback(context: Context, result: unknown, next: Parser): unknown {
  if (typeof (result as PromiseLike<unknown>)?.then !== "function") return next(result, context);
  if (context.async) return wait(context, result as PromiseLike<unknown>, next);
  if (result instanceof Promise) handled(result);
  throw new Halt([{
    code: "async",
    path: [],
    message: "Cannot parse synchronously: use parseAsync",
  }]);
}

/** Waits for every placeholder, and puts its value and issues in its place. */
export async function settle(value: unknown, entries: Entry[]): Promise<Outcome> {
  const settled: Entry[] = [];
  for (const entry of entries) {
    if (!entry.pending) {
      settled.push(entry);
      continue;
    }
    const outcome = await entry.pending;
    if (entry === value) value = outcome.value;
    entry.store?.(outcome.value);
    for (const inner of outcome.entries) {
      inner.path.push(...entry.path);
      settled.push(inner);
    }
  }
  return { value, entries: settled };
}

/** The first exception ends a parse. Later rejections have no listener, and must not be fatal. */
function handled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}
