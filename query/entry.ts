import { batch, type Signal, signal } from "@preact/signals-core";
import type { QueryClient } from "./client.ts";
import { type Layer, type OptimisticChange, replay } from "./layers.ts";
import { withRetries } from "./retry.ts";
import { share } from "./share.ts";
import type { FetchContext, QuerySpec } from "./spec.ts";
import { contains, EMPTY, type QueryState } from "./state.ts";
import { followLive, startTriggers, type WatchOptions } from "./watch.ts";

/** A fetch that adds to the data, as another page does, and so leaves its freshness alone. */
export interface Extension<T> {
  /** Shown as `state.extending`. */
  name: string;
  /** Returns the whole new data. An invalidation replaces it by the entry's own fetch. */
  fetch(context: FetchContext<T>): T | PromiseLike<T>;
}

/** Options of `QueryEntry.fetch`. */
export interface FetchOptions<T> {
  /** Rejects this caller only. The request is aborted once nobody else wants it. */
  signal?: AbortSignal;
  /** Replaces a request in flight instead of joining it. Its callers get the new result. */
  restart?: boolean;
  /** For a view's call: the request is aborted with the last watcher, as if nobody awaited it. */
  whileWatched?: boolean;
  /** Runs in place of the entry's own fetch, unless a request is in flight. */
  extend?: Extension<T>;
}

interface Request<T> {
  controller: AbortController;
  extend?: Extension<T>;
  /** A change was reported after the request began. */
  isOutdated?: boolean;
}

interface Caller<T> {
  resolve(data: T): void;
  reject(error: unknown): void;
  whileWatched?: boolean;
}

/** How long data that was fetched for a view counts as fresh once a view has taken it. */
const MOUNT_TIME = 1000;

/**
 * One key's data and its request. Get it from `client.entry` each time: unless it is watched, it
 * may be collected, and the key then gets another.
 */
export class QueryEntry<T = unknown> {
  /** The client that holds the entry. */
  readonly client: QueryClient;
  /** Every spec that has named the entry, merged over the client's defaults. */
  readonly spec: QuerySpec<T>;
  /** The state that the server rendered, whatever has happened since. */
  hydrated: QueryState<T> | undefined;

  #state: QueryState<T> = EMPTY;
  #signal: Signal<QueryState<T>>;
  #confirmed: T | undefined;
  #layers: Layer<T>[] = [];
  #request: Request<T> | undefined;
  #callers = new Set<Caller<T>>();
  #watchers = new Map<() => void, WatchOptions<T>>();
  #stopLive: (() => void) | undefined;
  #isRead = false;
  #usedAt = Date.now();
  #freshSince = -Infinity;
  #primedUntil = 0;

  /** Entries are made by `client.entry`. */
  constructor(client: QueryClient, spec: QuerySpec<T>) {
    this.client = client;
    this.spec = spec;
    const setRead = (isRead: boolean) => () => {
      this.#isRead = isRead;
      this.#usedAt = Date.now();
    };
    this.#signal = signal(this.#state, { watched: setRead(true), unwatched: setRead(false) });
  }

  /** The current state, read through a signal. An effect that reads it keeps the entry. */
  get state(): QueryState<T> {
    return this.#signal.value;
  }

  /** The data without optimistic changes. Reading it subscribes to nothing. */
  get confirmed(): T | undefined {
    return this.#confirmed;
  }

  /** When the data arrived by this machine's clock, or `-Infinity` if it cannot be trusted. */
  get freshSince(): number {
    return this.#state.isInvalidated ? -Infinity : this.#freshSince;
  }

