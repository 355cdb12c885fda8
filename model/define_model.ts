import { blueprintOf, type Definition, functionsOf, register } from "./engine/blueprint.ts";
import type { Model } from "./engine/model.ts";
import type { ModelInstance, ViewThis } from "./instance.ts";
import {
  createHandle,
  type ModelQueryOptions,
  type QueryArgs,
  type QueryCtx,
  type QueryData,
  type QueryFetches,
  type QueryFunction,
  type QueryHandle,
} from "./query_handle.ts";
import { isPlainObject } from "./state/containers.ts";
import type { DefinitionRef } from "./store.ts";

/**
 * A model's views. The union keeps TypeScript from reading a view that uses `this` before it knows
 * the others.
 */
export type ViewFunctions<State> = Record<
  string,
  ((state: Readonly<State>) => void) | (() => void)
>;

/** What {@linkcode defineModel} takes. The names in all its parts must differ. */
export interface ModelOptions<
  Name,
  State,
  Actions,
  Views,
  Queries,
  Children extends readonly Definition[],
> {
  /** The model's key in a store, in `initialState`, in storage and in a parent. */
  name: Name;
  /** The initial state, as a plain object. Each instance gets a copy. */
  state: State;
  /** Methods that change the state through `this`. */
  actions?: Actions & ThisType<ModelInstance<State, Actions, Views, Queries, Children>>;
  /** Derived values, worked out again only when what they read has changed. They may not write. */
  views?:
    & Views
    & ThisType<ViewThis<State, Views, Queries, Children>>;
  /** Child models, which appear under their names and are shared within a store. */
  models?: Children;
  /** Functions that fetch data, cached by their arguments. */
  queries?:
    & Queries
    & Record<string, (context: QueryCtx, ...args: never[]) => void>
    & ThisType<Readonly<State>>;
}

/** What the second argument of {@linkcode defineModel} is given. */
export interface ModelSetup<Instance, Queries> {
  /** The model that is being defined. */
  model: {
    /** Sets one query's options. */
    setQueryOptions<Key extends keyof Queries & string>(
      name: Key,
      options: ModelQueryOptions<Instance, QueryArgs<Queries[Key]>, QueryData<Queries[Key]>>,
    ): void;
  };
}

/** A model's definition, with a ref for each action and query that hooks resolve in their store. */
export type ModelDefinition<
  Name,
  State,
  Actions,
  Views,
  Queries,
  Children extends readonly Definition[],
> =
  & Definition<ModelInstance<State, Actions, Views, Queries, Children>>
  & {
    /** What the model was defined with. */
    readonly $options: ModelOptions<Name, State, Actions, Views, Queries, Children>;
  }
  & { readonly [Key in keyof Actions]: DefinitionRef<Actions[Key]> }
  & { readonly [Key in keyof Queries]: DefinitionRef<QueryFetches<Queries>[Key]> };

function addQueries(model: Model, queries: object, options: Map<string, ModelQueryOptions>): void {
  const $queries: Record<string, QueryHandle<unknown[], unknown>> = {};
  for (const [key, query] of Object.entries<QueryFunction>({ ...queries })) {
    const { fetch, kind, client, spec } = $queries[key] = createHandle(
      model,
      key,
      query,
      options.get(key),
    );
    model.addMember(key, Object.assign(fetch, { kind, client, spec }));
  }
  const all = (method: "invalidate" | "cancel" | "reset") => () =>
    Object.values($queries).forEach((handle) => handle[method]());
  model.addMember("$queries", Object.freeze($queries));
  model.extend({
    $invalidateQueries: all("invalidate"),
    $cancelQueries: all("cancel"),
    $resetQueries: all("reset"),
  });
}

/**
 * Defines a model: its state, and the actions, views, queries and children that go with it. Throws
 * a TypeError if two of those share a name.
 */
export function defineModel<
  const Name extends string,
  State extends object,
  Actions = unknown,
  Views extends ViewFunctions<State> = ViewFunctions<State>,
  Queries = unknown,
  const Children extends readonly Definition[] = [],
>(
  options: ModelOptions<Name, State, Actions, Views, Queries, Children>,
  setup?: (
    context: ModelSetup<
      NoInfer<ModelInstance<State, Actions, Views, Queries, Children>>,
      NoInfer<Queries>
    >,
  ) => void,
): ModelDefinition<Name, State, Actions, Views, Queries, Children> {
  const { name, state, actions = {}, views = {}, queries = {}, models = [] } = options;
  const refuse = (requirement: string, received: unknown) =>
    new TypeError(`Cannot define model "${name}": ${requirement}, received ${String(received)}`);
  if (typeof name !== "string" || !name) throw refuse('"name" must be a non-empty string', name);
  if (!isPlainObject(state)) throw refuse('"state" must be a plain object', state);
  const functions = [actions, views, queries].flatMap((table) =>
    functionsOf(table, `define model "${name}"`)
  );

  const queryOptions = new Map<string, ModelQueryOptions>();
  setup?.({
    model: {
      setQueryOptions(key, given) {
        if (!Object.hasOwn(queries, key)) throw refuse("setQueryOptions must name a query", key);
        queryOptions.set(key, { ...queryOptions.get(key), ...given as ModelQueryOptions });
      },
    },
  });

  const definition: Record<string, unknown> = { $options: options };
  for (const key of Object.keys({ ...actions, ...queries })) {
    definition[key] = { definition, name: key };
  }
  return register(
    definition,
    {
      name,
      state,
      actions,
      views,
      models,
      setup: (model) => addQueries(model, queries, queryOptions),
    },
    [
      ...Object.keys(state),
      ...functions.map(([key]) => key),
      ...models.map((child) => blueprintOf(child).name),
    ],
  );
}
