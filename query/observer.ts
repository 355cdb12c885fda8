import { batch, effect, signal, untracked } from "@preact/signals-core";
import type { QueryClient } from "./client.ts";
import type { Entry } from "./entry.ts";
import { loadPage, type PageDirection } from "./paging.ts";
import type { QueryOptions } from "./query.ts";
import { after } from "./retry.ts";
import { share } from "./share.ts";
import { type QuerySnapshot, snapshotOf } from "./snapshot.ts";
import { checkOptions, configure, type QueryTarget } from "./spec.ts";
import { contains, EMPTY, type QueryState } from "./state.ts";
import { suspend } from "./suspense.ts";
import { watch } from "./watch.ts";

/** Options of one view of a query. */
export interface ObserverOptions<T, Data = T> extends Omit<QueryOptions<T>, "client"> {
  /** While false, the view shows what is cached and fetches nothing. Default: true. */
  enabled?: boolean | (() => boolean);
  /** Turns the data into what the view shows. An equal result keeps its identity. */
  select?: (data: T) => Data;
  /** Shown while there is no data. A function gets the data that the view showed last. */
  placeholderData?: T | ((previous: T | undefined) => T | undefined);
}

/** The query of a view, or none. */
export type ObserverTarget<T, E = unknown> = QueryTarget<T, E> | null | undefined;

interface Selection<T, Data> {
  input?: T;
  select?: (data: T) => Data;
  output?: Data;
  failure?: { error: unknown };
}

/** Selectors and stand-ins are often written inline, so their results are compared by content. */
function reselect<T, Data>(
  last: Selection<T, Data>,
  input: T | undefined,
  select: Selection<T, Data>["select"],
  isCached: boolean,
): Selection<T, Data> {
  if (last.input === input && last.select === select) return last;
  try {
    const output = select && input !== undefined ? select(input) : input as Data | undefined;
    return { input, select, output: select || !isCached ? share(last.output, output) : output };
  } catch (error) {
    return { input, select, failure: (last.input === input && last.failure) || { error } };
  }
}

/** The two pictures that a view can show, each of which keeps its identity. */
const CURRENT = 0;
const RENDERED = 1;

function isEnabled<T, Data>({ enabled = true }: ObserverOptions<T, Data>): boolean {
  return typeof enabled === "function" ? enabled() : enabled;
}

/**
 * One component's view of a query, for a renderer's bindings. A render calls `read` with its own
 * arguments, which a discarded render may do freely; a commit calls `update` with the same; and an
 * unmount calls `stop`, after which `update` starts it again. The methods are bound.
 */
export class QueryObserver<T, Data = T, E = unknown> {
  #client: QueryClient;
  #committed: { target?: ObserverTarget<T>; options: ObserverOptions<T, Data> } = { options: {} };
  #watch: { entry: Entry<T>; settings: unknown[]; stop(): void } | undefined;
  /** Changes when the snapshot does for a reason that the entry does not know of. */
  #revision = signal(0);
  #hidden = signal<Entry<T> | undefined>(undefined);
  #previous: { data: T | undefined; resets: number } | undefined;
  #resets: number;
  #selections: Selection<T, Data>[] = [];
  #snapshots: (QuerySnapshot<Data, E> | undefined)[] = [];

  /** Makes a view that watches nothing yet. */
  constructor(client: QueryClient) {
    this.#client = client;
    this.#resets = untracked(() => client.resets);
  }

