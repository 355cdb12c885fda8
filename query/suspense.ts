import { untracked } from "@preact/signals-core";
import type { QueryClient } from "./client.ts";
import type { QueryEntry } from "./entry.ts";

/** How long a renderer gets to come back for the entries that it waited on. */
const RESUME_TIME = 1000;

const waits = /* @__PURE__ */ new WeakMap<QueryClient, Map<QueryEntry, Promise<void>>>();

/**
 * For a render that needs `entry`'s data: gives a promise to suspend on, the same one each time, or
 * nothing once there is data. Throws the failure until the entry is invalidated or reset. The client
 * collects nothing while a render waits, since that render has not watched what it read yet.
 */
export function suspend<T>(entry: QueryEntry<T>): Promise<void> | undefined {
  const { hasData, hasError, error, isFetching, isInvalidated } = untracked(() => entry.state);
  if (hasData) return;
  if (hasError && !isFetching && !isInvalidated) throw error;
  const { client } = entry;
  if (!waits.has(client)) waits.set(client, new Map());
  const waiting = waits.get(client)!;
  let wait = waiting.get(entry as QueryEntry);
  if (!wait) {
    const resume = () => {
      if (entry.state.hasData || entry.state.hasError) entry.prime();
      waiting.delete(entry as QueryEntry);
      if (!waiting.size) client.hooks.heldUntil = Date.now() + RESUME_TIME;
    };
    client.hooks.heldUntil = Infinity;
    wait = entry.fetch().then(resume, resume);
    waiting.set(entry as QueryEntry, wait);
  }
  return wait;
}
