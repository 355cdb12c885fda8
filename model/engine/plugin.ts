import type { Store } from "../store.ts";
import type { ModelMembers } from "../instance.ts";
import type { Definition } from "./blueprint.ts";

/** The last argument of a plugin's hooks. */
export interface PluginContext {
  /** The store that the plugin serves. */
  store: Store;
  /** The same store, under the key that plugins written for Doura read. */
  doura: Store;
}

/** What a plugin does at each point of a store's life. It hears nothing of detached models. */
export interface PluginHooks {
  /** The store was created. */
  onInit?(options: { initialState: Record<string, object> }, context: PluginContext): void;
  /** A model is about to get its instance. */
  onModel?(name: string, definition: Definition, context: PluginContext): void;
  /** A model got its instance. */
  onModelInstance?(instance: ModelMembers<Record<string, unknown>>, context: PluginContext): void;
  /** The store was reset, and its models have their defined state again. */
  onReset?(): void;
  /** The store is being destroyed. Its models can still be read. */
  onDestroy?(): void;
}

/** Makes one store's hooks from the options that follow the plugin in `plugins`. */
export type Plugin<Options = void> = (options: Options) => PluginHooks;
