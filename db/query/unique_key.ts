import { SqlFragment } from "../sql/mod.ts";
import {
  type ResolvedColumn,
  type ResolvedKey,
  type ResolvedTable,
  sameColumns,
  uniqueKeysOf,
} from "../table/resolved.ts";
import { refuse } from "./errors.ts";
import { isPlainObject } from "./input.ts";
import { skip } from "./skip.ts";
import type { Scope } from "./statement.ts";
import { tenantOf } from "./tenant.ts";

/** The column that the scope fixes, so that a key need not name it. */
export function fixedColumn(table: ResolvedTable, scope: Scope): ResolvedColumn | undefined {
  if (tenantOf(table, scope) === undefined || table.tenancy!.kind === "parent") return undefined;
  return table.tenancy!.column;
}

/** Whether a filter is equality with one value that is not NULL. */
export function isKeyValue(value: unknown): boolean {
  return value !== undefined && value !== null && value !== skip && !isPlainObject(value) &&
    !(value instanceof SqlFragment);
}

/** A unique key to which `where` gives values, so that it matches one row at most. */
export function pinnedKey(
  table: ResolvedTable,
  scope: Scope,
  where: unknown,
): ResolvedKey | undefined {
  if (!isPlainObject(where)) return undefined;
  const fixed = fixedColumn(table, scope);
  return uniqueKeysOf(table).find((key) =>
    key.columns.every((column) =>
      column === fixed || (Object.hasOwn(where, column.field) && isKeyValue(where[column.field]))
    )
  );
}

/**
 * Whether `where` gives the whole primary key. Other keys are not trusted so far, since the
 * migration that adds one may not have run yet.
 */
export function pinsPrimaryKey(table: ResolvedTable, scope: Scope, where: unknown): boolean {
  return table.primaryKey !== undefined && pinnedKey(table, scope, where) === table.primaryKey;
}

/** The unique key made of exactly these columns, with or without the scope's. */
export function conflictKey(
  table: ResolvedTable,
  scope: Scope,
  columns: readonly ResolvedColumn[],
): ResolvedKey {
  const fixed = fixedColumn(table, scope);
  const keys = uniqueKeysOf(table);
  const own = (list: readonly ResolvedColumn[]) => list.filter((column) => column !== fixed);
  // A foreign key may have added (tenant, id) beside the primary key. The narrower one decides.
  const key = keys.find((key) => sameColumns(own(key.columns), own(columns)));
  if (key) return key;
  const show = (list: readonly ResolvedColumn[]) => `(${list.map((c) => c.field).join(", ")})`;
  const known = keys.map((key) => show(key.columns)).join(" or ") || "and the table has none";
  refuse(table, `an upsert needs a unique key, ${known}, received ${show(columns)}`);
}
