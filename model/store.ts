import type { QueryClient } from "@weft/query";
import type { Definition } from "./engine/blueprint.ts";
import type { PluginHooks } from "./engine/plugin.ts";
import { StoreEngine } from "./engine/store.ts";
import type { FieldPersistOptions } from "./persistence/storage.ts";

/** A model's action or query, named through its definition: `userModel.fetchById`. */
export interface DefinitionRef<Member = unknown> {
  /** The model that it belongs to. */
  readonly definition: Definition;
  /** Its key in that model. */
  readonly name: string;
  /** Carries the member's type. It does not exist at run time. */
  readonly "~member": Member;
}

/** Actions that are not yet bound to a store: the result of the domain style's `action`. */
export interface ActionsDefinition<Actions = unknown> {
  /** Makes a new set of actions. `store.getActions` calls it once, and keeps the result. */
  bindTo(store: Store): Actions;
}

/** Defaults for the domain style's fields and actions. */
export interface DefaultOptions {
  /** Defaults for every `query` field. */
  query?: {
    /** How long data is fresh, in milliseconds. */
    staleTime?: number;
    /** How long an unused entry is kept, in milliseconds. */
    gcTime?: number;
    /** Another name for `gcTime`. */
    cacheTime?: number;
    /** What shows while a new argument loads, such as `keepPreviousData`. */
    placeholderData?: unknown;
    /** The polling interval in milliseconds, or a function that gives it. */
    refetchInterval?: number | false | ((data: unknown, error?: unknown) => number | false);
    /** Whether components suspend during the first load. */
    suspense?: boolean;
  };
  /** Defaults for every `persist` field. */
  persist?: FieldPersistOptions<unknown>;
  /** Decorators that wrap every action, outside its own. The first is the outermost. */
  interceptors?: readonly ((method: never) => unknown)[];
}

/** A plugin, alone or with its options. */
export type PluginEntry<Options = never> =
  | ((options: void) => PluginHooks)
  | readonly [plugin: (options: void) => PluginHooks]
  | readonly [
    plugin: (options: Options) => PluginHooks,
    options: [Options] extends [never] ? unknown : NoInfer<Options>,
  ];

/** Options for {@linkcode createStore}. */
export interface StoreOptions<Plugins = readonly PluginEntry[]> {
  /** State by model name. Its keys replace those of the model's own initial state. */
  initialState?: Record<string, object>;
  /** Plugins, in the order in which their hooks run. */
  plugins?: Plugins;
  /** Defaults for the models' queries, in milliseconds: `staleTime` 0, `gcTime` five minutes. */
  query?: { staleTime?: number; gcTime?: number };
  /** The cache to use. By default the store makes its own, and clears it when destroyed. */
  queryClient?: QueryClient;
  /** A `"server"` store touches no storage, and neither polls nor subscribes. */
  mode?: "client" | "server";
  /** What the domain style's actions get as `context`. */
  context?: unknown;
  /** Defaults for the domain style. */
  defaultOptions?: DefaultOptions;
  /** Hears of failures that have no caller, such as those of storage or of a cleanup. Default: `console.error`. */
  onError?: (error: unknown) => void;
}

/** The scope that model instances live in. On a server, make one for each request. */
export interface Store {
  /** The cache behind the models' queries. */
  readonly queryClient: QueryClient;
  /** Whether the store serves one server render. */
  readonly mode: "client" | "server";
  /** Whether `destroy` was called. */
  readonly destroyed: boolean;
  /** What the domain style's actions get as `context`. They always see the latest value. */
  context: unknown;
  /** Defaults for the domain style. A model or a set of actions reads them when it is made. */
  defaultOptions: DefaultOptions | undefined;
  /** The store's one instance of a model, which is made on first use. */
  getModel<Instance>(definition: Definition<Instance>): Instance;
  /** A new instance that the store and its plugins know nothing of. */
  getDetachedModel<Instance>(definition: Definition<Instance>): Instance;
  /** The store's one set of a factory's actions. */
  getActions<Actions>(definition: ActionsDefinition<Actions>): Actions;
  /** This store's action or query for a definition ref. Anything else is returned as it is. */
  resolve<Member>(target: DefinitionRef<Member> | Member): Member;
  /** Snapshots of the instantiated models' states, by name. */
  getState(): Record<string, Record<string, unknown>>;
  /** Calls `listener` once per microtask in which any model changed. Returns the way to stop. */
  subscribe(listener: () => void): () => void;
  /** Resolves once storage has been read for the models in use. It never rejects. */
  ready(): Promise<void>;
  /**
   * For signing out: empties the query cache, returns each model to its defined state and removes
   * what was persisted. Memory is cleared at once, and the promise waits for storage. Watched
   * queries are fetched anew unless `refetch` is false. `queryClient.reset()` does the same.
   */
  reset(options?: { refetch?: boolean }): Promise<void>;
  /** Ends every request, timer, subscription and plugin. Pending writes to storage are made first. */
  destroy(): void;
}

/** Creates a store. It holds no resource until a model is used. */
export function createStore<Options extends readonly unknown[] = never[]>(
  options: StoreOptions<{ readonly [Index in keyof Options]: PluginEntry<Options[Index]> } | []> =
    {},
): Store {
  return new StoreEngine(options as StoreOptions);
}
