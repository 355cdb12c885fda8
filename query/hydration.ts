// Carries a server render's queries to the browser.
import { batch, untracked } from "@preact/signals-core";
import { parse, stringify } from "devalue";
import type { QueryClient } from "./client.ts";
import { isRefusal } from "./descriptor.ts";
import type { Entry } from "./entry.ts";
import type { QueryEntry } from "./entry_api.ts";
import { hooks, setHooks } from "./hooks.ts";
import { after } from "./retry.ts";
import { isPlain } from "./share.ts";
import { EMPTY, type QueryState } from "./state.ts";
import { PRIME_TIME } from "./times.ts";

const VERSION = 1;

type SentState = Omit<QueryState<unknown>, "extending">;
type SentEntry = [source: string | null, key: string, state: SentState, tags: string[]];

/** Options of `dehydrate`. */
export interface DehydrateOptions {
  /** Leaves out the entries for which it returns false. */
  filter?: (entry: QueryEntry) => boolean;
}

const nameOf = (source: string | null | undefined, key: string) => JSON.stringify([source, key]);

const reducers = {
  // JSON from a user can have a `__proto__` key, which devalue refuses.
  Fields: (value: unknown) =>
    isPlain(value) && Object.hasOwn(value, "__proto__") && Object.entries(value),
  // An error travels as what a view can show of it: never its stack, cause or request.
  Error(value: unknown) {
    if (!(value instanceof Error)) return;
    const { name, message, status, code } = value as Error & { status?: unknown; code?: unknown };
    return Object.entries({ name, message, status, code }).filter(([, it]) => it !== undefined);
  },
};

const revivers = {
  Fields: (fields: [string, unknown][]) => Object.fromEntries(fields),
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
    const { extending: _, ...state } = untracked(() => entry.state);
    if (entry.spec.dehydrate === false || !(state.hasData || state.hasError)) continue;
    const { source, key, tags = [] } = entry.spec;
    entries.push([
      source?.id ?? null,
      key,
      { ...state, data: entry.confirmed },
      tags.filter((tag) => tag !== key),
    ]);
  }
  try {
    return stringify({ version: VERSION, entries }, reducers);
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
    sent = parse(text, revivers);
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
  const earlier = hooks.get(client);
  const hydratedAt = Date.now();
  let isDoubted = false;

  const fill = (entry: Entry): boolean => {
    const match = states.get(nameOf(entry.spec.source?.id, entry.spec.key));
    if (!match) return false;
    const { sent } = match;
    const state = entry.hydrated = sent[match.taken % sent.length]!;
    if (match.taken++ >= sent.length) return true;
    const current = untracked(() => entry.state);
    if (current.hasData && current.dataUpdatedAt >= state.dataUpdatedAt) return true;
    const { data, hasData, error, hasError, dataUpdatedAt } = state;
    entry.prime({ data, hasData, error, hasError, dataUpdatedAt });
    const isOutdated = state.isInvalidated ||
      // Sources with one id can be told apart only by the order in which they are used.
      sent.length > 1 ||
      // Until an entry exists, nothing tells whether an invalidation was meant for it.
      isDoubted || Date.now() - hydratedAt > PRIME_TIME ||
      (hasError && !isRefusal(error));
    if (isOutdated) entry.invalidate();
    return true;
  };
  setHooks(client, {
    hydrate: (entry) => fill(entry) || earlier?.hydrate?.(entry),
    invalidate() {
      isDoubted = true;
      earlier?.invalidate?.();
    },
  });
  batch(() => {
    (client.findAll() as Entry[]).forEach(fill);
    // An entry with a source has to wait for the descriptor that brings it.
    for (const [source, key, , tags] of entries) if (source === null) client.entry({ key, tags });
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
