/**
 * Reactive models: state that is changed in place and read as immutable snapshots, with views,
 * actions and cached queries.
 *
 * ```ts
 * import { createStore, defineModel } from "@weft/model";
 *
 * const counterModel = defineModel({
 *   name: "counter",
 *   state: { count: 0 },
 *   actions: {
 *     increment() {
 *       this.count += 1;
 *     },
 *   },
 *   views: { double: (state) => state.count * 2 },
 * });
 *
 * const counter = createStore().getModel(counterModel);
 * counter.increment();
 * console.log(counter.double); // 2
 * ```
 *
 * @module
 */

export {
  defineModel,
  type ModelDefinition,
  type ModelOptions,
  type ModelSetup,
  type ViewFunctions,
} from "./define_model.ts";
export type { Definition } from "./engine/blueprint.ts";
export type { Plugin, PluginContext, PluginHooks } from "./engine/plugin.ts";
export { dehydrateStore, hydrateStore } from "./hydration.ts";
export { type InfiniteQueryConfig, infiniteSpec } from "./infinite.ts";
export type {
  ActionCall,
  ApiOf,
  ChildInstances,
  InstanceOf,
  ModelAPI,
  ModelInstance,
  ModelMembers,
  ModelNamespaces,
  ModelView,
  Patch,
  ViewThis,
  ViewValues,
} from "./instance.ts";
export { type ModelObserver, observeModel } from "./observe.ts";
export type {
  FieldPersistOptions,
  PersistSettings,
  PersistStorage,
  StorageAdapter,
  StorageChoice,
} from "./persistence/storage.ts";
export type {
  ModelQueryOptions,
  OnDataCtx,
  QueryArgs,
  QueryCacheEntry,
  QueryCtx,
  QueryData,
  QueryFetch,
  QueryFetches,
  QueryHandle,
  QueryHandles,
  QuerySource,
} from "./query_handle.ts";
export { snapshot } from "./state/adopt.ts";
export { markRaw, markStrict } from "./state/containers.ts";
export {
  type ActionsDefinition,
  createStore,
  type DefaultOptions,
  type DefinitionRef,
  type PluginEntry,
  type Store,
  type StoreOptions,
} from "./store.ts";
