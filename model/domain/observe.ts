// What a renderer needs of a domain: its state and its actions, as one value.
import { computed } from "@preact/signals-core";
import type { Definition } from "../engine/blueprint.ts";
import { modelOf } from "../engine/model.ts";
import { watch } from "../engine/selection.ts";
import type { ApiOf } from "../instance.ts";
import { type ModelObserver, observeModel } from "../observe.ts";
import { type Fields, markRaw } from "../state/containers.ts";
import type { ActionsDefinition, Store } from "../store.ts";

/** Follows a domain for one component. */
export interface DomainObserver<T> extends ModelObserver<T> {
  /**
   * For the `suspense` fields that the selector reads: a promise to suspend on during a first load.
   * Throws the failure of one that has no data. Subscribers hear when the answer changes.
   */
  suspend(): Promise<void> | undefined;
}

/** All the actions of several factories. */
export type MergedActions<Factories> = Factories extends
  readonly [ActionsDefinition<infer First>, ...infer Rest] ? First & MergedActions<Rest>
  : Factories extends readonly [] ? unknown
  : Factories extends readonly ActionsDefinition<infer Each>[] ? Each
  : never;

/** A domain's state, with its actions. */
export type DomainApi<Model extends Definition, Factories> = ApiOf<Model> & {
  /** The methods of all the factories, bound to the store. */
  readonly actions: MergedActions<Factories>;
};

interface Bound {
  actions: object;
  /** Each API snapshot with the actions added. */
  wholes: WeakMap<object, Fields>;
}

const merged = /* @__PURE__ */ new WeakMap<Store, WeakMap<object, Bound>>();

/** One object per store and list, so that components can depend on it. */
function actionsOf(store: Store, factories: readonly ActionsDefinition[]): Bound {
  if (!merged.has(store)) merged.set(store, new WeakMap());
  const known = merged.get(store)!;
  if (!known.has(factories)) {
    const actions = Object.assign({}, ...factories.map((factory) => store.getActions(factory)));
    known.set(factories, { actions: markRaw(Object.freeze(actions)), wholes: new WeakMap() });
  }
  return known.get(factories)!;
}

/** `api` with `actions` beside its fields. It reads nothing itself, and reports what is read. */
function withActions(api: Fields, keys: string[], actions: object, read?: Set<string>): Fields {
  const result = { actions };
  for (const key of keys) {
    Object.defineProperty(result, key, { enumerable: true, get: () => (read?.add(key), api[key]) });
  }
  return result;
}

/** Like `observeModel`, for a domain model together with the actions of `factories`. */
export function observeDomain<
  Model extends Definition,
  const Factories extends readonly ActionsDefinition[],
  T = DomainApi<Model, Factories>,
>(
  store: Store,
  definition: Model,
  factories: Factories,
  selector?: (api: DomainApi<Model, Factories>) => T,
  previous?: DomainObserver<unknown>,
): DomainObserver<T> {
  const instance = store.getModel(definition) as { $getApi(): Fields };
  const { blueprint, initialState, views, suspenders } = modelOf(instance);
  const { actions, wholes } = actionsOf(store, factories);
  const keys = [...Object.keys(initialState), ...views.keys()];
  const read = new Set<string>();
  const observer = observeModel(
    instance,
    selector && ((api) => selector(withActions(api, keys, actions, read) as never)),
    previous,
  );

  const present = (value: unknown) => {
    if (selector) return value as T;
    const api = value as Fields;
    if (!wholes.has(api)) wholes.set(api, Object.freeze(withActions(api, keys, actions)));
    return wholes.get(api) as T;
  };

  const pending = computed(() => {
    if (suspenders.size === 0) return;
    observer.get();
    // A derived value may read any field.
    const readsAll = !selector || [...read].some((key) => Object.hasOwn(blueprint.views!, key));
    return [...suspenders].map(([key, suspend]) =>
      readsAll || read.has(key) ? suspend() : undefined
    ).find(Boolean);
  });

  return {
    ...observer,
    get: () => present(observer.get()),
    getInitial: () => present(observer.getInitial()),
    suspend: () => pending.value,
    subscribe(listener) {
      const stops = [observer.subscribe(listener), watch(pending, listener)];
      return () => stops.forEach((stop) => stop());
    },
  };
}
