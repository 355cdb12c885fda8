// The types of a model's instance, all inferred from its definition.
import type { Definition } from "./engine/blueprint.ts";
import type { QueryFetches, QueryHandles } from "./query_handle.ts";

/** What `$patch` takes: any part of plain objects, and whole values of anything else. */
export type Patch<T> = T extends
  | readonly unknown[]
  | ReadonlyMap<unknown, unknown>
  | ReadonlySet<unknown>
  | Date
  | ((...args: never[]) => unknown) ? T
  : T extends object ? { [Key in keyof T]?: Patch<T[Key]> }
  : T;

/** What `$onAction` reports. */
export interface ActionCall {
  /** The action's key. */
  name: string;
  /** What it was called with. */
  args: unknown[];
}

/** A memoised getter, from `$createView`. */
export interface ModelView<T> {
  /** The selector's result as a snapshot, which keeps its identity while it is equal by value. */
  (): T;
  /** Stops following the model. The getter keeps its last value. */
  destroy(): void;
}

/** The `$` members that the instances of every spelling have. */
export interface ModelMembers<State, Api = State> {
  /** The model's name in its store. */
  readonly $name: string;
  /** The live state. Assigning replaces it. */
  $state: State;
  /** The state as a plain, frozen snapshot. */
  readonly $rawState: State;
  /** Merges plain objects into the state at every depth. Other values, and live state, replace. */
  $patch(patch: Patch<State>): void;
  /** Calls `listener` before each action's body. Returns the way to stop. */
  $onAction(listener: (action: ActionCall) => void): () => void;
  /** Calls `listener` after changes to this model or its children. Returns the way to stop. */
  $subscribe(listener: () => void): () => void;
  /** Runs `read` without subscribing the current view or effect to what it reads. */
  $isolate<T>(read: (state: State) => T): T;
  /** State, views and functions as one frozen object, which is the same until something changes. */
  $getApi(): Api;
  /** Ends the model's requests, polling and live subscriptions. It can be used again afterwards. */
  $dispose(): void;
  /** Makes a view outside the definition. */
  $createView<T>(selector: (api: Api) => T): ModelView<T>;
}

/** The values of a model's views. */
export type ViewValues<Views> = {
  readonly [Key in keyof Views as string extends Key ? never : Key]: Views[Key] extends
    (...args: never[]) => infer Value ? Value : never;
};

/** The instances of a model's children, by name. */
export type ChildInstances<Children extends readonly Definition[]> = {
  readonly [
    Child in Children[number] as Child extends { $options: { name: infer Name extends string } }
      ? Name
      : never
  ]: Child["~instance"];
};

/** What hooks and selectors see of a model: all but its children. */
export type ModelAPI<State, Actions, Views, Queries> =
  & Readonly<State>
  & Actions
  & ViewValues<Views>
  & QueryFetches<Queries>
  & {
    /** The queries' handles. */
    readonly $queries: QueryHandles<Queries>;
  };

/** The `$` members that only a model from `defineModel` has. */
export interface ModelNamespaces<Actions, Views, Queries, Children extends readonly Definition[]> {
  /** The actions. */
  readonly $actions: Actions;
  /** The views. */
  readonly $views: ViewValues<Views>;
  /** The queries' handles, for reading and steering their caches. */
  readonly $queries: QueryHandles<Queries>;
  /** The child models. */
  readonly $models: ChildInstances<Children>;
  /** Marks all of the model's queries stale. */
  $invalidateQueries(): void;
  /** Cancels all of the model's requests. */
  $cancelQueries(): void;
  /** Empties all of the model's caches. */
  $resetQueries(): void;
}

/** A model in a store, which is also `this` in its actions. */
export type ModelInstance<State, Actions, Views, Queries, Children extends readonly Definition[]> =
  & State
  & Actions
  & ViewValues<Views>
  & QueryFetches<Queries>
  & ChildInstances<Children>
  & ModelMembers<State, ModelAPI<State, Actions, Views, Queries>>
  & ModelNamespaces<Actions, Views, Queries, Children>;

/** `this` in a view. */
export type ViewThis<State, Views, Queries, Children extends readonly Definition[]> =
  & Readonly<State>
  & ViewValues<Views>
  & ChildInstances<Children>
  & Pick<ModelMembers<State>, "$isolate" | "$state" | "$rawState">
  & Pick<ModelNamespaces<unknown, Views, Queries, Children>, "$views" | "$queries" | "$models">;

/** The type of a definition's instances. */
export type InstanceOf<Model extends Definition> = Model["~instance"];

/** The type of a definition's API snapshots. */
export type ApiOf<Model extends Definition> = Model["~instance"] extends { $getApi(): infer Api }
  ? Api
  : never;
