import {
  type ApiOf,
  type Definition,
  type ModelObserver,
  observeModel,
  type Store,
} from "@weft/model";
import type { Host } from "../host.ts";
import { type Binding, missingProvider, useProvidedStore } from "../provider.ts";
import { createTracker } from "./tracking.ts";
import { useOwnStore } from "./use_own_store.ts";

/** The type of `useDetachedModel`. */
export interface UseDetachedModel {
  /** The model's state, views and actions. The component renders when a property that it read changes. */
  <Model extends Definition>(model: Model): ApiOf<Model>;
  /**
   * What `selector` picks, compared by value. With `deps`, the selector is replaced only when they
   * change, which spares running it in each render.
   */
  <Model extends Definition, Selected>(
    model: Model,
    selector: (api: ApiOf<Model>) => Selected,
    deps?: readonly unknown[],
  ): Selected;
}

/** The type of `useModel`. */
export interface UseModel extends UseDetachedModel {
  /** The same of an instance, such as one from a store at module level. It needs no provider. */
  <Api>(instance: { $getApi(): Api }): Api;
  /** What `selector` picks from an instance. */
  <Api, Selected>(
    instance: { $getApi(): Api },
    selector: (api: Api) => Selected,
    deps?: readonly unknown[],
  ): Selected;
}

/** The type of `useStaticModel`. */
export type UseStaticModel = <Model extends Definition>(model: Model) => ApiOf<Model>;

type Api = Record<string, unknown>;
type Instance = { $getApi(): Api };
export type Selector = (api: never) => unknown;

export interface Observation<Observer> {
  /** What is observed. The observer is made again when it changes. */
  subject: object;
  selector?: Selector;
  deps?: readonly unknown[];
  observe(previous?: Observer): Observer;
}

/** Follows an observer of a model. Without a selector, only the properties that are read count. */
export function useObservation<Observer extends ModelObserver<unknown>>(
  host: Host,
  { subject, selector, deps, observe }: Observation<Observer>,
): [value: unknown, observer: Observer] {
  const [kept] = host.useState(() => ({
    track: createTracker(),
    observer: undefined as Observer | undefined,
  }));
  const { observer, get, getInitial } = host.useMemo(() => {
    const observer = kept.observer = observe(kept.observer);
    if (selector) return { observer, ...observer };
    const get = () => kept.track(observer.get() as object);
    return { observer, get, getInitial: () => kept.track(observer.getInitial() as object) };
  }, [subject, ...deps ?? [selector]]);
  return [host.useSyncExternalStore(observer.subscribe, get, getInitial), observer];
}

function useInstance(
  host: Host,
  subject: Instance,
  selector?: Selector,
  deps?: readonly unknown[],
) {
  const observe = (previous?: ModelObserver<unknown>) =>
    observeModel(subject, selector as (api: Api) => unknown, previous);
  return useObservation(host, { subject, selector, deps, observe })[0];
}

function instanceIn(host: Host, store: Store, model: Definition): Instance {
  return host.untracked(() => store.getModel(model)) as Instance;
}

function isInstance(model: Definition | Instance): model is Instance {
  return typeof (model as Instance | undefined)?.$getApi === "function";
}

export function modelHook(binding: Binding): UseModel {
  const { host, context } = binding;
  return function useModel(
    model: Definition | Instance,
    selector?: Selector,
    deps?: readonly unknown[],
  ) {
    const isGiven = isInstance(model);
    const store = host.useContextIf(context, !isGiven);
    if (!isGiven && !store) throw missingProvider(binding, "useModel");
    return useInstance(host, isGiven ? model : instanceIn(host, store!, model), selector, deps);
  } as UseModel;
}

export function detachedModelHook(host: Host): UseDetachedModel {
  return function useDetachedModel(
    model: Definition,
    selector?: Selector,
    deps?: readonly unknown[],
  ) {
    // The first definition stays, so that one can be written inside the component.
    const [definition] = host.useState(() => model);
    const store = useOwnStore(host, { owner: detachedModelHook, options: () => ({}) });
    return useInstance(host, instanceIn(host, store, definition), selector, deps);
  } as UseDetachedModel;
}

export function staticModelHook(binding: Binding): UseStaticModel {
  const { host } = binding;
  return function useStaticModel(model: Definition) {
    const instance = useProvidedStore(binding, "useStaticModel").getModel(model) as Instance;
    return host.useMemo(() => {
      const api = () => host.untracked(() => instance.$getApi());
      const getters = Object.keys(api()).map((
        key,
      ) => [key, { enumerable: true, get: () => host.untracked(() => api()[key]) }]);
      return Object.freeze(Object.defineProperties({}, Object.fromEntries(getters)));
    }, [instance]);
  } as UseStaticModel;
}
