import { signal } from "@preact/signals-core";
import { QueryClient } from "@weft/query";
import type { Fields } from "../state/containers.ts";
import { outsideViews } from "../state/node.ts";
import { runAction } from "./actions.ts";
import { type Blueprint, blueprintOf, type Definition } from "./blueprint.ts";
import { Model } from "./model.ts";
import type { PluginContext, PluginHooks } from "./plugin.ts";
import type { ActionsDefinition, DefinitionRef, Store, StoreOptions } from "../store.ts";

let stores = 0;

/** Makes something on first use, unseen by the view or the effect that happens to ask for it. */
function setUp<T>(create: () => T): T {
  return outsideViews(() => runAction(create));
}

/** The store as models see it. Users see it as a `Store`. */
export class StoreEngine implements Store {
  readonly options: StoreOptions;
  readonly mode: "client" | "server";
  context: unknown;
  defaultOptions: StoreOptions["defaultOptions"];
  destroyed = false;
  readonly queryClient: QueryClient;
  /** Marks the cache entries of this store's detached models. */
  readonly tag: string = `store#${++stores}`;
  readonly #models = new Map<Blueprint, Model>();
  readonly named: Map<string, Model> = new Map();
  /** Lets `getState` be tracked across the models that are yet to come. */
  readonly #size = signal(0);
  readonly #actions = new Map<ActionsDefinition, unknown>();
  readonly #plugins: PluginHooks[] = [];
  readonly #pluginContext: PluginContext = { store: this, doura: this };
  readonly #listeners = new Set<() => void>();
  #notifying = false;
  /** Run when the store is destroyed. */
  readonly cleanups: Set<() => void> = new Set();
  /** End the calls, polls and subscriptions that are waiting, when the store is reset or destroyed. */
  readonly waits: Set<() => void> = new Set();
  /** What `ready` waits for. */
  readonly loading: Set<Promise<unknown>> = new Set();

  constructor(options: StoreOptions) {
    this.options = options;
    this.context = options.context;
    this.defaultOptions = options.defaultOptions;
    this.mode = options.mode ?? (options.queryClient?.isServer ? "server" : "client");
    this.queryClient = options.queryClient ??
      new QueryClient({ ...options.query, mode: this.mode });
    this.cleanups.add(this.queryClient.onReset(() => runAction(() => this.#forgetUser())));
    for (const entry of options.plugins ?? []) {
      const [plugin, pluginOptions] = typeof entry === "function" ? [entry] : entry;
      this.#plugins.push(plugin(pluginOptions as never));
    }
    for (const plugin of this.#plugins) {
      plugin.onInit?.({ initialState: options.initialState ?? {} }, this.#pluginContext);
    }
  }

  /** Hands a failure that has no caller to `onError`. */
  report(error: unknown): void {
    (this.options.onError ?? console.error)(error);
  }

  /** Runs every task, so that one that throws leaves no timer running and no data behind. */
  runAll(tasks: Iterable<() => void>): void {
    for (const task of tasks) {
      try {
        task();
      } catch (error) {
        this.report(error);
      }
    }
  }

  assertAlive(action: string): void {
    if (this.destroyed) throw new Error(`Cannot ${action}: the store was destroyed`);
  }

  seedOf(name: string): Fields | undefined {
    const { initialState = {} } = this.options;
    return Object.hasOwn(initialState, name) ? initialState[name] as Fields : undefined;
  }

  modelFor(definition: Definition): Model {
    const blueprint = blueprintOf(definition);
    const known = this.#models.get(blueprint);
    if (known) return known;
    let { name } = blueprint;
    this.assertAlive(`get model "${name}"`);
    for (let count = 2; this.named.has(name); count++) {
      if (!blueprint.unnamed) {
        throw new Error(`Cannot get model "${name}": the store has another of that name`);
      }
      name = `${blueprint.name}#${count}`;
    }
    return setUp(() => {
      for (const plugin of this.#plugins) plugin.onModel?.(name, definition, this.#pluginContext);
      const model = new Model(this, blueprint, name);
      this.#models.set(blueprint, model);
      this.#size.value = this.named.set(name, model).size;

      for (const plugin of this.#plugins) {
        plugin.onModelInstance?.(model.instance as never, this.#pluginContext);
      }
      return model;
    });
  }

  getModel<Instance>(definition: Definition<Instance>): Instance {
    return this.modelFor(definition).instance as Instance;
  }

  getDetachedModel<Instance>(definition: Definition<Instance>): Instance {
    this.assertAlive("get a detached model");
    return setUp(() => new Model(this, blueprintOf(definition)).instance as Instance);
  }

  getActions<Actions>(definition: ActionsDefinition<Actions>): Actions {
    this.assertAlive("get actions");
    if (!this.#actions.has(definition)) {
      this.#actions.set(definition, setUp(() => definition.bindTo(this)));
    }
    return this.#actions.get(definition) as Actions;
  }

  resolve<T>(target: T | DefinitionRef<T>): T {
    if (!Object.hasOwn(Object(target), "definition")) return target as T;
    const { definition, name } = target as DefinitionRef<T>;
    return this.modelFor(definition).members[name] as T;
  }

  getState(): Record<string, Fields> {
    this.#size.value;
    return Object.fromEntries([...this.named].map(([name, model]) => [name, model.capture()]));
  }

  subscribe(listener: () => void): () => void {
    const own = () => listener();
    this.#listeners.add(own);
    return () => void this.#listeners.delete(own);
  }

  changed(): void {
    if (this.#notifying || this.#listeners.size === 0) return;
    this.#notifying = true;
    queueMicrotask(() => {
      this.#notifying = false;
      this.runAll(this.#listeners);
    });
  }

  async ready(): Promise<void> {
    while (this.loading.size > 0) await Promise.all(this.loading);
  }

  reset(options?: { refetch?: boolean }): Promise<void> {
    runAction(() => this.queryClient.reset(options));
    return this.ready();
  }

  #forgetUser(): void {
    this.runAll(this.waits);
    for (const model of this.#models.values()) model.reset();
    this.runAll(this.#plugins.map((plugin) => () => plugin.onReset?.()));
  }

  /** Destroys one model, so that its name is free again. */
  remove(model: Model): void {
    model.destroy();
    if (!this.#models.delete(model.blueprint)) return;
    this.named.delete(model.name);
    this.#size.value = this.named.size;
  }

  destroy(): void {
    if (this.destroyed) return;
    this.destroyed = true;
    this.runAll(this.#plugins.map((plugin) => () => plugin.onDestroy?.()));
    this.runAll([...this.waits, ...this.cleanups]);
    this.#listeners.clear();
    this.#models.forEach((model) => this.remove(model));
    if (this.options.queryClient) this.queryClient.remove(this.tag);
    else this.queryClient.dispose();
  }
}
