// The engine under all three spellings: one model's state, views, actions and subscribers.
import { computed, type ReadonlySignal, untracked } from "@preact/signals-core";
import { adoptLive, type ObjectNode } from "../state/adopt.ts";
import { type Fields, isPlainObject } from "../state/containers.ts";
import { INSPECT, LIVE, type Live, liveOf, type Parent, readOnly } from "../state/node.ts";
import { announce, runAction, type Subscription } from "./actions.ts";
import { initialApi, latestApi } from "./api.ts";
import type { Blueprint } from "./blueprint.ts";
import { select } from "./selection.ts";
import type { StoreEngine } from "./store.ts";

let detachedModels = 0;

export type Method = (this: Fields, ...args: unknown[]) => unknown;
type ActionListener = (action: { name: string; args: unknown[] }) => void;

/** Merges plain objects at every depth. Anything else replaces, and so does live state. */
function merge(target: Fields, patch: Fields): void {
  for (const [key, value] of Object.entries(patch)) {
    const current = Object.hasOwn(target, key) && target[key];
    if (isPlainObject(current) && isPlainObject(value) && !liveOf(value)) merge(current, value);
    else target[key] = value;
  }
}

function expectFields(value: unknown, action: string): Fields {
  if (isPlainObject(value)) return value;
  throw new TypeError(
    `Cannot ${action}: expected a plain object, received ${Object.prototype.toString.call(value)}`,
  );
}

export function modelOf(instance: unknown): Model {
  const live = liveOf(instance);
  if (live instanceof Model) return live;
  throw new TypeError(
    `Cannot use model: expected an instance from a store, received ${typeof instance}`,
  );
}

export class Model implements Live, Parent {
  readonly store: StoreEngine;
  readonly name: string;
  readonly blueprint: Blueprint;
  readonly root: ObjectNode;
  readonly initialState: Fields;
  /** What users hold. */
  readonly instance: Fields;
  readonly children: Model[];
  readonly views: Map<string, Method> = new Map();
  /** The functions and namespaces that every API snapshot carries. */
  readonly members: Fields = {};
  /** End the model's requests, timers and subscriptions. They may run more than once. */
  readonly cleanups: (() => void)[] = [];
  /** Run when the store is reset, after the state is. */
  readonly resets: (() => void)[] = [];
  /** By field: gives the promise that a render must wait for, or throws the field's failure. */
  readonly suspenders: Map<string, () => Promise<void> | undefined> = new Map();
  readonly detached: boolean;
  destroyed = false;
  /** What its queries' keys start with. */
  readonly prefix: string;
  #subscriptions: readonly Subscription[] = [];
  #actionListeners: readonly ActionListener[] = [];
  #latest: ReadonlySignal<Fields> = latestApi(this);
  #initial: Fields | undefined;

