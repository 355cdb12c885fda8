import type { Definition } from "../engine/blueprint.ts";
import { type Model, modelOf } from "../engine/model.ts";
import type { StoreEngine } from "../engine/store.ts";
import type { ActionsDefinition, Store } from "../store.ts";
import { type AnyMethod, bindMethod, inScope, methodsOf, type Scope } from "./decorator.ts";

/** What an action factory, or a lazy interceptor, is given. */
export interface ActionContext<Context = unknown> {
  /** The store's live state of a model. */
  state<Instance>(model: Definition<Instance>): Instance;
  /** The store's context. Each read of a property sees its latest value. */
  context: Context;
}

/** Stands for whatever object is the store's context at the moment. */
function latestContext(store: Store): object {
  const latest = () => Object(store.context);
  return new Proxy({}, {
    get: (_, key) => latest()[key],
    set: (_, key, value) => Reflect.set(latest(), key, value),
    has: (_, key) => key in latest(),
    ownKeys: () => Reflect.ownKeys(latest()),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Object.getOwnPropertyDescriptor(latest(), key);
      return descriptor && { ...descriptor, configurable: true };
    },
  });
}

/**
 * Declares a domain's actions. `factory` runs once per store, and returns an object or a class
 * instance whose methods become actions, bound to it.
 */
export function action<Actions extends object, Context = Record<string, unknown>>(
  factory: (context: ActionContext<Context>) => Actions,
): ActionsDefinition<Actions> {
  if (typeof factory !== "function") {
    throw new TypeError(`Cannot declare actions: expected a function, received ${typeof factory}`);
  }
  return {
    bindTo(store) {
      /** The first model that the factory asks for is the one whose `$onAction` reports its calls. */
      let owner: Model | undefined;
      const scope: Scope = {
        store: store as StoreEngine,
        context: latestContext(store),
        state(model) {
          const instance = store.getModel(model);
          owner ??= modelOf(instance);
          return instance;
        },
      };
      const { state, context } = scope;
      const source = inScope(scope, () => factory({ state, context: context as Context }));
      if (typeof source !== "object" || source === null || source instanceof Promise) {
        throw new TypeError(
          `Cannot bind actions: the factory must return an object of methods, received ${source}`,
        );
      }
      const interceptors =
        (scope.store.defaultOptions?.interceptors ?? []) as ((method: AnyMethod) => AnyMethod)[];
      return Object.freeze(Object.fromEntries(
        methodsOf(source).map(([name, method]) => {
          const bound = bindMethod(scope, source, name, method, interceptors);
          return [name, (...args: unknown[]) => {
            owner?.reportAction(name, args);
            return bound(...args);
          }];
        }),
      )) as Actions;
    },
  };
}
