// What a server render shares with the modules that run inside it.
import type { Store, StoreOptions } from "@weft/model";
import type { QueryClient } from "@weft/query";

/** `@weft/fetch` and `@weft/query` find the first three members through the same symbol. */
export interface RenderScope {
  request: Request;
  queryClient: QueryClient;
  fetch(request: Request): Promise<Response>;
  /** The root provider's store. */
  store: Store;
  /** The store of another provider. It lasts from pass to pass while `owner` holds the key. */
  storeFor(key: string, owner: object, options: StoreOptions): Store;
}

export const SCOPE: unique symbol = /* @__PURE__ */ Symbol.for("weft.scope");

export interface ScopeHolder<Storage> {
  [SCOPE]?: Storage;
}

/** The server render that the caller is part of, if any. */
export function renderScope(): RenderScope | undefined {
  return (globalThis as ScopeHolder<{ getStore(): RenderScope | undefined }>)[SCOPE]?.getStore();
}
