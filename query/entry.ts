import { batch, type Signal, signal } from "@preact/signals-core";
import type { QueryClient } from "./client.ts";
import type { EntryFetchOptions, FetchExtension, QueryEntry } from "./entry_api.ts";
import { hooks } from "./hooks.ts";
import {
  ACCEPTED,
  CONFIRMED,
  type Layer,
  outstanding,
  PENDING,
  type PendingChange,
  replay,
} from "./layers.ts";
import { withRetries } from "./retry.ts";
import { share } from "./share.ts";
import type { QuerySpec } from "./spec.ts";
import { contains, EMPTY, type Outcome, type QueryState } from "./state.ts";
import { MOUNT_TIME, NEVER, PRIME_TIME } from "./times.ts";
import type { Stream } from "./watch.ts";

interface Request<T> {
  controller: AbortController;
  extend?: FetchExtension<T>;
  /** The entry will still be invalidated when the request has been answered. */
  isOutdated: boolean;
}

interface Caller<T> {
  resolve(data: T): void;
  reject(error: unknown): void;
  whileWatched?: boolean;
}

/** Every `QueryEntry` is one of these, so this package casts to reach the other members. */
export class Entry<T = unknown> implements QueryEntry<T> {
  declare readonly client: QueryClient;
  declare readonly spec: QuerySpec<T>;
  confirmed: T | undefined;
  hydrated: QueryState<T> | undefined;
  readonly stream: Stream = { watchers: 0, status: signal() };

  #state: QueryState<T> = EMPTY;
  #signal: Signal<QueryState<T>>;
  #layers: Layer<T>[] = [];
  #request: Request<T> | undefined;
  #callers = new Set<Caller<T>>();
  #watchers = new Set<() => void>();
  #isRead = false;
  #usedAt = Date.now();
  /** When the data arrived by this machine's clock, unless a fetch has failed since. */
  #freshSince = NEVER;
  #primedUntil = 0;

  constructor(client: QueryClient, spec: QuerySpec<T>) {
    this.client = client;
    this.spec = spec;
    const toggleRead = () => {
      this.#isRead = !this.#isRead;
      this.#usedAt = Date.now();
    };
    this.#signal = signal(this.#state, { watched: toggleRead, unwatched: toggleRead });
  }

  get state(): QueryState<T> {
    return this.#signal.value;
  }

