import { modelOf } from "../engine/model.ts";
import type { PluginHooks } from "../engine/plugin.ts";
import type { StoreEngine } from "../engine/store.ts";
import { Persister } from "../persistence/persister.ts";
import type { PersistSettings } from "../persistence/storage.ts";
import type { Fields } from "../state/containers.ts";

/** Options for the {@linkcode persist} plugin. */
export interface PersistOptions extends PersistSettings {
  /** The storage key that all the models share. */
  key: string;
  /** The names of the only models to persist. */
  whitelist?: readonly string[];
  /** The names of models to leave out. */
  blacklist?: readonly string[];
  /** Brings the states, by model name, up to date from the older `version` that stored them. */
  // deno-lint-ignore no-explicit-any
  migrate?(state: Record<string, any>, version: number): object | PromiseLike<object>;
  /** Says whether a model's stored state is usable, in place of comparing it with the defaults. */
  validate?(state: unknown, name: string): boolean;
}

/**
 * A plugin that keeps the models' states in storage and follows other tabs. Failures go to the
 * store's `onError`, and `store.ready()` waits for an asynchronous storage.
 */
export function persist(options: PersistOptions): PluginHooks {
  const { whitelist, blacklist } = options ?? {};
  let persister: Persister;
  return {
    onInit(_, { store }) {
      persister = new Persister(store as StoreEngine, { ...options, holdsFields: true });
    },
    onModelInstance(instance) {
      const name = instance.$name;
      if (whitelist?.includes(name) === false || blacklist?.includes(name)) return;
      const { blueprint, store } = modelOf(instance);
      // A made-up name changes with the fields, and may be another model's on the next visit.
      if (blueprint.unnamed) {
        return store.report(
          new TypeError(
            `Cannot persist model "${name}": it must be given a "name", or be left out by "whitelist" or "blacklist"`,
          ),
        );
      }
      persister.add(name, {
        read: () => instance.$rawState,
        write: (state) => instance.$state = state as Fields,
      });
      instance.$subscribe(() => persister.save());
    },
    onReset: () => persister.clear(),
  };
}
