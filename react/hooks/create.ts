import type { ActionsDefinition, Definition } from "@weft/model";
import { type DomainApi, type DomainObserver, observeDomain } from "@weft/model/domain";
import { type Binding, useProvidedStore } from "../provider.ts";
import { type Selector, useObservation } from "./use_model.ts";

/** The hook of one domain. */
export interface UseDomain<Api> {
  /** The domain's state and `actions`. The component renders when a property that it read changes. */
  (): Api;
  /** What `selector` picks, compared by value. With `deps`, the selector is replaced only when they change. */
  <Selected>(selector: (api: Api) => Selected, deps?: readonly unknown[]): Selected;
}

/** The type of `create`. */
export interface Create {
  /** Makes a domain's hook, with its types inferred. */
  <Model extends Definition, const Factories extends readonly ActionsDefinition[] = []>(
    model: Model,
    options?: { actions?: Factories },
  ): UseDomain<DomainApi<Model, Factories>>;
  /** Makes a domain's hook, with its types given: `create<PostState, PostActions>(post, ...)`. */
  <State, Actions = unknown>(
    model: Definition<State>,
    options?: { actions?: readonly ActionsDefinition<Partial<Actions>>[] },
  ): UseDomain<Readonly<State> & { readonly actions: Actions }>;
}

export function createOf(binding: Binding): Create {
  const { host } = binding;
  return function create(
    model: Definition,
    { actions = [] }: { actions?: readonly ActionsDefinition[] } = {},
  ) {
    return function useDomain(selector?: Selector, deps?: readonly unknown[]) {
      const store = useProvidedStore(binding, "a hook from create");
      const observe = (previous?: DomainObserver<unknown>) =>
        host.untracked(() =>
          observeDomain(store, model, actions, selector as (api: unknown) => unknown, previous)
        );
      const [value, { subscribe, suspend }] = useObservation(host, {
        subject: store,
        selector,
        deps,
        observe,
      });
      const waiting = host.useSyncExternalStore(subscribe, suspend, suspend);
      if (waiting) throw waiting;
      return value;
    };
  } as Create;
}
