// What `crud` needs of a table client beyond its public methods.
import type { Pool } from "../postgres/mod.ts";
import { describe, refuse } from "../query/errors.ts";
import type { Fields } from "../query/input.ts";
import { sortTerms, withTieBreak } from "../query/order_by.ts";
import { Projection } from "../query/projection.ts";
import { selectRows } from "../query/select.ts";
import type { Tables } from "../table/mod.ts";
import type { ResolvedSchema, ResolvedTable } from "../table/resolved.ts";
import { rootOf } from "./create_db.ts";
import { assertPageable } from "./cursor.ts";
import type { DatabaseInstance } from "./database_client.ts";
import { TableReader } from "./reads.ts";
import { loadRelations, planLoads } from "./relations.ts";

export interface Internals {
  /** The client that `createDb` returned. */
  readonly db: DatabaseInstance<Tables>;
  readonly pool: Pool;
  readonly schema: ResolvedSchema;
  readonly table: ResolvedTable;
}

export interface PageOptions {
  readonly where?: unknown;
  /** The primary key is added to break ties. */
  readonly orderBy?: readonly (readonly [field: string, direction: "asc" | "desc"])[] | undefined;
  readonly limit: number;
  /** The `next` of the page before. */
  readonly after?: readonly (string | null)[] | undefined;
  readonly select?: unknown;
  readonly include?: unknown;
  readonly signal?: AbortSignal | undefined;
}

export interface Page {
  readonly rows: Fields[];
  /** The rows that match `where`, on all pages. */
  readonly total: number;
  /** The last row's exact sort values, or null on the last page. */
  readonly next: (string | null)[] | null;
}

function readerOf(client: unknown): TableReader {
  if (client instanceof TableReader) return client;
  throw new TypeError(
    `Cannot use table: it must be a client's table such as db.tasks, received ${describe(client)}`,
  );
}

export function internalsOf(client: unknown): Internals {
  const { session: { shared }, table } = TableReader.bindingOf(readerOf(client));
  return { db: rootOf(shared), pool: shared.pool, schema: shared.schema, table };
}

/** A page by keyset, which neither skips nor repeats a row when others come and go. */
export async function findPage(client: unknown, options: PageOptions): Promise<Page> {
  const reader = readerOf(client);
  const { session, table } = TableReader.bindingOf(reader);
  const { where, orderBy = [], limit, after, signal } = options;
  const asked = sortTerms(table, orderBy.map(([field, direction]) => ({ [field]: direction })));
  const terms = withTieBreak(table, asked);
  assertPageable(table, terms);
  if (after && after.length !== terms.length) refuse(table, "the cursor is for another order");

  const projection = new Projection(table, options as unknown as Fields);
  const loads = planLoads(projection, session.scope);
  const keys = terms.map(({ column }) => projection.needExact(column));
  // One row more than the page tells whether another follows.
  const selection = { list: projection.list, where, terms, after, limit: limit + 1 };
  const statement = selectRows(table, session.scope, selection);
  const [{ rows }, total] = await Promise.all([
    session.read(statement, signal),
    reader.count({ where, signal }),
  ]);
  const last = rows.splice(limit).length > 0 ? rows.at(-1) : undefined;
  const next = last ? keys.map((key) => textOf(last[key])) : null;
  if (loads.length > 0) await loadRelations(session, loads, rows, signal);
  projection.trim(rows);
  return { rows, total, next };
}

function textOf(value: unknown): string | null {
  return value === null ? null : String(value);
}
