import { untracked } from "@preact/signals-core";
import type { QueryClient } from "./client.ts";
import type { Entry } from "./entry.ts";
import type { QueryEntry } from "./entry_api.ts";
import { setHooks } from "./hooks.ts";

/** How long a renderer gets to come back for the entries that it waited on. */
const RESUME_TIME = 1000;

const waits = /* @__PURE__ */ new WeakMap<QueryClient, Map<QueryEntry, Promise<void>>>();

/**
 * For a render that needs `entry`'s data: gives a promise to suspend on, the same one each time, or
 * nothing once there is data. Throws the failure until the entry is invalidated or reset. The client
 * collects nothing while a render waits, since that render has not watched what it read yet.
 *
 * The outcome spares the next load its fetch, as that is the view's own when it mounts. For a view
 * that loads nothing, pass `prime: false`, or the load spared would be one that somebody asked for.
 */
export function suspend<T>(
  entry: QueryEntry<T>,
  { prime = true }: { prime?: boolean } = {},
): Promise<void> | undefined {
  const { hasData, hasError, error, isFetching, isInvalidated } = untracked(() => entry.state);
  if (hasData) return;
  if (hasError && !isFetching && !isInvalidated) throw error;
  const { client } = entry;
  if (!waits.has(client)) waits.set(client, new Map());
  const waiting = waits.get(client)!;
  let wait = waiting.get(entry as QueryEntry);
  if (!wait) {
    const resume = () => {
      if (prime && (entry.state.hasData || entry.state.hasError)) (entry as Entry<T>).prime();
      waiting.delete(entry as QueryEntry);
      if (!waiting.size) setHooks(client, { heldUntil: Date.now() + RESUME_TIME });
    };
    setHooks(client, { heldUntil: Infinity });
    wait = entry.fetch().then(resume, resume);
    waiting.set(entry as QueryEntry, wait);
  }
  return wait;
}
