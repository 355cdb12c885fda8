// A query field: a view of whichever cache entry its latest argument names.
import { computed, effect, signal, untracked } from "@preact/signals-core";
import { type QueryEntry, type QuerySpec, type QueryState, suspend, watch } from "@weft/query";
import { isSilent, noteWrite, runAction } from "../engine/actions.ts";
import type { Model } from "../engine/model.ts";
import { QueryFamily } from "../engine/queries.ts";
import { snapshot } from "../state/adopt.ts";
import { type Fields, isObject } from "../state/containers.ts";
import { INSPECT, LIVE, type Live } from "../state/node.ts";
import { Editable } from "./editable.ts";
import type { QueryCallOptions, QueryOptions } from "./query.ts";

/** The latest call. */
interface Call {
  arg: unknown;
  placeholderData?: unknown;
  /** What the field showed before, if that was real data. */
  previous?: unknown;
}

export type EntryState = Pick<
  QueryState<unknown>,
  "data" | "hasData" | "error" | "hasError" | "isFetching"
>;

const NEVER_FETCHED: EntryState = {
  data: undefined,
  hasData: false,
  error: undefined,
  hasError: false,
  isFetching: false,
};

export function messageOf(error: unknown): string {
  return isObject(error) && "message" in error ? String(error.message) : String(error);
}

export class QueryField implements Live {
  readonly model: Model;
  readonly options: QueryOptions<unknown, unknown>;
  readonly #key: string;
  readonly #family: QueryFamily;
  readonly #call = signal<Call>({ arg: undefined });
  /** Polling waits for the first `.query()`. */
  readonly #isStarted = signal(false);
  readonly #editable = new Editable((data) => this.#saveEdit(data));
  #stopWatching: (() => void) | undefined;

