// What makes a watched entry fetch again: time, focus, the network and live events.
import { effect, type Signal, untracked } from "@preact/signals-core";
import { type CacheStore, mirror } from "./cache_store.ts";
import { entitiesOf, isRefusal, type LiveStatus } from "./descriptor.ts";
import type { Entry } from "./entry.ts";
import type { QueryEntry } from "./entry_api.ts";
import { after, backoff } from "./retry.ts";

/** Events that refetch stale data. A client has defaults, which each query can override. */
export interface RefetchOptions {
  /** Refetches stale data when the page becomes visible. Default: false. */
  refetchOnFocus?: boolean;
  /** Refetches stale data when the network comes back. Default: false. */
  refetchOnReconnect?: boolean;
}

/** What keeps a watched entry up to date. None of it runs on a server. */
export interface WatchOptions<T> extends RefetchOptions {
  /** How long data is fresh for this watcher, in ms. */
  staleTime?: number;
  /** The pause between fetches, in ms. `iteration` counts the refetches so far. Default: false. */
  refetchInterval?: number | false | ((data: T | undefined, iteration: number) => number | false);
  /** Refetches when anyone changes the query's entity, or one that it includes. */
  live?: boolean;
  /** A store that fills the entry while it has no data, and is kept up to date. */
  cache?: CacheStore<T>;
}

function poll<T>(entry: QueryEntry<T>, interval: WatchOptions<T>["refetchInterval"]): () => void {
  let iteration = 0;
  let idleSince: number | undefined;
  return effect(() => {
    const { isFetching, data, hasData, hasError } = entry.state;
    if (isFetching || !(hasData || hasError)) {
      if (idleSince !== undefined) iteration++;
      idleSince = undefined;
      return;
    }
    // Counted from the last fetch, so that local changes do not put the next one off.
    idleSince ??= Date.now();
    const delay = typeof interval === "function"
      ? untracked(() => interval(data, iteration))
      : interval;
    if (!delay) return;
    return after(idleSince + delay - Date.now(), () => entry.invalidate({ restart: false }));
  });
}

/** No event repeats the change that a failed fetch missed, so the fetch is repeated instead. */
function recover<T>(entry: QueryEntry<T>): () => void {
  let succeededAt = -1;
  return poll(entry, (_, iteration) => {
    const { hasError, error } = entry.state;
    if (!hasError) succeededAt = iteration;
    // The jitter spreads out the clients that one outage failed together.
    return hasError && !isRefusal(error) &&
      backoff(iteration - succeededAt) * (1 - Math.random() / 2);
  });
}

/** The watchers of an entry share one subscription, so that an event causes one fetch. */
export interface Stream {
  watchers: number;
  /** Undefined unless the entry is live. */
  status: Signal<LiveStatus | undefined>;
  stop?(): void;
}

function followLive<T>(entry: Entry<T>): () => void {
  const { stream } = entry;
  if (!stream.watchers++) {
    const { source, entity } = entry.spec;
    const refresh = () => entry.invalidate({ restart: false });
    stream.stop = source!.watch(
      entitiesOf(entity),
      refresh,
      (status) => stream.status.value = status,
    );
    // A stream that is open already will not repeat what changed before the entry joined it.
    const { hasData, isFetching } = entry.state;
    if (stream.status.value === "connected" && (hasData || isFetching)) refresh();
  }
  return () => {
    if (--stream.watchers) return;
    stream.stop!();
    stream.status.value = undefined;
  };
}

/**
 * Keeps `entry`, has invalidations refetch it, and keeps it up to date as `options` say, until the
 * returned function is called. It does not make the first fetch. Throws a TypeError for `live` on
 * an entry without an entity.
 */
export function watch<T>(entry: QueryEntry<T>, options: WatchOptions<T> = {}): () => void {
  const { client, spec } = entry;
  const {
    live,
    cache,
    refetchInterval,
    refetchOnFocus = client.options.refetchOnFocus,
    refetchOnReconnect = client.options.refetchOnReconnect,
  } = options;
  if (live && !(spec.source && spec.entity)) {
    throw new TypeError(`Cannot make a query live: it must read an entity, received "${spec.key}"`);
  }
  const { document } = globalThis as { document?: EventTarget & { visibilityState: string } };
  const stops: (() => void)[] = [];
  const unwatch = (entry as Entry<T>).watch(() => stops.forEach((stop) => stop()));
  const listen = (target: Partial<EventTarget> | undefined, type: string) => {
    const listener = () => {
      if (type === "online" || document!.visibilityState !== "hidden") {
        (entry as Entry<T>).load(options);
      }
    };
    target?.addEventListener?.(type, listener);
    stops.push(() => target?.removeEventListener?.(type, listener));
  };
  untracked(() => {
    // A server has no use for the triggers, and its visitors would share the store.
    if (client.isServer) return;
    if (live) stops.push(followLive(entry as Entry<T>), recover(entry));
    if (cache) stops.push(mirror(entry, cache));
    if (refetchInterval) stops.push(poll(entry, refetchInterval));
    if (refetchOnFocus) listen(document, "visibilitychange");
    if (refetchOnReconnect) listen(globalThis, "online");
  });
  return unwatch;
}