  /**
   * What the view shows for these arguments, read through signals. With a server's client it also
   * starts the fetch, as no commit will follow.
   */
  read = (
    target: ObserverTarget<T, E>,
    options: ObserverOptions<T, Data> = {},
  ): QuerySnapshot<Data, E> => {
    const entry = this.#entryOf(target, options);
    const enabled = !!entry && isEnabled(options);
    if (this.#client.isServer) {
      if (enabled) entry.load();
      return this.#asServer(entry, entry?.state, options);
    }
    this.#revision.value;
    let state = entry?.state ?? EMPTY;
    if (enabled && this.#watch?.entry !== entry) {
      const { cache } = options;
      if (!state.hasData && cache?.has(entry.spec.key)) {
        state = { ...state, hasData: true, data: cache.get(entry.spec.key) };
      }
      if (entry.needsFetch(options.staleTime)) state = { ...state, isFetching: true };
    }
    if (state.isFetching && this.#hidden.value === entry) state = { ...EMPTY, isFetching: true };
    return this.#show(CURRENT, entry, state, options, entry?.isStale(options.staleTime) ?? true);
  };

  /** What the server showed for these arguments, however late the view hydrates. */
  readHydrated = (
    target: ObserverTarget<T, E>,
    options: ObserverOptions<T, Data> = {},
  ): QuerySnapshot<Data, E> => {
    if (this.#client.isServer) return this.read(target, options);
    const entry = this.#entryOf(target, options);
    // Another view may have used up the entry's grace long before this one mounts.
    if (entry?.hydrated && !this.#snapshots[RENDERED]) entry.prime();
    return this.#asServer(entry, entry?.hydrated, options);
  };

  /** As `suspend`, for these arguments. A view that is disabled or has a stand-in does not wait. */
  suspend = (
    target: ObserverTarget<T, E>,
    options: ObserverOptions<T, Data> = {},
  ): Promise<void> | undefined => {
    const { isPending, isError } = this.read(target, options);
    if (!target || !isEnabled(options) || !(isPending || isError)) return;
    return suspend(this.#entryOf(target, options)!);
  };

  /** Watches what these arguments name, and fetches if that is another entry and it is stale. */
  update = (target: ObserverTarget<T, E>, options: ObserverOptions<T, Data> = {}): void =>
    untracked(() =>
      batch(() => {
        checkOptions(options);
        this.#committed = { target, options };
        const entry = isEnabled(options) ? this.#entryOf(target, options) : undefined;
        const { refetchInterval: interval, cache } = options;
        const settings = [
          entry,
          typeof interval === "function" || interval,
          !cache,
          options.staleTime,
          options.live,
          options.refetchOnFocus,
          options.refetchOnReconnect,
        ];
        const before = this.#watch;
        if (before ? contains(before.settings, settings) : !entry) return;
        // The new watch begins first, so that a stream or request that both want stays open.
        this.#watch = entry && { entry, settings, stop: this.#start(entry, options) };
        before?.stop();
        if (entry !== before?.entry) entry?.load(options);
        this.#revision.value++;
      })
    );

  /** Stops watching. */
  stop = (): void => {
    const before = this.#watch;
    this.#watch = undefined;
    before?.stop();
  };

  /** Fetches again, even while disabled, and keeps the data in view. It never rejects. */
  revalidate = async (): Promise<T | undefined> => {
    const whileWatched = !!this.#watch;
    return await this.#current()?.fetch({ restart: true, whileWatched }).catch(() => undefined);
  };

  /** Like `revalidate`, but the view shows no data meanwhile, as `query`'s `refetch` does. */
  reload = (): Promise<T | undefined> =>
    batch(() => {
      this.#hidden.value = this.#current();
      return this.revalidate().finally(() => this.#hidden.value = undefined);
    });

  /** Adds the next page to a paged query. It never rejects: a failure goes to `error`. */
  fetchNextPage = (): Promise<void> => this.#loadPage("next");

  /** Adds the previous page to a paged query. It never rejects: a failure goes to `error`. */
  fetchPreviousPage = (): Promise<void> => this.#loadPage("previous");

  #entryOf(target: ObserverTarget<T>, options: ObserverOptions<T, Data>) {
    return target ? this.#client.entry(configure(target, options)) as Entry<T> : undefined;
  }

  #current(): Entry<T> | undefined {
    return this.#entryOf(this.#committed.target, this.#committed.options);
  }

  async #loadPage(direction: PageDirection): Promise<void> {
    const entry = this.#current();
    if (entry) await loadPage(entry, direction, { whileWatched: !!this.#watch }).catch(() => {});
  }

  #start(entry: Entry<T>, options: ObserverOptions<T, Data>): () => void {
    const latestInterval = (data: T | undefined, iteration: number) => {
      const { refetchInterval = false } = this.#committed.options;
      return typeof refetchInterval === "function"
        ? refetchInterval(data, iteration)
        : refetchInterval;
    };
    const refetchInterval = options.refetchInterval && latestInterval;
    const unwatch = watch(entry, { ...options, refetchInterval });

    const stopFollowing = effect(() => {
      const { data, hasData } = entry.state;
      if (hasData) this.#previous = { data, resets: untracked(() => this.#client.resets) };

      const freshFor = entry.freshFor(options.staleTime);
      if (freshFor <= 0 || freshFor === Infinity) return;
      // A timer may fire a millisecond before the clock agrees.
      return after(freshFor + 1, () => this.#revision.value++);
    });
    return () => {
      stopFollowing();
      unwatch();
    };
  }

  /** Computes the flags from the state alone, so that the server and the browser agree. */
  #asServer(
    entry: Entry<T> | undefined,
    state: QueryState<T> = EMPTY,
    options: ObserverOptions<T, Data>,
  ): QuerySnapshot<Data, E> {
    if (!state.hasData && !state.hasError) {
      state = { ...EMPTY, isFetching: !!entry && isEnabled(options) };
    }
    return this.#show(RENDERED, entry, state, options, !state.hasData || state.isInvalidated);
  }

  #show(
    slot: number,
    entry: Entry<T> | undefined,
    state: QueryState<T>,
    options: ObserverOptions<T, Data>,
    isStale: boolean,
  ): QuerySnapshot<Data, E> {
    const { resets } = this.#client;
    let input = state.data;
    let isPlaceholderData = false;
    if (!state.hasData && resets === this.#resets) input = options.initialData;
    if (!state.hasData && !state.hasError && input === undefined) {
      const { placeholderData } = options;
      const previous = this.#previous?.resets === resets ? this.#previous.data : undefined;
      input = typeof placeholderData === "function"
        ? (placeholderData as (previous?: T) => T | undefined)(previous)
        : placeholderData;
      isPlaceholderData = input !== undefined;
    }
    const last = this.#selections[slot] ?? this.#selections[RENDERED] ?? {};
    const { output, failure } = this.#selections[slot] = reselect(
      last,
      input,
      options.select,
      state.hasData,
    );
    if (failure) state = { ...state, error: failure.error, hasError: true };
    const snapshot = snapshotOf<T, Data, E>(entry?.spec, state, {
      data: output,
      isShown: state.hasData || input !== undefined,
      isPlaceholderData,
      isEnabled: !!entry && isEnabled(options),
      isStale,
      connection: slot === CURRENT ? entry?.stream.status.value : undefined,
    });
    const known = this.#snapshots.find((last) => last && contains(last, snapshot));
    return this.#snapshots[slot] = known ?? snapshot;
  }
}
