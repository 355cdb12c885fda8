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

/**
 * Follows an instance's API snapshot, or what `selector` picks from it. The selector runs again
 * only when something that it read has changed. Creating an observer has no side effect.
 */
export function observeModel<Api, T = Api>(
  instance: { $getApi(): Api },
  selector?: (api: Api) => T,
): ModelObserver<T> {
  const model = modelOf(instance);
  const latest = selector
    ? select(() => selector(instance as Api))
    : computed(() => model.select() as T);
  const initial = model.store.mode === "server" ? latest : computed(() => {
    const api = model.initial() as Api;
    if (!selector) return api as unknown as T;
    // Equal results are one object, which spares a second render after hydration.
    const first = select(() => selector(api)).peek();
    return deepEqual(first, latest.peek()) ? latest.peek() : first;
  });
  return {
    get: () => latest.value,
    getInitial: () => initial.peek(),
    subscribe: (listener) => watch(latest, listener),
  };
}
