// How a model's queries are named in the cache, for all three spellings.
import { type CacheOptions, queryKey, type QuerySpec } from "@weft/query";
import type { Model } from "./model.ts";

/** One query of a model: the cache's entries for all its arguments. */
export class QueryFamily {
  /** The tag of its entries, such as `user.fetchById`. */
  readonly name: string;
  readonly #model: Model;

  constructor(model: Model, key: string) {
    this.name = `${model.prefix}.${key}`;
    this.#model = model;
    model.cleanups.push(() => model.store.queryClient.remove(this.name));
  }

  /** All of the spec for `args` but how to fetch. */
  spec(
    args: readonly unknown[],
    options?: CacheOptions,
  ): Omit<QuerySpec<never>, "fetch" | "onData"> {
    const { store, detached } = this.#model;
    const key = queryKey(this.name, args);
    return {
      ...store.options.query,
      ...options,
      key,
      tags: detached ? [this.name, store.tag] : [this.name],
      dehydrate: !detached,
    };
  }
}
