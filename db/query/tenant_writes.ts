// Keeps what a tenant writes inside that tenant: the row itself, and the rows that it refers to.
import { SqlFragment } from "../sql/mod.ts";
import {
  leadsToOneRow,
  type Link,
  type ResolvedColumn,
  type ResolvedTable,
} from "../table/resolved.ts";
import { castType, isPrimitiveKey } from "./column_sql.ts";
import { TenantError } from "./errors.ts";
import { type Fields, isPlainObject } from "./input.ts";
import { and, type Scope, Statement } from "./statement.ts";
import { tenantCondition, tenantOf } from "./tenant.ts";
import { fixedColumn, isKeyValue } from "./unique_key.ts";

/** Rows that are inserted unless the write fails, rows that a conflict may drop, or changes. */
export type RowKind = "new" | "maybe new" | "change";

/** A statement that returns a row if a reference along `link` leads out of the tenant. */
export interface ParentCheck {
  readonly link: Link;
  readonly statement: Statement;
}

function refuseWrite(table: ResolvedTable, problem: string): never {
  throw new TenantError(`Cannot write to "${table.key}": ${problem}`, table.name);
}

/** Puts the tenant in new rows, and refuses rows and changes that would leave it. */
export function claimRows(
  table: ResolvedTable,
  scope: Scope,
  rows: readonly Fields[],
  isNew: boolean,
): void {
  const tenant = tenantOf(table, scope);
  if (tenant === undefined) return;
  const tenancy = table.tenancy!;
  if (tenancy.kind === "parent") {
    const isEmpty = (value: unknown) => value === null || (isNew && value === undefined);
    const isOrphan = (row: Fields) =>
      tenancy.links.every(({ columns }) => columns.some(({ field }) => isEmpty(row[field])));
    if (!rows.some(isOrphan)) return;
    const fields = tenancy.links.flatMap(({ columns }) => columns.map(({ field }) => `"${field}"`));
    refuseWrite(
      table,
      `a row belongs to its tenant through ${fields.join(" or ")}, so it needs one`,
    );
  }
  const { field, meta } = tenancy.column;
  const textOf = (id: unknown) => meta.kind === "uuid" ? String(id).toLowerCase() : String(id);
  for (const row of rows) {
    const value = row[field];
    if (value !== undefined && (typeof value === "object" || textOf(value) !== textOf(tenant))) {
      refuseWrite(table, `"${field}" must be the tenant given to withTenant, or be left out`);
    }
    if (isNew) row[field] = tenant;
  }
}

/** The checks for references that no foreign key with the tenant column keeps in the tenant. */
export function parentChecks(
  table: ResolvedTable,
  scope: Scope,
  rows: readonly Fields[],
  kind: RowKind,
): ParentCheck[] {
  if (typeof scope === "string") return [];
  const isNew = kind !== "change";
  const fixed = fixedColumn(table, scope);
  return table.links.filter((link) => needsCheck(table, link)).flatMap((link) => {
    let keys = rows.map((row) => keyOf(table, link, row, isNew, fixed, scope.tenant))
      .filter((key) => key !== undefined);
    if (kind === "new" && link.target === table) keys = withoutOwnKeys(link, rows, keys);
    if (keys.length === 0) return [];
    const statement = new Statement(table, scope);
    const parent = statement.alias();
    const arrays = link.columns.map((column, at) =>
      `${statement.bind(keys.map((key) => key[at]), column)}::${castType(column)}[]`
    );
    const names = link.columns.map((_, at) => `k${at}`);
    const match = link.targetColumns.map(({ quoted }, at) =>
      `${parent}.${quoted} = "#keys".k${at}`
    );
    const visible = and(match.join(" AND "), tenantCondition(statement, link.target, parent));
    statement.finish(
      `SELECT 1 FROM unnest(${arrays.join(", ")}) "#keys" (${names.join(", ")}) WHERE NOT EXISTS ` +
        `(SELECT 1 FROM ${link.target.quoted} ${parent} WHERE ${visible}) LIMIT 1`,
    );
    return [{ link, statement }];
  });
}

/** New rows may refer to each other. Were such a key another tenant's, the insert would fail. */
function withoutOwnKeys(link: Link, rows: readonly Fields[], keys: unknown[][]): unknown[][] {
  if (!leadsToOneRow(link) || !link.targetColumns.every(isPrimitiveKey)) return keys;
  const textOf = (key: readonly unknown[]) => JSON.stringify(key.map(String));
  const own = new Set(
    rows.map((row) => link.targetColumns.map(({ field }) => row[field]))
      .filter((key) => key.every(isKeyValue)).map(textOf),
  );
  return keys.filter((key) => !own.has(textOf(key)));
}

/** Refuses to change part of a key that needs a check: new and old parts could name any row. */
export function assertWholeKeys(
  table: ResolvedTable,
  scope: Scope,
  changed: readonly ResolvedColumn[],
  known: readonly ResolvedColumn[],
): void {
  if (typeof scope === "string") return;
  const given = [...changed, ...known, fixedColumn(table, scope)];
  for (const link of table.links) {
    const kept = link.columns.find((column) => !given.includes(column));
    if (!kept || !link.columns.some((column) => changed.includes(column))) continue;
    if (needsCheck(table, link)) {
      refuseWrite(table, `"${kept.field}" must change with the rest of its key`);
    }
  }
}

function needsCheck(table: ResolvedTable, link: Link): boolean {
  const theirs = link.target.tenancy;
  if (!theirs) return false;
  const own = table.tenancy;
  if (!own || own.kind === "parent" || theirs.kind === "parent") return true;
  const keys = table.foreignKeys.filter((key) =>
    key.target === link.target && link.columns.every((column) => key.columns.includes(column))
  );
  return !keys.some((key) => key.targetColumns[key.columns.indexOf(own.column)] === theirs.column);
}

/** The key that a row will refer to, or undefined if it refers to none or keeps the one it has. */
function keyOf(
  table: ResolvedTable,
  { columns }: Link,
  row: Fields,
  isNew: boolean,
  fixed: ResolvedColumn | undefined,
  tenant: unknown,
): unknown[] | undefined {
  if (!isNew && columns.every(({ field }) => row[field] === undefined)) return undefined;
  const key = columns.map((column) => {
    const value = column === fixed ? tenant : row[column.field];
    return value === undefined && isNew && !column.meta.hasDefault ? null : value;
  });
  if (key.includes(null)) return undefined;
  const unknown = key.findIndex((value) =>
    value === undefined || value instanceof SqlFragment || isPlainObject(value)
  );
  if (unknown < 0) return key;
  const { field } = columns[unknown];
  refuseWrite(table, `"${field}" refers to a tenant's row, so it must be given as a plain value`);
}
