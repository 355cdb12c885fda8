/**
 * Models in the domain style: state with query and persisted fields, and actions as classes with
 * decorators.
 *
 * ```ts
 * import { createStore } from "@weft/model";
 * import { action, model, query } from "@weft/model/domain";
 *
 * const post = model({
 *   titles: query({ initialData: [], queryFn: () => Promise.resolve(["Hello"]) }),
 * });
 * const postActions = action(({ state }) => ({ load: () => state(post).titles.query() }));
 *
 * const store = createStore();
 * await store.getActions(postActions).load();
 * console.log(store.getModel(post).titles.data); // ["Hello"]
 * ```
 *
 * @module
 */

export { silent } from "../engine/actions.ts";
export type { Rule } from "../engine/validation.ts";
export { action, type ActionContext } from "./action.ts";
export type { AnyClass, AnyMethod, Decorator } from "./decorator.ts";
export {
  Authorized,
  type AuthorizedOptions,
  intercept,
  type InterceptHooks,
  Log,
  OnError,
  OnSuccess,
  Validate,
  ValidationError,
} from "./intercept.ts";
export {
  type DomainInstance,
  type DomainModelOptions,
  type DomainState,
  type Model,
  model,
  type Validation,
} from "./model.ts";
export {
  type DomainApi,
  type DomainObserver,
  type MergedActions,
  observeDomain,
} from "./observe.ts";
export { persist, type PersistFieldOptions } from "./persist.ts";
export {
  type ConnectionStatus,
  type FieldOptions,
  type InfiniteQueryOptions,
  keepPreviousData,
  type Page,
  type PageStatus,
  type Query,
  query,
  type QueryCallOptions,
  type QueryContext,
  type QueryFactory,
  type QueryOptions,
  type QueryStatus,
  type RealtimeCallbacks,
  type RealtimeQueryOptions,
  type Untyped,
} from "./query.ts";
export { Debounce, Queue, Retry, type RetryOptions, Throttle } from "./timing.ts";
