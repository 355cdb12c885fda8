// What a renderer needs of a model.
import { computed } from "@preact/signals-core";
import { modelOf } from "./engine/model.ts";
import { select, watch } from "./engine/selection.ts";
import { deepEqual } from "./state/containers.ts";

/** A value that follows a model, in the shape that `useSyncExternalStore` takes. */
export interface ModelObserver<T> {
  /** The present value: immutable, and the same object until its content changes. */
  get(): T;
  /** The value for the model's first state, before storage was read, which a server also had. */
  getInitial(): T;
  /** Calls `listener` synchronously when the value changes, unless the write was `silent`. */
  subscribe(listener: () => void): () => void;
}

/** Where an observer keeps its latest results. As a property, it survives being spread. */
const MEMORY = /* @__PURE__ */ Symbol();

interface Memory {
  latest: { last?: unknown };
  initial: { last?: unknown };
}

/**
 * Follows an instance's API snapshot, or what `selector` picks from it. The selector runs again
 * only when something that it read has changed. A result that equals the last one of `previous`
 * keeps its identity. Creating an observer has no side effect.
 */
export function observeModel<Api, T = Api>(
  instance: { $getApi(): Api },
  selector?: (api: Api) => T,
  previous?: ModelObserver<unknown>,
): ModelObserver<T> {
  const model = modelOf(instance);
  const before: Memory | undefined = previous && Reflect.get(previous, MEMORY);
  const memory: Memory = { latest: { ...before?.latest }, initial: { ...before?.initial } };
  const latest = selector
    ? select(() => selector(instance as Api), memory.latest)
    : computed(() => model.select() as T);

  function firstValue(): T {
    const api = model.initial() as Api;
    if (!selector) return api as unknown as T;
    const first = select(() => selector(api), memory.initial).peek();
    // Equal results are one object, which spares a second render after hydration.
    return deepEqual(first, latest.peek()) ? latest.peek() : first;
  }
  const initial = model.store.mode === "server" ? latest : computed(firstValue);

  return {
    get: () => latest.value,
    getInitial: () => initial.peek(),
    subscribe: (listener) => watch(latest, listener),
    ...{ [MEMORY]: memory },
  };
}
