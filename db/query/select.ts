import type { ResolvedTable } from "../table/resolved.ts";
import { refuse } from "./errors.ts";
import { booleanOf, isPlainObject, optionsOf } from "./input.ts";
import { afterCondition } from "./keyset.ts";
import { orderClause, type SortTerm } from "./order_by.ts";
import { and, type Scope, Statement, whereClause } from "./statement.ts";
import { scopedCondition } from "./where.ts";

export interface Selection {
  readonly list: string;
  readonly where: unknown;
  readonly terms: readonly SortTerm[];
  /** The sort values of the row to start after. */
  readonly after?: readonly unknown[] | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  readonly lock?: unknown;
}

const LOCK_STRENGTHS = ["update", "no key update", "share", "key share"];

export function selectRows(table: ResolvedTable, scope: Scope, selection: Selection): Statement {
  const { list, where, terms, after, limit, offset, lock } = selection;
  const statement = new Statement(table, scope);
  const from = table.quoted;
  let condition = scopedCondition(statement, table, from, where);
  if (after) condition = and(condition, afterCondition(statement, from, terms, after));
  return statement.finish(
    `SELECT ${list} FROM ${from}${whereClause(condition)}${orderClause(from, terms)}` +
      limitClause(statement, limit, offset) + lockClause(table, lock),
  );
}

export function limitClause(statement: Statement, limit?: number, offset?: number): string {
  // Postgres reuses a plan only if it looks as cheap as a fresh one, and it takes a bound limit to
  // be a tenth of the table. Small limits are few, so each can have its own statement.
  const rows = limit === undefined ? "" : ` LIMIT ${limit <= 101 ? limit : statement.bind(limit)}`;
  return offset ? `${rows} OFFSET ${statement.bind(offset)}` : rows;
}

function lockClause(table: ResolvedTable, lock: unknown): string {
  if (lock === undefined) return "";
  const { strength, skipLocked = false, noWait = false } = isPlainObject(lock)
    ? optionsOf(table, lock, ["strength", "skipLocked", "noWait"])
    : { strength: lock };
  if (!LOCK_STRENGTHS.includes(strength as string)) {
    refuse(table, `a lock's strength must be one of ${LOCK_STRENGTHS.join(", ")}`);
  }
  const skips = booleanOf(table, "skipLocked", skipLocked);
  const fails = booleanOf(table, "noWait", noWait);
  if (skips && fails) refuse(table, 'a lock takes "skipLocked" or "noWait", received both');
  const waiting = skips ? " SKIP LOCKED" : fails ? " NOWAIT" : "";
  return ` FOR ${(strength as string).toUpperCase()}${waiting}`;
}
