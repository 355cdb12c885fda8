import { AsyncLocalStorage } from "node:async_hooks";
import type { Store, StoreOptions } from "@weft/model";
import { type QueryEntry, settle } from "@weft/query";
import { type RenderScope, SCOPE, type ScopeHolder } from "../render_scope.ts";
import { inMemoryFetch, type RequestHandler } from "./in_memory.ts";
import { RequestStores } from "./request_stores.ts";

/** Options of {@linkcode renderOnServer}. */
export interface RenderOptions {
  /** Answers the relative URLs that the page's queries fetch, in memory. */
  handler?: RequestHandler;
  /** Options for the request's store, which the outermost `StoreProvider` provides. */
  store?: Omit<StoreOptions, "mode" | "queryClient">;
  /** Runs once before the first pass, to seed models or to start queries. */
  prepare?: (store: Store) => unknown;
  /** How often to render at most. Each level of dependent queries takes one more. Default: 10. */
  maxPasses?: number;
  /** How long all of it may take, in ms, before it rejects with a TimeoutError. Default: 10,000. */
  timeout?: number;
  /** Stops the render, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** A rendered page. */
export interface RenderResult {
  /** What the last pass returned. */
  html: string;
  /** A `<script>` element of data. Put it outside the app's root, before the script that hydrates. */
  state: string;
  /** For the response: its type, a ban on shared caches, and the cookies that the handler set. */
  headers: Headers;
}

type Storage = AsyncLocalStorage<RenderScope | undefined>;

const isFetching = ({ state }: QueryEntry) => state.isFetching;

async function renderUntilStable(
  stores: RequestStores,
  render: () => string | PromiseLike<string>,
  maxPasses: number,
): Promise<{ html: string; state: string }> {
  for (let pass = 1;; pass++) {
    await Promise.all(stores.all.map(({ queryClient }) => settle(queryClient)));
    if (stores.root.destroyed) throw new Error("Cannot render: the request's store was destroyed");
    const before = new Map(stores.entries.map((entry) => [entry, entry.state]));
    stores.beginPass();
    let html;
    try {
      html = await render();
    } catch (error) {
      // A renderer throws when a component suspends and it has no fallback to show. There is no
      // page without that data, so its `ssrTimeout` cannot apply.
      const fetching = stores.entries.filter(isFetching);
      if (fetching.length === 0 || pass >= maxPasses) throw error;
      await Promise.race(fetching.map((entry) => entry.fetch().catch(() => {})));
      continue;
    }
    const isStable = stores.entries.every((entry) => {
      const { state } = entry;
      return before.has(entry)
        ? before.get(entry) === state
        : !(state.isFetching || state.hasData || state.hasError);
    });
    // Nothing may be awaited between the pass and this, or the state could be newer than the markup.
    if (isStable || pass >= maxPasses) return { html, state: stores.dehydrate() };
  }
}

/**
 * Renders a page for `request` with a store of its own. `render` is called again whenever it started
 * queries, after each has finished or used up its `ssrTimeout`. It may be asynchronous. Whatever the
 * outcome, no request, timer or subscription is left.
 */
export async function renderOnServer(
  request: Request,
  render: (store: Store) => string | PromiseLike<string>,
  options: RenderOptions = {},
): Promise<RenderResult> {
  const { handler, prepare, maxPasses = 10, timeout = 10_000, signal } = options;
  for (const [name, value] of Object.entries({ maxPasses, timeout })) {
    if (!(value >= 1 && value < 2 ** 31)) {
      throw new RangeError(
        `Cannot render: "${name}" must be from 1 to 2^31 - 1, received ${value}`,
      );
    }
  }
  signal?.throwIfAborted();

  const storage = (globalThis as ScopeHolder<Storage>)[SCOPE] ??= new AsyncLocalStorage();
  const stores = new RequestStores(options.store ?? {});
  const { root: store, storeFor } = stores;
  const headers = new Headers({
    "content-type": "text/html; charset=utf-8",
    "cache-control": "private, no-cache",
  });
  // The handler runs outside the scope, as it would if the request came over HTTP.
  const answer = handler && ((request: Request) => storage.run(undefined, handler, request));
  const fetch = inMemoryFetch(request, answer, headers);
  const scope = { request, queryClient: store.queryClient, fetch, store, storeFor };

  let stop!: (reason: unknown) => void;
  const stopped = new Promise<never>((_, reject) => stop = reject);
  const abort = () => stop(signal!.reason);
  signal?.addEventListener("abort", abort);
  const timer = setTimeout(
    () => stop(new DOMException(`Cannot render: it took over ${timeout} ms`, "TimeoutError")),
    timeout,
  );
  try {
    const page = storage.run(scope, async () => {
      await prepare?.(store);
      return await renderUntilStable(stores, () => render(store), maxPasses);
    });
    return { ...await Promise.race([page, stopped]), headers };
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
    stores.destroy();
  }
}
