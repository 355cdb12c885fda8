import { effect, type ReadonlySignal, signal, untracked } from "@preact/signals-core";
import type { QueryClient } from "./client.ts";
import type { QueryOptions } from "./query.ts";
import { after } from "./retry.ts";
import { configure, type QuerySpec, type QueryTarget } from "./spec.ts";

/**
 * Says what to fetch, and runs again when a signal that it read changes. It returns a query, a
 * promise of the data, or null for nothing. The signal is for the request behind a promise.
 */
export type QueryThunk<T, E = unknown> = (
  context: { signal: AbortSignal },
) => QueryTarget<T, E> | Promise<T> | null | undefined;

type Current<T> = ReadonlySignal<ThunkSpec<T> | undefined>;

/** A promise's spec gives its thunk's signal while that runs, for other queries with its key. */
export type ThunkSpec<T> = QuerySpec<T> & { running?(): Current<T> | undefined };

let anonymous = 0;

/** The query that `thunk` stands for at present. The thunk runs only while that is watched. */
export function follow<T>(
  thunk: QueryThunk<T>,
  client: QueryClient,
  options: QueryOptions<T>,
): Current<T> {
  const key = options.key ?? `#${++anonymous}`;
  const shared = (client.findAll(key)[0]?.spec as ThunkSpec<T> | undefined)?.running?.();
  if (shared) return shared;
  let stop: (() => void) | undefined;

  /** The request behind `promise` has begun, so the entry's next fetch takes it over. */
  function adopt(promise: Promise<T>, controller: AbortController, isChange: boolean) {
    let isUnused = true;
    promise.then(undefined, () => {});
    const spec: ThunkSpec<T> = configure({
      key,
      dehydrate: !!options.key,
      fetch({ signal }) {
        if (!isUnused) return thunk({ signal }) as Promise<T>;
        isUnused = false;
        signal.addEventListener("abort", () => controller.abort());
        return promise;
      },
    }, options);
    spec.running = () => stop && current;
    if (isChange) client.entry(spec).invalidate({ clear: true });
    // The query loads the entry in this tick, or else has no need of the request.
    queueMicrotask(() => {
      if (isUnused) controller.abort();
      isUnused = false;
    });
    return spec;
  }

  function run(isChange: boolean): void {
    let isPromise = false;
    stop = effect(() => {
      // Running such a thunk is sending its request, so it is the run that has to be put off. Its
      // signals are known only while it runs, so a further change cannot extend the wait.
      if (isPromise && options.debounce) {
        stop!();
        stop = after(options.debounce, () => run(true));
        return;
      }
      const controller = new AbortController();
      let target: ReturnType<QueryThunk<T>>;
      try {
        target = thunk({ signal: controller.signal });
      } catch (error) {
        target = Promise.reject(error);
      }
      // A descriptor has a `then` too.
      isPromise = "then" in Object(target) && !("send" in target!);
      current.value = untracked(() => {
        if (isPromise) return adopt(target as Promise<T>, controller, isChange);
        return target ? configure(target as QueryTarget<T>, options) : undefined;
      });
      isChange = true;
    });
  }

  const current = signal<QuerySpec<T> | undefined>(undefined, {
    watched: () => run(false),
    unwatched() {
      stop?.();
      stop = undefined;
    },
  });
  return current;
}
