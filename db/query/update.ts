import type { ResolvedColumn, ResolvedTable } from "../table/resolved.ts";
import { familyOf, isNumeric } from "./column_sql.ts";
import { refuse } from "./errors.ts";
import { columnOf, type Fields, isPlainObject } from "./input.ts";
import { and, type Scope, Statement } from "./statement.ts";
import { tenantCondition } from "./tenant.ts";
import { pinsPrimaryKey } from "./unique_key.ts";
import { condition } from "./where.ts";

export interface Change {
  readonly where: unknown;
  /** Undefined deletes the rows. */
  readonly data: Fields | undefined;
  /** Whether to change nothing unless exactly one row matches. */
  readonly single: boolean;
  readonly returning: string | undefined;
}

const ARITHMETIC = new Map([
  ["increment", "+"],
  ["decrement", "-"],
  ["multiply", "*"],
  ["divide", "/"],
]);

export function assertWhere(table: ResolvedTable, where: unknown): void {
  if (where === undefined) refuse(table, 'a write needs a "where"; pass {} to mean every row');
}

/** An UPDATE or a DELETE. */
export function changeRows(table: ResolvedTable, scope: Scope, change: Change): Statement {
  const { where, data, single, returning } = change;
  const statement = new Statement(table, scope);
  const name = table.quoted;
  const action = data
    ? `UPDATE ${name} SET ${assignments(statement, data)}`
    : `DELETE FROM ${name}`;
  const filter = condition(statement, table, name, where, 0) ||
    refuse(table, 'every condition of "where" was skipped; pass {} to mean every row');
  let rows = and(tenantCondition(statement, table, name), filter);
  if (single && !pinsPrimaryKey(table, scope, where)) {
    // Counted in the write's own snapshot, so there is nothing to roll back.
    rows += ` AND (SELECT count(*) FROM (SELECT 1 FROM ${name} WHERE ${rows} LIMIT 2) "#n") = 1`;
  }
  return statement.finish(`${action} WHERE ${rows}${returningClause(returning)}`);
}

export function returningClause(list: string | undefined): string {
  return list === undefined ? "" : ` RETURNING ${list}`;
}

/** The SET list. With nothing to set it changes nothing, but still finds and returns the rows. */
export function assignments(statement: Statement, data: Fields): string {
  const { table } = statement;
  const parts: string[] = [];
  for (const field in data) {
    const column = columnOf(table, field);
    if (data[field] === undefined) continue;
    parts.push(`${column.quoted} = ${newValue(statement, column, data[field])}`);
  }
  if (parts.length > 0) return parts.join(", ");
  // An identity column may not be set, not even to itself.
  const { quoted } = table.columns.find(({ meta }) => !meta.hasDefault) ?? table.columns.at(-1)!;
  return `${quoted} = ${table.quoted}.${quoted}`;
}

function newValue(statement: Statement, column: ResolvedColumn, value: unknown): string {
  if (!isPlainObject(value) || familyOf(column) === "json" || !isNumeric(column)) {
    return statement.value(value, column);
  }
  const { table } = statement;
  const [name, ...others] = Object.keys(value);
  const symbol = ARITHMETIC.get(name);
  if (!symbol || others.length > 0 || value[name] === undefined || value[name] === null) {
    const names = [...ARITHMETIC.keys()].join(", ");
    refuse(table, `"${column.field}" takes a value, or one of ${names} with a number`);
  }
  return `${table.quoted}.${column.quoted} ${symbol} ${statement.bind(value[name], column)}`;
}