  readonly #tree = computed(() => {
    const { data, hasData } = this.entry().state;
    if (hasData) return this.#editable.of(data, () => this.dataOf(data));
    const standIn = this.#placeholder.value ?? this.options.initialData;
    return this.#editable.of(standIn, () => standIn);
  });

  readonly #placeholder = computed(() => {
    const { hasData, hasError, isFetching } = this.entry().state;
    const { previous, placeholderData = this.options.placeholderData } = this.#call.value;
    if (hasData || !(isFetching || hasError)) return;
    const placeholder = typeof placeholderData === "function"
      ? placeholderData(previous)
      : placeholderData;
    // A failure keeps real data in view, but no made-up data.
    return isFetching || placeholder === previous ? placeholder : undefined;
  });

  readonly #flags = computed(() => {
    const placeholder = this.#placeholder.value;
    const flags = this.flagsOf(this.entry().state);
    const keepsData = placeholder !== undefined && placeholder === this.#call.value.previous;
    return keepsData ? { ...flags, isLoading: false } : flags;
  });

  readonly #isAllowed = computed(() => {
    const { enabled, dependsOn } = this.options;
    if (enabled && !enabled(this.model.instance)) return false;
    const dependency = !dependsOn || dependsOn(this.model.instance);
    return Boolean(
      isObject(dependency) && "isSuccess" in dependency ? dependency.isSuccess : dependency,
    );
  });

  readonly #methods: Fields = this.methods();

  constructor(model: Model, key: string, options: QueryOptions<unknown, unknown>) {
    const defaults = model.store.defaultOptions?.query;
    const gcTime = options.gcTime ?? options.cacheTime ?? defaults?.gcTime ?? defaults?.cacheTime;
    this.model = model;
    this.options = { ...defaults, ...options, ...gcTime !== undefined && { gcTime } };
    this.#key = key;
    model.cleanups.push(() => this.stop());
    this.#family = new QueryFamily(model, key);
  }

  /** Puts the field on its model. */
  attach(): void {
    const field = { ...this.#methods };
    Object.defineProperty(field, LIVE, { value: this });
    Object.defineProperty(field, INSPECT, { value: () => this.capture() });
    Object.defineProperty(field, "data", {
      enumerable: true,
      get: () => this.#tree.value.read("data"),
      set: (data) => this.set(data),
    });
    for (const flag of Object.keys(this.flagsOf(NEVER_FETCHED))) {
      Object.defineProperty(field, flag, { enumerable: true, get: () => this.#flags.value[flag] });
    }
    this.model.addView(this.#key, () => Object.freeze(field));
    this.model.resets.push(() => this.#reset());
    if (this.options.suspense) this.model.suspenders.set(this.#key, () => this.#suspend());
    if (!this.model.store.queryClient.isServer) this.#call.value = { arg: this.#serverArg() };
  }

  /** The field's methods, which its snapshots carry too. */
  methods(): Fields {
    return {
      query: (arg?: unknown, options?: QueryCallOptions<unknown>) => this.query(arg, options),
      refetch: () => this.refetch(),
      set: (data: unknown) => this.set(data),
    };
  }

  flagsOf({ hasData, hasError, error, isFetching }: EntryState): Fields {
    return {
      isLoading: isFetching && !hasData && !hasError,
      isFetching,
      isSuccess: hasData && !hasError,
      isError: hasError,
      error: hasError ? messageOf(error) : null,
    };
  }

  /** The field's data, from what the cache stores. */
  dataOf(stored: unknown): unknown {
    return stored;
  }

  /** What the cache is to store for `data`, in place of `stored`. */
  storedOf(data: unknown, _stored: unknown): unknown {
    return data;
  }

  /** Completes the spec of the entry for `arg`. */
  specOf(named: QuerySpec<unknown>, arg: unknown): QuerySpec<unknown> {
    return { ...named, fetch: ({ signal }) => this.callQueryFn(arg, signal) };
  }

  /** Frozen results let the live copy share them, and so keep the rows that a refetch keeps. */
  async callQueryFn(arg: unknown, signal: AbortSignal, state?: Fields): Promise<unknown> {
    const context = {
      state: Object.freeze({ ...this.capture(), ...state }) as never,
      model: this.model.instance,
      signal,
    };
    return snapshot(await this.options.queryFn(arg, context));
  }

  get arg(): unknown {
    return this.#call.value.arg;
  }

  /** The entry that the field shows. */
  entry(): QueryEntry {
    return this.#entryFor(this.arg);
  }

  #entryFor(arg: unknown): QueryEntry {
    const { staleTime, gcTime, retry, retryDelay, ssrTimeout } = this.options;
    const given = Object.entries({ staleTime, gcTime, retry, retryDelay, ssrTimeout }).filter((
      [, value],
    ) => value !== undefined);
    const named = this.#family.spec([arg], Object.fromEntries(given));
    return this.model.store.queryClient.entry(this.specOf(named, arg));
  }

  query(arg: unknown, options: QueryCallOptions<unknown> = {}): Promise<unknown> {
    return this.request((entry) => this.load(entry, options), {
      arg,
      placeholderData: options.placeholderData,
    });
  }

  refetch(): Promise<unknown> {
    return this.query(undefined, { force: true });
  }

  load(entry: QueryEntry, { force, staleTime }: QueryCallOptions<unknown>): Promise<unknown> {
    return force ? entry.fetch({ restart: true }) : entry.ensure({ staleTime });
  }

  /** Turns to `arg`, if the field may fetch, and runs `load` on its entry. */
  async request(
    load: (entry: QueryEntry) => Promise<unknown>,
    { arg, placeholderData }: Call = { arg: undefined },
  ): Promise<unknown> {
    const { store } = this.model;
    store.assertAlive(`fetch "${this.#family.name}"`);
    const dependency = this.#loadingDependency();
    // Its failure is its own callers' to hear of.
    if (dependency) await dependency.fetch().catch(() => {});
    if (!this.#isAllowed.peek()) return;
    const stored = await runAction(() => {
      noteWrite();
      this.#editable.commit();
      const before = this.entry();
      const entry = this.#entryFor(arg = arg === undefined ? this.arg : snapshot(arg));
      const previous = before.state.hasData ? this.capture().data : this.#call.value.previous;
      this.#call.value = { arg, placeholderData, previous };
      if (store.queryClient.isServer) this.#argEntry().setData(arg);
      this.#isStarted.value = true;
      this.#watch();
      return load(entry);
    });
    return stored === undefined ? undefined : this.dataOf(stored);
  }

  set(data: unknown): void {
    runAction(() => {
      noteWrite();
      this.#editable.commit();
      const entry = this.entry();
      entry.setData(this.storedOf(snapshot(data), entry.confirmed));
      this.#watch();
    });
  }

  /** Ends what the field keeps running. */
  stop(): void {
    this.#stopWatching?.();
    this.#stopWatching = undefined;
    this.#isStarted.value = false;
  }

  capture(): Fields {
    return Object.freeze({ data: this.#tree.value.capture().data, ...this.#flags.value });
  }

  select(): Fields {
    return Object.freeze({ ...this.capture(), ...this.#methods });
  }

  initial(): Fields {
    const state = this.#entryFor(this.#serverArg()).hydrated ?? NEVER_FETCHED;
    const data = state.hasData ? this.dataOf(state.data) : this.options.initialData;
    return snapshot({ data, ...this.flagsOf(state), ...this.#methods });
  }

  #saveEdit(data: unknown): unknown {
    const entry = this.entry();
    const stored = this.storedOf(data, entry.confirmed);
    entry.update(() => stored);
    this.#watch();
    return stored;
  }

  /** Keeps the shown entry cached and polled, and tells the model's subscribers of its changes. */
  #watch(): void {
    if (this.#stopWatching || this.model.store.destroyed) return;
    const shown = computed(() => (this.entry().state, this.entry()));
    const polls = computed(() => this.#isStarted.value && this.#isAllowed.value);
    const stops = [
      effect(() => {
        const entry = shown.value;
        const interval = polls.value && this.options.refetchInterval;
        const refetchInterval = typeof interval === "function"
          ? () => interval(this.capture().data, entry.state.error)
          : interval;
        return untracked(() => watch(entry, { refetchInterval }));
      }),
      effect(() => {
        shown.value.state;
        // This runs as the action ends, when its `silent` block is over.
        if (!isSilent()) this.model.touch();
      }),
    ];
    // A detached model hears of neither a reset nor the end of its store.
    const { waits } = this.model.store;
    const end = () => this.stop();
    waits.add(end);
    this.#stopWatching = () => {
      waits.delete(end);
      stops.forEach((stop) => stop());
    };
  }

  #reset(): void {
    this.stop();
    this.#editable.discard();
    this.#call.value = { arg: undefined };
  }

  /** The entry of the field that this one depends on, while that is on its first load. */
  #loadingDependency(): QueryEntry | undefined {
    return untracked(() => {
      const dependency = this.options.dependsOn?.(this.model.instance);
      const field = isObject(dependency) && Reflect.get(dependency, LIVE);
      if (
        field instanceof QueryField && field.entry().state.isFetching &&
        !field.entry().state.hasData
      ) return field.entry();
    });
  }

  #suspend(): Promise<void> | undefined {
    const entry = this.entry();
    const { isFetching, hasError } = entry.state;
    if ((isFetching || hasError) && this.#placeholder.value === undefined) {
      return suspend(entry, { prime: false });
    }
  }

  /** The argument that a server rendered travels as an entry of its own. */
  #argEntry(): QueryEntry {
    const { key, ...named } = this.#family.spec([]);
    return this.model.store.queryClient.entry(
      { ...named, key: `${key}:arg`, gcTime: Infinity } as QuerySpec<unknown>,
    );
  }

  #serverArg(): unknown {
    return this.#argEntry().hydrated?.data;
  }
}
