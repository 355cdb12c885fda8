import { untracked } from "@preact/signals-core";
import { type QueryDescriptor, send } from "./descriptor.ts";
import type { QueryEntry } from "./entry_api.ts";
import type { FetchContext, QuerySpec } from "./spec.ts";

/** The pages that have been loaded, in order, and what each was asked for with. */
export interface Pages<Page, Param = unknown> {
  /** The pages. */
  readonly pages: Page[];
  /** One for each page. */
  readonly pageParams: Param[];
}

/** How to get from page to page. A neighbour of `null` or `undefined` means there is none. */
export interface Paging<Page, Param> {
  /** What the first page is asked for with. */
  initialPageParam: Param;
  /** Gets one page, or throws. */
  fetchPage(param: Param, context: { signal: AbortSignal }): Page | PromiseLike<Page>;
  /** What asks for the page after the last. */
  getNextPageParam(last: Page, pages: Page[], lastParam: Param): Param | null | undefined;
  /** What asks for the page before the first. */
  getPreviousPageParam?(first: Page, pages: Page[], firstParam: Param): Param | null | undefined;
  /** Beyond this many pages, loading one drops another from the far end. Default: no limit. */
  maxPages?: number;
}

/** A paged query: a key, and how to get from page to page. */
export interface PagedOptions<Page, Param>
  extends Paging<Page, Param>, Omit<QuerySpec<Pages<Page, Param>>, "fetch" | "paging"> {}

/** A page of an entity's list. */
export interface CursorPage {
  /** Asks for the next page, or is null on the last. */
  readonly nextCursor: string | null;
}

/** Which end of the pages is meant. */
export type PageDirection = "next" | "previous";

function neighbour<Page, Param>(
  paging: Paging<Page, Param>,
  { pages, pageParams }: Pages<Page, Param>,
  direction: PageDirection,
): Param | undefined {
  if (!pages.length) return direction === "next" ? paging.initialPageParam : undefined;
  const param = direction === "next"
    ? paging.getNextPageParam(pages.at(-1)!, pages, pageParams.at(-1)!)
    : paging.getPreviousPageParam?.(pages[0]!, pages, pageParams[0]!);
  return param ?? undefined;
}

/** Fetches as many pages as there were, each from the new cursor of the one before. */
async function refresh<Page, Param>(
  paging: Paging<Page, Param>,
  { signal, data }: FetchContext<Pages<Page, Param>>,
): Promise<Pages<Page, Param>> {
  const fresh: Pages<Page, Param> = { pages: [], pageParams: [] };
  let param: Param | undefined = data?.pages.length ? data.pageParams[0] : paging.initialPageParam;
  for (;;) {
    fresh.pages.push(await paging.fetchPage(param as Param, { signal }));
    fresh.pageParams.push(param as Param);
    signal.throwIfAborted();
    if (fresh.pages.length >= (data?.pages.length ?? 0)) return fresh;
    param = neighbour(paging, fresh, "next");
    if (param === undefined) return fresh;
  }
}

function optionsOf<Page extends CursorPage>(
  list: QueryDescriptor<Page>,
): PagedOptions<Page, string | null> {
  const { key, source, entity } = list;
  if (!list.page) {
    throw new TypeError(`Cannot page a query: it must be an entity's list, received "${key}"`);
  }
  return {
    key: `pages:${key}`,
    tags: [key],
    source,
    entity,
    initialPageParam: null,
    fetchPage: (cursor, { signal }) => send(cursor === null ? list : list.page!(cursor), signal),
    getNextPageParam: (page) => page.nextCursor,
  };
}

/** The query that holds the pages of an entity's list. It works wherever a descriptor does. */
export function paged<Page extends CursorPage>(
  list: QueryDescriptor<Page>,
): QuerySpec<Pages<Page, string | null>>;
/** The query that holds any pages, in one entry. It works wherever a descriptor does. */
export function paged<Page, Param>(
  options: PagedOptions<Page, Param>,
): QuerySpec<Pages<Page, Param>>;
export function paged(
  target: QueryDescriptor<CursorPage> | PagedOptions<unknown, unknown>,
): QuerySpec<Pages<unknown>> {
  const paging = ("send" in target ? optionsOf(target) : target) as PagedOptions<unknown, unknown>;
  const { maxPages = 1 } = paging;
  if (!(maxPages >= 1)) {
    throw new RangeError(
      `Cannot page a query: "maxPages" must be at least 1, received ${maxPages}`,
    );
  }
  return {
    ...paging,
    paging,
    fetch: (context: FetchContext<Pages<unknown>>) => refresh(paging, context),
  };
}

/** Whether there is a page beyond those of `data`, which belongs to the paged query `spec`. */
export function hasPage<T>(
  spec: QuerySpec<T>,
  data: T | undefined,
  direction: PageDirection,
): boolean {
  const paging = spec.paging as Paging<unknown, unknown> | undefined;
  return !!paging && !!data &&
    neighbour(paging, data as unknown as Pages<unknown>, direction) !== undefined;
}

async function extend(
  entry: QueryEntry<Pages<unknown>>,
  direction: PageDirection,
  whileWatched?: boolean,
): Promise<void> {
  const state = () => untracked(() => entry.state);
  if (!state().hasData) return void await entry.fetch({ whileWatched });
  let added: Pages<unknown> | undefined;
  let extension: AbortSignal | undefined;
  const fetch = async ({ signal, data }: FetchContext<Pages<unknown>>) => {
    extension = signal;
    added = undefined;
    const paging = entry.spec.paging as Paging<unknown, unknown>;
    const param = neighbour(paging, data!, direction);
    if (param === undefined && data!.pages.length) return added = data!;
    const page = await paging.fetchPage(param, { signal });
    const { maxPages = Infinity } = paging;
    const add = (list: unknown[], item: unknown) =>
      direction === "next" ? [...list, item].slice(-maxPages) : [item, ...list].slice(0, maxPages);
    return added = { pages: add(data!.pages, page), pageParams: add(data!.pageParams, param) };
  };
  // A refresh goes first, whether it began before the page was asked for or replaced its request.
  // It gives way to that one refresh only, or a steady flow of live events would starve it.
  for (let hasWaited = false; !added || extension!.aborted; hasWaited = true) {
    if (!state().isFetching && !hasPage(entry.spec, entry.confirmed, direction)) return;
    const restart = hasWaited && !state().extending;
    await entry.fetch({ whileWatched, restart, extend: { name: direction, fetch } });
  }
}

const loading: Record<PageDirection, WeakMap<object, Promise<void>>> = {
  next: /* @__PURE__ */ new WeakMap(),
  previous: /* @__PURE__ */ new WeakMap(),
};

/**
 * Adds a page to a paged entry, once any refresh is over. Calls made meanwhile share that page. It
 * loads the first page if there is none, does nothing at the end, and rejects with a failure.
 */
export function loadPage<T>(
  entry: QueryEntry<T>,
  direction: PageDirection,
  { whileWatched }: { whileWatched?: boolean } = {},
): Promise<void> {
  if (!entry.spec.paging) {
    const message = `Cannot load a page: the query must be paged, received "${entry.spec.key}"`;
    return Promise.reject(new TypeError(message));
  }
  const loads = loading[direction];
  let load = loads.get(entry);
  if (!load) {
    load = extend(entry as QueryEntry as QueryEntry<Pages<unknown>>, direction, whileWatched)
      .finally(() => loads.delete(entry));
    loads.set(entry, load);
  }
  return load;
}