  /** A model with no `name` is detached: its store does not list it. */
  constructor(store: StoreEngine, blueprint: Blueprint, name?: string) {
    this.store = store;
    this.blueprint = blueprint;
    this.detached = name === undefined;
    this.name = name ?? blueprint.name;
    this.prefix = name ?? `${blueprint.name}@${++detachedModels}`;
    this.children = (blueprint.models ?? []).map((child) => store.modelFor(child));
    this.root = adoptLive({
      ...blueprint.state,
      ...name !== undefined && expectFields(store.seedOf(name) ?? {}, `seed model "${name}"`),
    }) as ObjectNode;
    this.root.link(this);
    this.initialState = this.root.snapshot();

    // With the state as its prototype, the instance also has the keys that are added later.
    const instance = this.instance = Object.create(this.root.proxy);
    for (const key of Object.keys(this.initialState)) {
      this.define(key, () => this.root.read(key), (value) => this.root.assign(key, value));
    }
    const $actions: Fields = {};
    const $models: Fields = {};
    const $views = {};
    for (const { name, instance: child } of this.children) {
      $models[name] = child;
      this.define(name, () => child);
    }
    for (const [key, body] of Object.entries(blueprint.actions ?? {})) {
      this.addMember(key, $actions[key] = this.action(key, body as Method));
    }
    for (const [key, view] of Object.entries(blueprint.views ?? {})) {
      this.addView(key, view as Method);
      Object.defineProperty($views, key, { enumerable: true, get: () => instance[key] });
    }

    this.define("$state", () => this.root.proxy, (state) => this.replace(state));
    this.define("$rawState", () => this.capture());
    this.extend({
      [LIVE]: this,
      [INSPECT]: () => this.root.snapshot(),
      $name: this.name,
      $actions,
      $views,
      $models,
      $patch: (patch: unknown) =>
        runAction(() => merge(this.root.proxy, this.#expectState(patch, "patch state"))),
      $isolate: (read: (state: Fields) => unknown) => untracked(() => read(this.root.proxy)),
      $subscribe: (listener: () => void) => this.subscribe(listener),
      $onAction: (listener: ActionListener) => {
        const own: ActionListener = (action) => listener(action);
        this.#actionListeners = [...this.#actionListeners, own];
        return () =>
          void (this.#actionListeners = this.#actionListeners.filter((other) => other !== own));
      },
      $dispose: () => store.runAll(this.cleanups),
      $getApi: () => this.select(),
      $createView: (selector: (api: Fields) => unknown) => {
        let view: { value: unknown } = select(() => selector(instance));
        return Object.assign(() => view.value, {
          destroy: () => void (view = { value: untracked(() => view.value) }),
        });
      },
    });
    blueprint.setup?.(this);
  }

  /** Gives the instance a property, which is read-only without `set`. */
  define(key: string, get: () => unknown, set?: (value: unknown) => void): void {
    set ??= () => {
      throw new TypeError(`Cannot assign "${key}" of model "${this.name}": it is read-only`);
    };
    Object.defineProperty(this.instance, key, { get, set, enumerable: key[0] !== "$" });
  }

  /** Gives the instance members that API snapshots do not carry. */
  extend(members: Fields): void {
    for (const key of Reflect.ownKeys(members)) {
      Object.defineProperty(this.instance, key, { value: members[key] });
    }
  }

  addMember(key: string, value: unknown): void {
    this.members[key] = value;
    Object.defineProperty(this.instance, key, { value, enumerable: key[0] !== "$" });
  }

  addView(key: string, view: Method): void {
    const result = computed(() => readOnly(() => view.call(this.instance, this.instance)));
    this.views.set(key, view);
    this.define(key, () => result.value);
  }

  /** Binds `body` to the instance as an action that `$onAction` reports. */
  action(name: string, body: Method): (...args: unknown[]) => unknown {
    return (...args) =>
      runAction(() => {
        this.reportAction(name, args);
        return body.apply(this.instance, args);
      });
  }

  reportAction(name: string, args: unknown[]): void {
    for (const listener of this.#actionListeners) listener({ name, args });
  }

  /** A key of the state that a member hides could be written, but never read. */
  #expectState(value: unknown, action: string): Fields {
    const fields = expectFields(value, action);
    for (const key of Object.keys(fields)) {
      if (Object.hasOwn(this.instance, key) && !Object.hasOwn(this.initialState, key)) {
        throw new TypeError(`Cannot ${action}: "${key}" of model "${this.name}" is read-only`);
      }
    }
    return fields;
  }

  replace(state: unknown): void {
    const live = this.root.proxy;
    runAction(() => {
      const next = { ...expectFields(state, "replace state") };
      const before = this.root.snapshot();
      for (const key of Object.keys(before)) if (!Object.hasOwn(next, key)) delete live[key];
      for (const [key, value] of Object.entries(next)) {
        if (!Object.hasOwn(before, key) || !Object.is(before[key], value)) live[key] = value;
      }
    });
  }

  reset(): void {
    this.replace(this.blueprint.state);
    this.store.runAll(this.resets);
  }

  /** Calls `listener` after changes to this model or any below it. */
  subscribe(listener: () => void): () => void {
    const subscription: Subscription = { listener, queued: false };
    const models = new Set<Model>([this]);
    for (const model of models) {
      model.#subscriptions = [...model.#subscriptions, subscription];
      model.children.forEach((child) => models.add(child));
    }
    return () => {
      subscription.listener = undefined;
      for (const model of models) {
        model.#subscriptions = model.#subscriptions.filter((other) => other.listener);
      }
    };
  }

  touch(): void {
    if (announce(this.#subscriptions) && !this.detached) this.store.changed();
  }

  capture(): Fields {
    return this.root.capture();
  }

  select(): Fields {
    return this.#latest.value;
  }

  initial(): Fields {
    // What a server renders is what its browser starts from.
    if (this.store.mode === "server") return this.select();
    return this.#initial ??= initialApi(this);
  }

  destroy(): void {
    this.destroyed = true;
    this.store.runAll(this.cleanups);
    for (const subscription of this.#subscriptions) subscription.listener = undefined;
    this.#subscriptions = this.#actionListeners = [];
  }
}
