import { createPool, type Pool, type PoolOptions, type Queryable } from "@weft/db/postgres";
import { until } from "../../../support/until.ts";

/** An empty database that the shared suites run against. */
export interface Target {
  kind: "direct" | "pooled" | "embedded";
  /** A new pool on it, which the caller closes. */
  pool(options?: PoolOptions): Pool;
}

export function urlTarget(
  kind: Target["kind"],
  url: () => string,
  directUrl?: () => string,
): Target {
  return { kind, pool: (options) => createPool(url(), { directUrl: directUrl?.(), ...options }) };
}

/** The first column of the first row. */
export async function one<T = unknown>(
  db: Queryable,
  text: string,
  ...params: unknown[]
): Promise<T> {
  return (await db.query<T[]>(text, params, { rowMode: "array" })).rows[0][0];
}

/** The first column of every row. */
export async function column<T = unknown>(db: Queryable, text: string): Promise<T[]> {
  return (await db.query<T[]>(text, [], { rowMode: "array" })).rows.map(([value]) => value);
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** The process ids of this database's backends that are waiting in a statement with `marker`. */
export function waitingIn(admin: Queryable, marker: string): Promise<number[]> {
  return one(
    admin,
    `select array(select pid from pg_stat_activity where datname = current_database()
      and state = 'active' and wait_event_type in ('Timeout', 'Lock') and strpos(query, $1) > 0)`,
    marker,
  );
}

export function untilWaitingIn(admin: Queryable, marker: string): Promise<number> {
  return until(async () => (await waitingIn(admin, marker))[0]);
}

/** Settles with what `promise` rejects with, so that a rejection can be awaited later. */
export function failureOf<E = Error>(promise: Promise<unknown>): Promise<E> {
  return promise.then((value) => {
    throw new Error(`Expected a rejection, received ${JSON.stringify(value)}`);
  }, (error) => error);
}

/** A promise, and the function that resolves it. */
export function gate(): { opened: Promise<void>; open: () => void } {
  let open!: () => void;
  return { opened: new Promise((resolve) => open = resolve), open };
}
