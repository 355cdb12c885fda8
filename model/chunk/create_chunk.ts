import { computed, effect, signal, untracked } from "@preact/signals-core";
import { getDefaultClient, QueryClient } from "@weft/query";
import { type Definition, functionsOf, register } from "../engine/blueprint.ts";
import type { Model } from "../engine/model.ts";
import { StoreEngine } from "../engine/store.ts";
import type { ModelMembers } from "../instance.ts";
import { migratePart, Persister } from "../persistence/persister.ts";
import type { PersistSettings } from "../persistence/storage.ts";
import { type Fields, isPlainObject } from "../state/containers.ts";
import { readOnly } from "../state/node.ts";
import type { Store } from "../store.ts";
import type { ChunkQueries, QueryDefinitions, Untyped } from "./definitions.ts";
import { createQueries } from "./queries.ts";

/** The action that a chunk has for each field: `setFilter` for `filter`. */
export type Setters<State> = {
  [Key in keyof State & string as `set${Capitalize<Key>}`]: (value: State[Key]) => void;
};

/** The chunk, as the functions that define it see it. The parts that they define are untyped. */
export type ChunkSelf<State> =
  & State
  & {
    /** The actions. */
    readonly actions: Setters<State> & Record<string, Untyped>;
  }
  & Readonly<
    Record<"asyncActions" | "isLoading" | "selectors" | "queries", Record<string, Untyped>>
  >;

/** What {@linkcode createChunk} takes. */
export interface ChunkConfig<State, Actions, AsyncActions, Views, Queries> {
  /** The chunk's name, which is also its storage key. */
  name: string;
  /** The fields and their first values. */
  initialState: State;
  /** Functions that change the state. */
  actions?: (self: ChunkSelf<NoInfer<State>>) => Actions;
  /** Async functions, each with a flag in `isLoading`. */
  asyncActions?: (self: ChunkSelf<NoInfer<State>>) => AsyncActions;
  /** Functions that read the state. A call without arguments is memoised. */
  views?: (self: ChunkSelf<NoInfer<State>>) => Views;
  /** Queries, mutations and infinite queries. */
  queries?: (self: ChunkSelf<NoInfer<State>>) => Queries;
  /** The fields to keep in storage. */
  persist?: readonly (keyof NoInfer<State> & string)[];
}

/** Where a chunk lives. */
export interface ChunkOptions {
  /** A store to share with other models, and with its plugins and cache. Default: its own. */
  store?: Store;
  /** How the `persist` fields are stored. */
  persist?: PersistSettings & {
    /** The storage key. Default: the chunk's name. */
    key?: string;
    /** Brings the fields up to date from the older `version` that stored them. */
    migrate?(fields: Untyped, version: number): object | PromiseLike<object>;
    /** Says whether the stored fields are usable, in place of comparing them with the first values. */
    validate?(fields: Untyped): boolean;
  };
}

/** What a chunk has besides its fields. */
export interface ChunkMembers<State, Actions, AsyncActions, Views, Queries> {
  /** The actions, with a setter for each field. */
  readonly actions: Omit<Setters<State>, keyof Actions> & Actions;
  /** The async actions. */
  readonly asyncActions: AsyncActions;
  /** For each async action, whether any call of it is running. */
  readonly isLoading: { readonly [Key in keyof AsyncActions]: boolean };
  /** The views. */
  readonly selectors: Views;
  /** The queries, mutations and infinite queries. */
  readonly queries: ChunkQueries<Queries>;
  /** Ends the chunk's requests and its persistence, and empties its caches. */
  dispose(): void;
}

/** A model that is its own instance. */
export type Chunk<State, Actions, AsyncActions, Views, Queries> =
  & State
  & ChunkMembers<State, Actions, AsyncActions, Views, Queries>
  & ModelMembers<
    State,
    Readonly<State> & ChunkMembers<State, Actions, AsyncActions, Views, Queries>
  >;

type Config = ChunkConfig<Fields, object, object, object, QueryDefinitions>;

const MEMBERS = ["actions", "asyncActions", "isLoading", "selectors", "queries", "dispose"];

