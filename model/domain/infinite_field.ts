import { loadPage, paged, type Pages, type QuerySpec } from "@weft/query";
import { type Fields, isPlainObject } from "../state/containers.ts";
import type { Page } from "./query.ts";
import { type EntryState, QueryField } from "./query_field.ts";

type StoredPage = Required<Page<unknown>>;

/** The cursor is boxed, because a page may have a successor and no cursor. */
type Stored = Pages<StoredPage, { cursor: string | null }>;

function toPage(result: unknown): StoredPage {
  if (!(isPlainObject(result) && "data" in result && ("cursor" in result || "hasMore" in result))) {
    return { data: result, cursor: null, hasMore: false };
  }
  const { data, cursor = null, hasMore = cursor !== null } = result as unknown as Page<unknown>;
  return { data, cursor, hasMore };
}

/** Arrays are appended to each other. Any other page replaces those before it. */
function join(pages: StoredPage[]): unknown {
  const last = pages.at(-1)!.data;
  return Array.isArray(last) ? pages.flatMap((page) => page.data) : last;
}

export class InfiniteField extends QueryField {
  override methods(): Fields {
    return {
      ...super.methods(),
      nextFetch: () => this.request((entry) => loadPage(entry, "next").then(() => entry.confirmed)),
      previousFetch: () =>
        this.request(async (entry) => {
          if (entry.state.isFetching) await entry.fetch();
          const stored = entry.confirmed as Stored | undefined;
          if (!stored || stored.pages.length < 2) return stored;
          // Edits in place blur the borders between pages, so those that remain are fetched anew.
          const data = { ...stored, pages: stored.pages.slice(0, -1) };
          return entry.fetch({
            extend: {
              name: "previous",
              fetch: ({ signal }) => entry.spec.fetch!({ signal, data }),
            },
          });
        }),
    };
  }

  override flagsOf(state: EntryState): Fields {
    const { cursor = null, hasMore = true } = (state.data as Stored | undefined)?.pages.at(-1) ??
      {};
    return { ...super.flagsOf(state), cursor, hasMore };
  }

  override dataOf(stored: unknown): unknown {
    return join((stored as Stored).pages);
  }

  /** The last page takes all of the data, and the others keep only their cursors. */
  override storedOf(data: unknown, stored: unknown): Stored {
    const { pages = [toPage(data)], pageParams = [{ cursor: null }] } = stored as Stored ?? {};
    return {
      pages: pages.map((page, index) => ({
        ...page,
        data: index === pages.length - 1 ? data : [],
      })),
      pageParams,
    };
  }

  override specOf(named: QuerySpec<unknown>, arg: unknown): QuerySpec<unknown> {
    // `queryFn` sees only the pages before its own, which a refresh has to gather as it goes.
    const paging = (loaded?: StoredPage[]) =>
      paged<StoredPage, Stored["pageParams"][0]>({
        ...named,
        initialPageParam: { cursor: null },
        getNextPageParam: ({ cursor, hasMore }) => hasMore ? { cursor } : undefined,
        fetchPage: async ({ cursor }, { signal }) => {
          const before = loaded &&
            { data: loaded.length > 0 ? join(loaded) : this.options.initialData };
          const page = toPage(
            await this.callQueryFn(arg, signal, { cursor, hasMore: true, ...before }),
          );
          loaded?.push(page);
          return page;
        },
      }) as QuerySpec<unknown>;
    return { ...paging(), fetch: (context) => paging([]).fetch!(context) };
  }
}
