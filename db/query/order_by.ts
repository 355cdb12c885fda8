import { type ResolvedColumn, type ResolvedTable, uniqueKeysOf } from "../table/resolved.ts";
import { familyOf } from "./column_sql.ts";
import { refuse } from "./errors.ts";
import { columnOf, isPlainObject, objectOf, optionsOf } from "./input.ts";

export interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface SortTerm extends Direction {
  readonly column: ResolvedColumn;
}

const ASCENDING: Direction = { descending: false, nullsFirst: false };
const DESCENDING: Direction = { descending: true, nullsFirst: true };

export function directionOf(table: ResolvedTable, name: string, value: unknown): Direction {
  if (value === "asc") return ASCENDING;
  if (value === "desc") return DESCENDING;
  if (!isPlainObject(value)) refuse(table, `the order of "${name}" must be "asc" or "desc"`);
  const { sort, nulls } = optionsOf(table, value, ["sort", "nulls"]);
  const { descending } = directionOf(table, name, String(sort));
  if (nulls !== undefined && nulls !== "first" && nulls !== "last") {
    refuse(table, `the nulls of "${name}" must come "first" or "last"`);
  }
  return { descending, nullsFirst: nulls === undefined ? descending : nulls === "first" };
}

/** The names and directions of an `orderBy`, which is one object or a list of them. */
export function orderEntries(table: ResolvedTable, orderBy: unknown): [string, unknown][] {
  if (orderBy === undefined) return [];
  return (Array.isArray(orderBy) ? orderBy : [orderBy])
    .flatMap((part) => Object.entries(objectOf(table, "orderBy", part)))
    .filter(([, direction]) => direction !== undefined);
}

export function sortTerms(table: ResolvedTable, orderBy: unknown): SortTerm[] {
  if (orderBy === undefined) return [];
  return orderEntries(table, orderBy).map(([field, direction]) => {
    const column = columnOf(table, field);
    if (familyOf(column) === "json") refuse(table, `the JSON column "${field}" cannot be sorted`);
    return { column, ...directionOf(table, field, direction) };
  });
}

/** Whether no two rows can tie. */
export function isTotal(table: ResolvedTable, terms: readonly SortTerm[]): boolean {
  return uniqueKeysOf(table).some((key) =>
    key.columns.every((column) =>
      !column.meta.nullable && terms.some((term) => term.column === column)
    )
  );
}

/** Breaks ties by the primary key, so that pages neither overlap nor skip a row. */
export function withTieBreak(table: ResolvedTable, terms: SortTerm[]): SortTerm[] {
  if (!table.primaryKey || isTotal(table, terms)) return terms;
  // One direction throughout lets one index serve the whole order.
  const direction = terms.at(-1)?.descending ? DESCENDING : ASCENDING;
  const missing = table.primaryKey.columns.filter((key) => !terms.some((t) => t.column === key));
  return [...terms, ...missing.map((column) => ({ column, ...direction }))];
}

export function directionSql({ descending, nullsFirst }: Direction): string {
  const nulls = nullsFirst === descending ? "" : nullsFirst ? " NULLS FIRST" : " NULLS LAST";
  return descending ? ` DESC${nulls}` : nulls;
}

export function orderClause(alias: string, terms: readonly SortTerm[]): string {
  if (terms.length === 0) return "";
  const parts = terms.map((term) => `${alias}.${term.column.quoted}${directionSql(term)}`);
  return ` ORDER BY ${parts.join(", ")}`;
}
