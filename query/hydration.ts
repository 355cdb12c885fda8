// Carries a server render's queries to the browser.
import { batch, untracked } from "@preact/signals-core";
import { parse, stringify } from "devalue";
import type { QueryClient } from "./client.ts";
import { isRefusal } from "./descriptor.ts";
import type { QueryEntry } from "./entry.ts";
import { after } from "./retry.ts";
import { EMPTY, type QueryState } from "./state.ts";

const VERSION = 1;

/** State that no entry has taken after this long is refetched when one does. */
const SHELF_LIFE = 300_000;

type SentState = Omit<QueryState<unknown>, "extending" | "connection">;
type SentEntry = [source: string | null, key: string, state: SentState];

/** Options of `dehydrate`. */
export interface DehydrateOptions {
  /** Leaves out the entries for which it returns false. */
  filter?: (entry: QueryEntry) => boolean;
}

const nameOf = (source: string | null | undefined, key: string) => JSON.stringify([source, key]);

/** An error travels as what a view can show of it: never its stack, cause or request. */
const errorReducer = {
  Error(value: unknown) {
    if (!(value instanceof Error)) return;
    const { name, message, status, code } = value as Error & { status?: unknown; code?: unknown };
    return Object.entries({ name, message, status, code }).filter(([, it]) => it !== undefined);
  },
};

const errorReviver = {
  Error(fields: [string, unknown][]) {
    const { message, ...rest } = Object.fromEntries(fields);
    return Object.assign(new Error(message as string), rest);
  },
};

/**
 * The client's confirmed data and failures, as JSON that is safe inside a `<script>` element.
 * Dates, bigints, Maps, Sets and cycles survive. Throws a TypeError that names the query for data
 * that cannot travel, such as a function or a class instance.
 */
export function dehydrate(client: QueryClient, { filter }: DehydrateOptions = {}): string {
  const entries: SentEntry[] = [];
  for (const entry of client.findAll(filter)) {
    const { extending: _, connection: __, ...state } = untracked(() => entry.state);
    if (entry.spec.dehydrate === false || !(state.hasData || state.hasError)) continue;
    const { source, key } = entry.spec;
    entries.push([source?.id ?? null, key, { ...state, data: entry.confirmed }]);
  }
  try {
    return stringify({ version: VERSION, entries }, errorReducer);
  } catch (cause) {
    const { path = "", message } = cause as Error & { path?: string };
    const [, index, rest] = /^\.entries\[(\d+)\]\[2\]\.(.*)/s.exec(path) ?? [];
    const key = entries[Number(index)]?.[1];
    throw new TypeError(`Cannot dehydrate "${key}": ${rest} must be plain data (${message})`, {
      cause,
    });
  }
}

function read(text: string): SentEntry[] {
  let sent;
  try {
    sent = parse(text, errorReviver);
  } catch (cause) {
    throw new TypeError("Cannot hydrate: the text must come whole from dehydrate", { cause });
  }
  if (sent?.version === VERSION && Array.isArray(sent.entries)) return sent.entries;
  throw new TypeError(`Cannot hydrate: the version must be ${VERSION}, received ${sent?.version}`);
}

/**
 * Gives `client` what `dehydrate` wrote. The first views of each query show it with no fetch, and
 * it stays readable as `entry.hydrated`. Newer data is never replaced. Throws a TypeError, and
 * changes nothing, for any other text.
 */
export function hydrate(client: QueryClient, text: string): void {
  const states = new Map<string, { sent: QueryState<unknown>[]; taken: number }>();
  const entries = read(text);
  for (const [source, key, state] of entries) {
    const name = nameOf(source, key);
    if (!states.has(name)) states.set(name, { sent: [], taken: 0 });
    states.get(name)!.sent.push({ ...EMPTY, ...state });
  }
  const { hooks } = client;
  const { hydrate: earlier } = hooks;
  const hydratedAt = Date.now();
  hooks.invalidatedAt = undefined;

  const fill = (entry: QueryEntry): boolean => {
    const match = states.get(nameOf(entry.spec.source?.id, entry.spec.key));
    if (!match) return false;
    const { sent } = match;
    const state = entry.hydrated = sent[match.taken % sent.length]!;
    if (match.taken++ >= sent.length) return true;
    const current = untracked(() => entry.state);
    if (current.hasData && current.dataUpdatedAt >= state.dataUpdatedAt) return true;
    const isInvalidated = state.isInvalidated || current.isInvalidated ||
      // Sources with one id can be told apart only by the order in which they are used.
      sent.length > 1 ||
      // Until an entry exists, nothing tells whether an invalidation was meant for it.
      hooks.invalidatedAt !== undefined || Date.now() - hydratedAt > SHELF_LIFE ||
      (state.hasError && !isRefusal(state.error));
    entry.prime({ ...state, isInvalidated, connection: current.connection });
    return true;
  };
  hooks.hydrate = (entry) => fill(entry) || earlier?.(entry);
  batch(() => {
    client.findAll().forEach(fill);
    // An entry with a source has to wait for the descriptor that brings it.
    for (const [source, key] of entries) if (source === null) client.entry(key);
  });
}

const overdue = /* @__PURE__ */ new WeakSet<QueryEntry>();

/**
 * Waits for what `client` is fetching, each query up to its `ssrTimeout`, and says whether there was
 * anything to wait for. A query that ran out of time is not waited for again. It never rejects.
 */
export async function settle(client: QueryClient): Promise<boolean> {
  const fetching = untracked(() =>
    client.findAll((entry) => entry.state.isFetching && !overdue.has(entry))
  );
  await Promise.all(fetching.map((entry) =>
    new Promise<void>((resolve) => {
      const cancel = after(entry.spec.ssrTimeout ?? 300, () => {
        overdue.add(entry);
        resolve();
      });
      const done = () => {
        cancel();
        resolve();
      };
      entry.fetch().then(done, done);
    })
  ));
  return fetching.length > 0;
}