  /** When the entry may be collected: never while it is watched, read or being fetched. */
  get expiresAt(): number {
    if (this.#watchers.size || this.#isRead || this.#request) return Infinity;
    const { gcTime = 300_000 } = this.spec;
    return this.#usedAt + (this.#primedUntil === Infinity ? Math.max(gcTime, 300_000) : gcTime);
  }

  /** Whether the data is missing, invalidated, or older than `staleTime`. */
  isStale(staleTime: number = this.spec.staleTime ?? 0): boolean {
    return !(Date.now() - this.freshSince < (this.client.isServer ? Infinity : staleTime));
  }

  /** Whether `load` would fetch. A server fetches once; primed data is not fetched again. */
  needsFetch(staleTime?: number): boolean {
    const { hasData, hasError, isInvalidated } = this.#state;
    return this.client.isServer || Date.now() < this.#primedUntil
      ? isInvalidated || !(hasData || hasError)
      : this.isStale(staleTime);
  }

  /** Starts a fetch if one is needed and none is in flight. A failure goes to the state only. */
  load({ staleTime, debounce }: { staleTime?: number; debounce?: number } = {}): void {
    if (!this.#request && this.#take(staleTime)) this.#start(undefined, debounce);
  }

  /** Gives the cached data if it is fresh, and fetches otherwise. */
  ensure(options: { staleTime?: number; signal?: AbortSignal } = {}): Promise<T> {
    const { data, hasData, hasError, error } = this.#state;
    if (this.#take(options.staleTime)) return this.fetch(options);
    return hasError && !hasData ? Promise.reject(error) : Promise.resolve(data!);
  }

  /** Fetches, or joins the request in flight. Rejects with its failure, or an AbortError. */
  fetch({ signal, restart, extend, whileWatched }: FetchOptions<T> = {}): Promise<T> {
    const listening = signal && new AbortController();
    const promise = new Promise<T>((resolve, reject) => {
      signal?.throwIfAborted();
      const caller = { resolve, reject, whileWatched };
      this.#callers.add(caller);
      signal?.addEventListener("abort", () => {
        reject(signal.reason);
        this.#callers.delete(caller);
        this.#abandon();
      }, { signal: listening!.signal });
      if (restart || !this.#request) this.#start(extend);
    });
    return listening ? promise.finally(() => listening.abort()) : promise;
  }

  /**
   * Marks the data stale, and fetches if the entry is watched or being fetched. `clear` drops the
   * data too. With `restart: false` a request in flight is followed by another, not replaced, so
   * that a steady flow of invalidations cannot starve the entry.
   */
  invalidate({ restart = true, clear = false }: { restart?: boolean; clear?: boolean } = {}): void {
    batch(() => {
      if (clear) this.#clear(this.#layers.filter((it) => it.isIdempotent));
      this.#publish({ isInvalidated: true });
      if (this.#request && !restart) this.#request.isOutdated = true;
      else if (this.#request || this.#watchers.size) this.#start();
    });
  }

  /** Replaces the confirmed data, which is then fresh. A request in flight starts again. */
  setData(data: T): void {
    batch(() => {
      this.#trust(false);
      this.#write(data);
    });
  }

  /** Edits the confirmed data, which stays as fresh as it was. A request in flight starts again. */
  update(edit: (data: T | undefined) => T): void {
    batch(() => this.#write(edit(this.#confirmed)));
  }

  /**
   * Shows `apply(data)` until the change is settled. Data that is fetched meanwhile may have the
   * change already, so it is put off unless applying the change twice is harmless (`isIdempotent`).
   */
  optimistic(apply: (data: T) => T, isIdempotent = false): OptimisticChange<T> {
    const layer: Layer<T> = { apply, isIdempotent, status: "pending" };
    const { data, hasData } = this.#state;
    const shown = hasData ? apply(data!) : data;
    if (hasData || isIdempotent) this.#layers.push(layer);
    this.#publish({ data: shown });
    return {
      commit: (confirm) =>
        batch(() => {
          layer.apply = confirm ?? apply;
          layer.status = confirm ? "confirmed" : "accepted";
          this.#restack();
          this.invalidate();
        }),
      rollback: () =>
        batch(() => {
          this.#layers = this.#layers.filter((other) => other !== layer);
          this.#restack();
          if (this.#state.isInvalidated && !this.#request) this.invalidate();
        }),
    };
  }

  /**
   * Keeps the entry, has invalidations refetch it, and runs the triggers in `options`, until the
   * returned function is called. It does not make the first fetch: `load` does.
   */
  watch(options: WatchOptions<T> = {}): () => void {
    const stopTriggers = startTriggers(this, options);
    const unwatch = () => {
      if (!this.#watchers.delete(unwatch)) return;
      this.#usedAt = Date.now();
      stopTriggers();
      if (options.live) this.#syncLive();
      this.#abandon();
    };
    this.#watchers.set(unwatch, options);
    if (options.live) this.#syncLive();
    return unwatch;
  }

  /**
   * Spares the next view that mounts a fetch, because the entry was filled for it. `state` is what
   * filled it, if that happened elsewhere.
   */
  prime(state?: QueryState<T>): void {
    this.#primedUntil = Infinity;
    if (!state) return;
    if (state.hasData) this.#freshSince = Date.now();
    this.#confirmed = state.data;
    this.#publish({ ...state, isFetching: !!this.#request, data: this.#view(state.hasData) });
  }

  /** Aborts the request in flight. Its callers get an AbortError, and no error is recorded. */
  cancel(): void {
    const request = this.#request;
    if (!request) return;
    batch(() => {
      this.#end((caller) => caller.reject(AbortSignal.abort().reason));
      request.controller.abort();
    });
  }

  /** Cancels, and forgets everything. A watched entry is fetched anew, unless `refetch` is false. */
  reset({ refetch = true }: { refetch?: boolean } = {}): void {
    batch(() => {
      this.cancel();
      this.#clear([]);
      if (refetch && this.#watchers.size) this.#start();
    });
  }

  /** Ends every watch, and resets. `client.remove` also takes the entry out of the cache. */
  dispose(): void {
    batch(() => {
      for (const unwatch of this.#watchers.keys()) unwatch();
      this.reset();
      // Whatever was computed from this entry has to look its key up again.
      this.#signal.value = this.#state = { ...EMPTY };
    });
  }

  #publish(changes: Partial<QueryState<T>>): void {
    if (contains(this.#state, changes)) return;
    this.#signal.value = this.#state = { ...this.#state, ...changes };
  }

  #view(hasData: boolean): T | undefined {
    return hasData && this.#layers.length
      ? share(this.#state.data, replay(this.#confirmed!, this.#layers))
      : this.#confirmed;
  }

  /** Moves confirmed changes into the data, except those that an open change must stay under. */
  #restack(): void {
    const { hasData, data } = this.#state;
    while (this.#layers[0]?.status === "confirmed") {
      const layer = this.#layers.shift()!;
      if (hasData) this.#confirmed = share(data, replay(this.#confirmed!, [layer]));
    }
    this.#publish({ data: this.#view(hasData) });
  }

  #take(staleTime?: number): boolean {
    const needsFetch = this.needsFetch(staleTime);
    this.#primedUntil = Math.min(this.#primedUntil, Date.now() + MOUNT_TIME);
    return needsFetch;
  }

  /** Whole data has come: it has every write that has ended, unless it `isInvalidated` already. */
  #trust(isInvalidated: boolean): void {
    this.#freshSince = Date.now();
    if (this.#layers.length) this.#layers = this.#layers.filter((it) => it.status === "pending");
    this.#publish({ isInvalidated });
  }

  #store(data: T): void {
    this.#confirmed = data;
    this.#publish({
      data: this.#view(true),
      hasData: true,
      error: undefined,
      hasError: false,
      dataUpdatedAt: this.#usedAt = Date.now(),
    });
    this.spec.onData?.(data);
  }

  #write(data: T): void {
    const request = this.#request;
    this.#store(data);
    if (request && request === this.#request) {
      this.#start(request.isOutdated ? undefined : request.extend);
    }
  }

  #clear(layers: Layer<T>[]): void {
    this.#layers = layers;
    this.#confirmed = undefined;
    this.#freshSince = -Infinity;
    this.#primedUntil = 0;
    this.#usedAt = Date.now();
    this.#publish({ ...EMPTY, connection: this.#state.connection });
  }

  #start(extend?: Extension<T>, delay?: number): void {
    const { client, spec } = this;
    const controller = new AbortController();
    const request: Request<T> = { controller, extend };
    const { signal } = controller;
    const attempt = () => {
      const fetch = (extend ?? spec).fetch;
      if (fetch) return fetch({ signal, data: this.#confirmed });
      throw new TypeError(`Cannot fetch "${spec.key}": no query has given it a fetch function`);
    };
    batch(() => {
      const replaced = this.#request;
      this.#request = request;
      replaced?.controller.abort();
      this.#publish({ isFetching: true, extending: extend?.name });
      withRetries(attempt, signal, client.isServer ? {} : spec, client.isServer ? 0 : delay).then(
        (data) => this.#settle(request, () => this.#receive(request, data)),
        (error) =>
          this.#settle(request, () => {
            throw error;
          }),
      );
    });
  }

  #receive({ extend, isOutdated = false }: Request<T>, data: T): void {
    if (!extend) {
      if (this.#layers.some((it) => it.status === "pending" && !it.isIdempotent)) {
        return this.#publish({ isInvalidated: true });
      }
      this.#trust(isOutdated);
    }
    this.#store(share(this.#state.data, data));
  }

  #settle(request: Request<T>, receive: () => void): void {
    if (request !== this.#request) return;
    batch(() => {
      // The request ends first, so that `onData` and `onError` may start another.
      const callers: Caller<T>[] = [];
      this.#end((caller) => callers.push(caller));
      try {
        receive();
        for (const caller of callers) caller.resolve(this.#state.data!);
      } catch (error) {
        if (!request.extend) {
          this.#freshSince = -Infinity;
          this.#publish({ isInvalidated: !!request.isOutdated });
        }
        this.#publish({ error, hasError: true });
        for (const caller of callers) caller.reject(error);
        this.client.options.onError?.(error, this.spec.key);
      }
      if (request.isOutdated && this.#watchers.size) this.load();
    });
  }

  #end(release: (caller: Caller<T>) => void): void {
    this.#request = undefined;
    this.#usedAt = Date.now();
    this.#callers.forEach(release);
    this.#callers.clear();
    this.#publish({ isFetching: false, extending: undefined });
  }

  /** Waits a moment before cancelling, because a view that leaves may come straight back. */
  #abandon(): void {
    if (!this.#request) return;
    queueMicrotask(() => {
      if (!this.#watchers.size && [...this.#callers].every((it) => it.whileWatched)) this.cancel();
    });
  }

  /** Watchers share one subscription, so that an event causes one fetch. */
  #syncLive(): void {
    if (!this.client.isServer && [...this.#watchers.values()].some((it) => it.live)) {
      this.#stopLive ??= followLive(this, (connection) => this.#publish({ connection }));
    } else {
      this.#stopLive?.();
      this.#stopLive = undefined;
      this.#publish({ connection: undefined });
    }
  }
}
