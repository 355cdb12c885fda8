import { createStore, dehydrateStore, type Store, type StoreOptions } from "@weft/model";
import type { QueryEntry } from "@weft/query";
import { ROOT_KEY, stateElementOf } from "../page_state.ts";

/** The stores of one request: the root provider's, and one for each other provider in the page. */
export class RequestStores {
  readonly root: Store;
  #others = new Map<string, { owner: object; store: Store; isShown: boolean }>();

  constructor(options: StoreOptions) {
    this.root = createStore({ ...options, mode: "server" });
  }

  get all(): Store[] {
    return [this.root, ...[...this.#others.values()].map(({ store }) => store)];
  }

  get entries(): QueryEntry[] {
    return this.all.flatMap(({ queryClient }) => queryClient.findAll());
  }

  storeFor = (key: string, owner: object, options: StoreOptions): Store => {
    let other = this.#others.get(key);
    if (other?.owner !== owner) {
      other?.store.destroy();
      // A cache in the options would be every visitor's.
      const store = createStore({ ...options, queryClient: undefined, mode: "server" });
      this.#others.set(key, other = { owner, store, isShown: true });
    }
    other.isShown = true;
    return other.store;
  };

  beginPass(): void {
    for (const other of this.#others.values()) other.isShown = false;
  }

  /** The element that carries the stores which the last pass showed. */
  dehydrate(): string {
    const texts = new Map([[ROOT_KEY, dehydrateStore(this.root)]]);
    for (const [key, { store, isShown }] of this.#others) {
      if (isShown) texts.set(key, dehydrateStore(store));
    }
    return stateElementOf(texts);
  }

  destroy(): void {
    for (const store of this.all) store.destroy();
  }
}