  /** Whether it was due for collection at `time`: never while it is watched, read or fetched. */
  isExpired(time: number): boolean {
    const { client, spec: { gcTime = 300_000 } } = this;
    return time >= this.#usedAt + gcTime &&
      time >= Math.max(this.#primedUntil, hooks.get(client)?.heldUntil ?? 0) &&
      !(client.isServer || this.#watchers.size || this.#isRead || this.#request);
  }

  /** For how many more ms the data is fresh. On a server it does not age. */
  freshFor(staleTime: number = this.spec.staleTime ?? 0): number {
    if (this.#state.isInvalidated || this.#freshSince === NEVER) return 0;
    return this.client.isServer ? Infinity : this.#freshSince + staleTime - Date.now();
  }

  isStale(staleTime?: number): boolean {
    return this.freshFor(staleTime) <= 0;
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

  ensure(options: { staleTime?: number; signal?: AbortSignal } = {}): Promise<T> {
    const { data, hasData, hasError, error } = this.#state;
    if (this.#take(options.staleTime)) return this.fetch(options);
    return hasError && !hasData ? Promise.reject(error) : Promise.resolve(data!);
  }

  fetch({ signal, restart, extend, whileWatched }: EntryFetchOptions<T> = {}): Promise<T> {
    let leave: () => void;
    const promise = new Promise<T>((resolve, reject) => {
      signal?.throwIfAborted();
      const caller = { resolve, reject, whileWatched };
      this.#callers.add(caller);
      signal?.addEventListener(
        "abort",
        leave = () => {
          reject(signal.reason);
          this.#callers.delete(caller);
          this.#abandon();
        },
      );
      if (restart || !this.#request) this.#start(extend);
    });
    return promise.finally(() => signal?.removeEventListener("abort", leave));
  }

  invalidate({ restart = true, clear = false }: { restart?: boolean; clear?: boolean } = {}): void {
    batch(() => {
      if (clear) this.#clear(this.#layers.filter((it) => it.isIdempotent));
      this.#publish({ ...this.#state, isInvalidated: true });
      if (this.#request && !restart) this.#request.isOutdated = true;
      else if (this.#request || this.#watchers.size) this.#start();
    });
  }

  setData(data: T): void {
    this.#write(data, true);
  }

  update(edit: (data: T | undefined) => T): void {
    this.#write(edit(this.confirmed), false);
  }

  /**
   * Shows `apply(data)` until the change is settled. Data that is fetched meanwhile may have the
   * change already, so it is put off unless applying the change twice is harmless (`isIdempotent`).
   */
  optimistic(apply: (data: T) => T, isIdempotent = false): PendingChange<T> {
    const layer: Layer<T> = { apply, isIdempotent, status: PENDING };
    const { data, hasData } = this.#state;
    const shown = hasData ? apply(data!) : data;
    if (hasData || isIdempotent) this.#layers.push(layer);
    this.#publish({ ...this.#state, data: shown });
    return {
      commit: (confirm) =>
        batch(() => {
          layer.apply = confirm ?? apply;
          layer.status = confirm ? CONFIRMED : ACCEPTED;
          this.#restack();
          this.invalidate();
        }),
      rollback: () =>
        batch(() => {
          this.#layers = this.#layers.filter((other) => other !== layer);
          // What lay above may be older than the data, and a fetch may have been put off.
          const needsFetch = this.#layers.some((it) => it.status !== PENDING) ||
            (this.#state.isInvalidated && !this.#request);
          this.#restack();
          if (needsFetch) this.invalidate();
        }),
    };
  }

  /**
   * Keeps the entry and has invalidations refetch it, until the returned function is called or the
   * entry is removed. `onEnd` runs then. It does not make the first fetch: `load` does.
   */
  watch(onEnd?: () => void): () => void {
    const unwatch = () => {
      if (!this.#watchers.delete(unwatch)) return;
      this.#usedAt = Date.now();
      onEnd?.();
      this.#abandon();
    };
    this.#watchers.add(unwatch);
    return unwatch;
  }

  /**
   * Spares the next view that mounts a fetch, because the entry was filled for it. `state` is what
   * filled it, if that happened elsewhere.
   */
  prime(state?: Outcome<T>): void {
    this.#primedUntil = Date.now() + PRIME_TIME;
    if (!state) return;
    this.#freshSince = state.hasError ? NEVER : Date.now();
    this.confirmed = state.data;
    this.#publish({ ...this.#state, ...state, data: this.#view(state.hasData) });
  }

  cancel(): void {
    const controller = this.#request?.controller;
    if (!controller) return;
    batch(() => {
      const callers = this.#end();
      controller.abort();
      for (const caller of callers) caller.reject(controller.signal.reason);
    });
  }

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
      for (const unwatch of this.#watchers) unwatch();
      this.reset();
      // Whatever was computed from this entry has to look its key up again.
      this.#signal.value = this.#state = { ...EMPTY };
    });
  }

  #publish(state: QueryState<T>): void {
    if (!contains(this.#state, state)) this.#signal.value = this.#state = state;
  }

  #view(hasData: boolean): T | undefined {
    return hasData && this.#layers.length
      ? share(this.#state.data, replay(this.confirmed!, this.#layers))
      : this.confirmed;
  }

  /** Moves confirmed changes into the data, except those that an open change must stay under. */
  #restack(): void {
    const { hasData, data } = this.#state;
    while (this.#layers[0]?.status === CONFIRMED) {
      const layer = this.#layers.shift()!;
      if (hasData) this.confirmed = share(data, replay(this.confirmed!, [layer]));
    }
    this.#publish({ ...this.#state, data: this.#view(hasData) });
  }

  #take(staleTime?: number): boolean {
    const needsFetch = this.needsFetch(staleTime);
    this.#primedUntil = Math.min(this.#primedUntil, Date.now() + MOUNT_TIME);
    return needsFetch;
  }

  /** Whole data, unlike an edit or one more page, is fresh and has every write that has ended. */
  #store(data: T, isWhole: boolean, isInvalidated: boolean): void {
    const now = this.#usedAt = Date.now();
    if (isWhole) {
      this.#freshSince = now;
      if (this.#layers.length) this.#layers = outstanding(this.#layers);
    }
    this.confirmed = data;
    this.#publish({
      ...this.#state,
      data: this.#view(true),
      hasData: true,
      error: undefined,
      hasError: false,
      dataUpdatedAt: now,
      isInvalidated,
    });
  }

  #write(data: T, isWhole: boolean): void {
    const request = this.#request;
    const isInvalidated = !isWhole && this.#state.isInvalidated;
    // A single change needs no batch, which is a large part of a write's cost.
    if (!request && !this.spec.onData) return this.#store(data, isWhole, isInvalidated);
    batch(() => {
      this.#store(data, isWhole, isInvalidated);
      this.spec.onData?.(data);
      if (request && request === this.#request) this.#start(request.extend);
    });
  }

  #clear(layers: Layer<T>[]): void {
    this.#layers = layers;
    this.confirmed = undefined;
    this.#freshSince = NEVER;
    this.#primedUntil = 0;
    this.#usedAt = Date.now();
    this.#publish(EMPTY);
  }

  #start(extend?: FetchExtension<T>, debounce?: number): void {
    const { client, spec } = this;
    const controller = new AbortController();
    const request = { controller, extend, isOutdated: !!extend && this.#state.isInvalidated };
    const { signal } = controller;
    const attempt = () => {
      const { fetch } = extend ?? spec;
      if (fetch) return fetch({ signal, data: this.confirmed });
      throw new TypeError(
        `Cannot fetch a query: it must have a fetch function, received "${spec.key}"`,
      );
    };
    const settle = (outcome: () => T) =>
      request === this.#request && batch(() => this.#settle(request, outcome));
    batch(() => {
      this.#request?.controller.abort();
      this.#request = request;
      this.#publish({ ...this.#state, isFetching: true, extending: extend?.name });
      withRetries(attempt, signal, client.isServer ? {} : { ...spec, debounce }).then(
        (data) => settle(() => data),
        (error) =>
          settle(() => {
            throw error;
          }),
      );
    });
  }

  #settle({ extend, isOutdated }: Request<T>, outcome: () => T): void {
    // The request ends first, so that `onData` and `onError` may start another.
    const callers = this.#end();
    try {
      const data = outcome();
      if (!extend && this.#layers.some((it) => it.status === PENDING && !it.isIdempotent)) {
        this.#publish({ ...this.#state, isInvalidated: true });
      } else {
        this.#store(share(this.#state.data, data), !extend, isOutdated);
        this.spec.onData?.(this.confirmed!);
      }
      for (const caller of callers) caller.resolve(this.#state.data!);
    } catch (error) {
      if (!extend) this.#freshSince = NEVER;
      this.#publish({ ...this.#state, error, hasError: true, isInvalidated: isOutdated });
      for (const caller of callers) caller.reject(error);
      this.client.options.onError?.(error, this.spec.key);
    }
    if (isOutdated && this.#watchers.size) this.load();
  }

  /** Ends the request, and gives the callers that were waiting for it. */
  #end(): Set<Caller<T>> {
    const callers = this.#callers;
    this.#callers = new Set();
    this.#request = undefined;
    this.#usedAt = Date.now();
    this.#publish({ ...this.#state, isFetching: false, extending: undefined });
    return callers;
  }

  /** Waits a moment before cancelling, because a view that leaves may come straight back. */
  #abandon(): void {
    queueMicrotask(() => {
      if (!this.#watchers.size && [...this.#callers].every((it) => it.whileWatched)) this.cancel();
    });
  }
}
