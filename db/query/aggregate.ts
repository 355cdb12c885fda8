import { quoteIdentifier } from "../sql/mod.ts";
import type { ResolvedColumn, ResolvedTable } from "../table/resolved.ts";
import { familyOf, isNumeric } from "./column_sql.ts";
import { refuse } from "./errors.ts";
import { arrayOf, booleanOf, columnOf, countOf, type Fields, objectOf } from "./input.ts";
import { filterCondition, refuseUndefined } from "./operators.ts";
import { directionOf, directionSql, orderEntries } from "./order_by.ts";
import { limitClause } from "./select.ts";
import { skip } from "./skip.ts";
import { and, type Scope, Statement, whereClause } from "./statement.ts";
import { scopedCondition } from "./where.ts";

export type AggregateName = "sum" | "avg" | "min" | "max";

/** An expression, and how to turn what the driver makes of it into the promised type. */
export interface Measure {
  readonly sql: string;
  /** Stands for the expression's type in a condition. */
  readonly column: ResolvedColumn;
  readonly decode: (value: unknown) => unknown;
}

export interface GroupQuery {
  readonly statement: Statement;
  /** Where each selected value goes in a group: a field, or `_sum` and a field. */
  readonly outputs: readonly { path: readonly string[]; measure: Measure }[];
}

const AGGREGATES = ["_sum", "_avg", "_min", "_max"];
const same = (value: unknown) => value;

export function countMeasure(table: ResolvedTable): Measure {
  const [any] = table.columns;
  const column = { ...any, field: "_count", meta: { ...any.meta, kind: "integer" as const } };
  return { sql: "count(*)", column, decode: Number };
}

export function measureOf(table: ResolvedTable, name: AggregateName, field: unknown): Measure {
  const column = columnOf(table, field);
  const family = familyOf(column);
  const target = `${table.quoted}.${column.quoted}`;
  if (name === "min" || name === "max") {
    if (family === "json") {
      refuse(table, `${name} needs a column with an order, received "${field}"`);
    }
    return { sql: extremeSql(name, column, target), column, decode: same };
  }
  if (!isNumeric(column)) refuse(table, `${name} needs a numeric column, received "${field}"`);
  if (family === "decimal") return { sql: `${name}(${target})`, column, decode: same };
  if (family === "bigint") {
    const decode = name === "sum" ? (value: unknown) => BigInt(value as string) : same;
    return { sql: `${name}(${target})`, column, decode };
  }
  if (name === "avg") return { sql: `avg(${target})::float8`, column, decode: same };
  if (family === "float") return { sql: `sum(${target})`, column, decode: same };
  const decode = (value: unknown) => {
    if (Number.isSafeInteger(Number(value))) return Number(value);
    throw new RangeError(`Cannot sum "${field}": a number must be below 2^53, received ${value}`);
  };
  return { sql: `sum(${target})`, column, decode };
}

/** Postgres orders booleans and uuids, yet has no min or max of them. */
function extremeSql(name: "min" | "max", { meta }: ResolvedColumn, target: string): string {
  if (meta.kind === "boolean") return `${name === "min" ? "bool_and" : "bool_or"}(${target})`;
  if (meta.kind === "uuid") return `${name}(${target}::text COLLATE "C")::uuid`;
  return `${name}(${target})`;
}

/** The measures that one key of `having` or `orderBy` names, each with its value. */
function measuresIn(
  table: ResolvedTable,
  by: readonly ResolvedColumn[],
  name: string,
  value: unknown,
): [Measure, unknown][] {
  if (name === "_count") return [[countMeasure(table), value]];
  if (AGGREGATES.includes(name)) {
    return Object.entries(objectOf(table, name, value)).map((
      [field, inner],
    ) => [measureOf(table, name.slice(1) as AggregateName, field), inner]);
  }
  const column = columnOf(table, name);
  if (!by.includes(column)) refuse(table, `"${name}" must be in "by" to filter or sort groups`);
  return [[{ sql: `${table.quoted}.${column.quoted}`, column, decode: same }, value]];
}

export function groupQuery(table: ResolvedTable, scope: Scope, options: Fields): GroupQuery {
  const statement = new Statement(table, scope);
  const by = arrayOf(table, "by", options.by).map((field) => columnOf(table, field));
  const outputs = [...by.map(({ field }) => field), "_count", ...AGGREGATES].flatMap((name, at) => {
    const choice = at < by.length || options[name];
    if (choice === undefined) return [];
    return measuresIn(table, by, name, choice)
      .filter(([, chosen]) => booleanOf(table, name, chosen ?? false))
      .map(([measure]) => ({
        path: AGGREGATES.includes(name) ? [name, measure.column.field] : [name],
        measure,
      }));
  });
  if (outputs.length === 0) refuse(table, 'groupBy needs a column in "by", or an aggregate');

  const condition = scopedCondition(statement, table, table.quoted, options.where);
  let having = "";
  for (const [name, value] of Object.entries(objectOf(table, "having", options.having ?? {}))) {
    if (value === skip) continue;
    for (const [{ sql, column }, filter] of measuresIn(table, by, name, value)) {
      if (filter === undefined) refuseUndefined(table, column.field);
      if (filter === skip) continue;
      having = and(having, filterCondition({ statement, table, column, sql }, filter));
    }
  }
  const keys = by.map(({ quoted }) => `${table.quoted}.${quoted}`);
  const order = orderEntries(table, options.orderBy)
    .flatMap(([name, value]) => measuresIn(table, by, name, value))
    .map(([{ sql, column }, value]) => sql + directionSql(directionOf(table, column.field, value)));
  const list = outputs.map(({ measure }, at) => `${measure.sql} AS ${quoteIdentifier(`#${at}`)}`);
  const limit = countOf(table, "limit", options.limit);
  statement.finish(
    `SELECT ${list.join(", ")} FROM ${table.quoted}${whereClause(condition)}` +
      ` GROUP BY ${keys.join(", ") || "()"}${having && ` HAVING ${having}`}` +
      (order.length + keys.length > 0 ? ` ORDER BY ${[...order, ...keys].join(", ")}` : "") +
      limitClause(statement, limit, countOf(table, "offset", options.offset)),
  );
  return { statement, outputs };
}
