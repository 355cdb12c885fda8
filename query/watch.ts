// What makes a watched entry fetch again: time, focus, the network and live events.
import { effect, untracked } from "@preact/signals-core";
import type { ConnectionStatus } from "./descriptor.ts";
import type { QueryEntry } from "./entry.ts";
import { after } from "./retry.ts";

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
    const delay = typeof interval === "function"
      ? untracked(() => interval(data, iteration))
      : interval;
    if (!delay) return;
    // Counted from the last fetch, so that local changes do not put the next one off.
    idleSince ??= Date.now();
    return after(idleSince + delay - Date.now(), () => entry.invalidate({ restart: false }));
  });
}

/** Starts one watcher's polling and listeners, and returns what stops them. */
export function startTriggers<T>(entry: QueryEntry<T>, options: WatchOptions<T>): () => void {
  const { client, spec } = entry;
  if (options.live && !(spec.source && spec.entity)) {
    throw new TypeError(`Cannot make a query live: it must read an entity, received "${spec.key}"`);
  }
  const stops: (() => void)[] = [];
  const listen = (target: Partial<EventTarget> | undefined, type: string) => {
    const listener = () => {
      if (type === "online" || document.visibilityState !== "hidden") entry.load(options);
    };
    target?.addEventListener?.(type, listener);
    stops.push(() => target?.removeEventListener?.(type, listener));
  };
  if (!client.isServer) {
    if (options.refetchInterval) stops.push(poll(entry, options.refetchInterval));
    if (options.refetchOnFocus ?? client.options.refetchOnFocus) {
      listen(globalThis.document, "visibilitychange");
    }
    if (options.refetchOnReconnect ?? client.options.refetchOnReconnect) {
      listen(globalThis, "online");
    }
  }
  return () => stops.forEach((stop) => stop());
}

/** Refetches `entry` whenever its source reports a change to the rows that it holds. */
export function followLive<T>(
  entry: QueryEntry<T>,
  onStatus: (status: ConnectionStatus) => void,
): () => void {
  const { source, entity } = entry.spec;
  const refresh = () => entry.invalidate({ restart: false });
  const stop = source!.watch([entity!.name, ...entity!.includes], refresh, onStatus);
  // A stream that is open already will not repeat what changed before the entry joined it.
  const { connection, hasData, isFetching } = untracked(() => entry.state);
  if (connection === "connected" && (hasData || isFetching)) refresh();
  return stop;
}