function addMembers(model: Model, config: Config): void {
  const self = model.instance as ChunkSelf<Fields>;
  const declaredBy = (define: Config["actions"]) =>
    functionsOf(define?.(self) ?? {}, `create chunk "${model.name}"`);
  // The namespaces come first and are filled afterwards, so that any part can hold on to another.
  const [actions, asyncActions, selectors, queries]: Fields[] = [{}, {}, {}, {}];
  for (const member of Object.entries({ actions, asyncActions, selectors, queries })) {
    model.addMember(...member);
  }
  const running = signal<Record<string, number>>({});
  const count = (name: string, change: number) =>
    running.value = { ...running.peek(), [name]: (running.peek()[name] ?? 0) + change };
  const isLoading = {};
  model.addView("isLoading", () => isLoading);

  for (const key of Object.keys(config.initialState)) {
    const name = `set${key.charAt(0).toUpperCase()}${key.slice(1)}`;
    actions[name] = model.action(name, (value) => void (self[key] = value));
  }
  for (const [name, body] of declaredBy(config.actions)) actions[name] = model.action(name, body);
  for (const [name, body] of declaredBy(config.asyncActions)) {
    const flag = computed(() => running.value[name] > 0);
    Object.defineProperty(isLoading, name, { enumerable: true, get: () => flag.value });
    asyncActions[name] = model.action(name, async (...args) => {
      count(name, 1);
      try {
        return await body.apply(self, args);
      } finally {
        count(name, -1);
      }
    });
  }
  for (const [name, view] of declaredBy(config.views)) {
    const read = (args: unknown[]) => readOnly(() => view.apply(selectors, args));
    const memo = computed(() => read([]));
    selectors[name] = (...args: unknown[]) => args.length > 0 ? read(args) : memo.value;
  }
  Object.assign(queries, createQueries(model, config.queries?.(self) ?? {}));
  for (const namespace of [actions, asyncActions, selectors, queries]) Object.freeze(namespace);
}

function addPersistence(
  model: Model,
  keys: readonly string[],
  settings: ChunkOptions["persist"] = {},
): Persister {
  const { name } = model;
  const pick = (state: Fields) => Object.fromEntries(keys.map((key) => [key, state[key]]));
  const persister = new Persister(model.store, {
    key: name,
    ...settings,
    holdsFields: true,
    migrate: migratePart(name, settings.migrate),
  });
  persister.add(name, {
    read: () => pick(model.root.snapshot()),
    write: (fields) => model.replace({ ...model.root.snapshot(), ...pick(fields as Fields) }),
  });
  model.subscribe(() => persister.save());
  model.resets.push(() => persister.clear());
  return persister;
}

/** A store for one chunk, which the default client's reset reaches, so that one call signs out. */
function createOwnStore(): StoreEngine {
  // Never a server's cache: a module that is first imported during a render outlives that request.
  const queryClient = new QueryClient();
  const mode = getDefaultClient().isServer ? "server" : "client";
  const store = new StoreEngine({ mode, queryClient });
  store.cleanups.add(() => queryClient.dispose());
  store.cleanups.add(
    effect(() => getDefaultClient().onReset((options) => void store.reset(options))),
  );
  return store;
}

/** Creates a model with its instance, which needs no store and no provider. */
export function createChunk<
  State extends object,
  Actions = unknown,
  AsyncActions = unknown,
  Views = unknown,
  Queries extends QueryDefinitions = QueryDefinitions,
>(
  config: ChunkConfig<State, Actions, AsyncActions, Views, Queries>,
  options: ChunkOptions = {},
): Chunk<State, Actions, AsyncActions, Views, Queries> {
  const { name, initialState: state, persist = [] } = config as unknown as Config;
  const refuse = (requirement: string, received: unknown) =>
    new TypeError(`Cannot create chunk "${name}": ${requirement}, received ${received}`);
  if (typeof name !== "string" || !name) throw refuse('"name" must be a non-empty string', name);
  if (!isPlainObject(state)) throw refuse('"initialState" must be a plain object', state);
  for (const part of ["actions", "asyncActions", "views", "queries"] as const) {
    const define = config[part];
    if (define !== undefined && typeof define !== "function") {
      throw refuse(`"${part}" must be a function of the chunk`, typeof define);
    }
  }
  for (const key of persist) {
    if (!Object.hasOwn(state, key)) throw refuse('"persist" must list fields', `"${key}"`);
  }

  const setup = (model: Model) => {
    let persister: Persister | undefined;
    model.addMember("dispose", () => {
      persister?.close();
      if (options.store) model.store.remove(model);
      else model.store.destroy();
    });
    addMembers(model, config as unknown as Config);
    if (persist.length > 0) persister = addPersistence(model, persist, options.persist);
  };
  const definition = register<Definition<never>>({}, { name, state, setup }, [
    ...Object.keys(state),
    ...MEMBERS,
  ]);
  const store = options.store ?? untracked(createOwnStore);
  try {
    return store.getModel(definition);
  } catch (error) {
    if (!options.store) store.destroy();
    throw error;
  }
}
