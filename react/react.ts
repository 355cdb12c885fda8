/**
 * Providers and hooks for React 18 and 19.
 *
 * ```tsx
 * import { defineModel } from "@weft/model";
 * import { StoreProvider, useModel } from "@weft/react/react";
 *
 * const kilnModel = defineModel({ name: "kiln", state: { heat: 20 } });
 * const Heat = () => <output>{useModel(kilnModel).heat}</output>;
 * export const App = () => <StoreProvider><Heat /></StoreProvider>;
 * ```
 *
 * @module
 */
import type { StoreOptions } from "@weft/model";
import { type Container, containerOf } from "./container.ts";
import { type Create, createOf } from "./hooks/create.ts";
import { actionHook, type UseAction } from "./hooks/use_action.ts";
import { formHook, type UseForm } from "./hooks/use_form.ts";
import { infiniteQueryHook, type UseInfiniteQuery } from "./hooks/use_infinite_query.ts";
import {
  detachedModelHook,
  modelHook,
  staticModelHook,
  type UseDetachedModel,
  type UseModel,
  type UseStaticModel,
} from "./hooks/use_model.ts";
import { mutationHook, type UseMutation } from "./hooks/use_mutation.ts";
import { queryHook, type UseQuery } from "./hooks/use_query.ts";
import { reactHost as host } from "./react_host.ts";
import {
  createBinding,
  providerOf,
  storeHook,
  type StoreProviderProps,
  type UseStore,
} from "./provider.ts";

export * from "./public_types.ts";

/** Anything that React can render. */
export type Children = import("react").ReactNode;

const root = /* @__PURE__ */ createBinding(host);

/**
 * Gives the components inside it a store, and with it a query cache. One that makes its own store
 * needs a Suspense boundary between itself and any component that suspends.
 */
export const StoreProvider: (props: StoreProviderProps<Children>) => Children =
  /* @__PURE__ */ providerOf(root);

/** Makes a provider with hooks of its own, for state that is apart from the app's store. */
export function createContainer(options?: StoreOptions): Container<Children> {
  return containerOf(host, options);
}

/** The provider's store, for calls such as `store.reset()`. It causes no render. */
export const useStore: UseStore = /* @__PURE__ */ storeHook(root);

/** An immutable snapshot of a model in the store, or of an instance, or what a selector picks. */
export const useModel: UseModel = /* @__PURE__ */ modelHook(root);

/** Like `useModel`, with an instance that belongs to the component. It needs no provider. */
export const useDetachedModel: UseDetachedModel = /* @__PURE__ */ detachedModelHook(host);

/** A model whose properties are always current and cause no render. It is for event handlers. */
export const useStaticModel: UseStaticModel = /* @__PURE__ */ staticModelHook(root);

/** Shows a descriptor, a model's query or a chunk's query, and fetches it if it is stale. */
export const useQuery: UseQuery = /* @__PURE__ */ queryHook(root);

/** Like `useQuery`, for data that loads page by page. */
export const useInfiniteQuery: UseInfiniteQuery = /* @__PURE__ */ infiniteQueryHook(root);

/** Runs an action, and shows how its latest run went. */
export const useAction: UseAction = /* @__PURE__ */ actionHook(root);

/** Makes a write, with optimistic changes if wanted, and shows how the latest one went. */
export const useMutation: UseMutation = /* @__PURE__ */ mutationHook(root);

/** A form that belongs to the component. It renders when something that it read of the form changes. */
export const useForm: UseForm = /* @__PURE__ */ formHook(host);

/** Makes the hook of a domain model and its actions. */
export const create: Create = /* @__PURE__ */ createOf(root);
