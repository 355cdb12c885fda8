/**
 * Plugins for a store: `persist`, `log` and `devtool`.
 *
 * ```ts
 * import { createStore } from "@weft/model";
 * import { createWebStorage, log, persist } from "@weft/model/plugins";
 *
 * const store = createStore({
 *   plugins: [[log], [persist, { key: "app", storage: createWebStorage("local") }]],
 * });
 * store.destroy();
 * ```
 *
 * @module
 */

export type { PluginContext, PluginHooks } from "../engine/plugin.ts";
export {
  createWebStorage,
  type PersistSettings,
  type PersistStorage,
  type StorageAdapter,
  type StorageChoice,
} from "../persistence/storage.ts";
export { devtool, type DevtoolOptions } from "./devtool.ts";
export { log, type LogOptions } from "./log.ts";
export { persist, type PersistOptions } from "./persist.ts";
