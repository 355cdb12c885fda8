import { effect, type ReadonlySignal, signal, untracked } from "@preact/signals-core";
import type { QueryClient } from "./client.ts";
import { after } from "./retry.ts";
import { type CacheOptions, configure, type QuerySpec, type QueryTarget } from "./spec.ts";

/**
 * Says what to fetch, and runs again when a signal that it read changes. It returns a query, a
 * promise of the data, or null for nothing. The signal is for the request behind a promise.
 */
export type QueryThunk<T, E = unknown> = (
  context: { signal: AbortSignal },
) => QueryTarget<T, E> | Promise<T> | null | undefined;

type Current<T> = ReadonlySignal<QuerySpec<T> | undefined>;

/** The spec of a promise remembers its thunk's signal, which later queries with its key share. */
type PromiseSpec<T> = QuerySpec<T> & { current?: Current<T> };

let anonymous = 0;

/** The query that `thunk` stands for at present. The thunk runs only while that is watched. */
export function follow<T>(
  thunk: QueryThunk<T>,
  client: QueryClient,
  options: CacheOptions & { key?: string; debounce?: number },
): Current<T> {
  const key = options.key ?? `#${++anonymous}`;
  const shared = (client.findAll({ key })[0]?.spec as PromiseSpec<T> | undefined)?.current;
  if (shared) return shared;
  let stop: () => void;

  /** The request behind `promise` has begun, so the entry's next fetch takes it over. */
  function adopt(promise: Promise<T>, controller: AbortController, isChange: boolean) {
    let isUnused = true;
    promise.then(undefined, () => {});
    const spec: PromiseSpec<T> = configure({
      key,
      dehydrate: !!options.key,
      fetch({ signal }) {
        if (!isUnused) return thunk({ signal }) as Promise<T>;
        isUnused = false;
        signal.addEventListener("abort", () => controller.abort());
        return promise;
      },
    }, options);
    spec.current = current;
    const entry = client.entry(spec);
    if (isChange) {
      entry.cancel();
      entry.invalidate({ clear: true });
    }
    entry.load();
    if (isUnused) controller.abort();
    isUnused = false;
    return spec;
  }

  function run(isChange: boolean): void {
    let isPromise = false;
    stop = effect(() => {
      // Running such a thunk is sending its request, so it is the run that has to be put off.
      if (isPromise && options.debounce) {
        const stopEffect = stop;
        const cancel = after(options.debounce, () => run(true));
        stop = cancel;
        return stopEffect();
      }
      const controller = new AbortController();
      const target = thunk({ signal: controller.signal });
      isPromise = !!target && "then" in target && !("send" in target);
      current.value = untracked(() => {
        if (isPromise) return adopt(target as Promise<T>, controller, isChange);
        return target ? configure(target as QueryTarget<T>, options) : undefined;
      });
      isChange = true;
    });
  }

  const current = signal<QuerySpec<T> | undefined>(undefined, {
    watched: () => run(false),
    unwatched: () => stop?.(),
  });
  return current;
}
