// What `hydrate` and Suspense attach to a client, which so carries none of their code.
import type { QueryClient } from "./client.ts";
import type { Entry } from "./entry.ts";

interface ClientHooks {
  /** Fills a new entry from the state that a server sent. */
  hydrate?: (entry: Entry) => void;
  /** Hears of each `invalidate`, which may be meant for an entry that does not exist yet. */
  invalidate?: () => void;
  /** Nothing is collected before this time. */
  heldUntil?: number;
}

export const hooks = /* @__PURE__ */ new WeakMap<QueryClient, ClientHooks>();

export function setHooks(client: QueryClient, changes: ClientHooks): void {
  hooks.set(client, { ...hooks.get(client), ...changes });
}
