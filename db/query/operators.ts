import type { ResolvedColumn, ResolvedTable } from "../table/resolved.ts";
import { familyOf } from "./column_sql.ts";
import { describe, refuse, refuseName } from "./errors.ts";
import { arrayOf, booleanOf, type Fields, isPlainObject } from "./input.ts";
import { skip } from "./skip.ts";
import { and, type Statement } from "./statement.ts";

/** What a condition is about: a column, or an aggregate of one. */
export interface Operand {
  readonly statement: Statement;
  readonly table: ResolvedTable;
  readonly column: ResolvedColumn;
  readonly sql: string;
}

const COMMON = ["equals", "not", "isNull", "isNotNull"];
const JSON_OPERATORS = [...COMMON, "contains", "hasKey"];
const ARRAY_OPERATORS = [...COMMON, "has", "hasEvery", "hasSome"];
const ORDERED_OPERATORS = [...COMMON, "gt", "gte", "lt", "lte", "in", "notIn"];
const STRING_OPERATORS = [
  ...ORDERED_OPERATORS,
  ...["like", "ilike", "contains", "startsWith", "endsWith", "mode"],
];
const NOT_STRINGS = ["boolean", "timestamp", "bytea"];
const SYMBOLS: Record<string, string> = { gt: ">", gte: ">=", lt: "<", lte: "<=" };

function operatorsOf(column: ResolvedColumn): readonly string[] {
  const family = familyOf(column);
  if (family === "json") return JSON_OPERATORS;
  if (family === "array") return ARRAY_OPERATORS;
  const isString = family === "text" || family === "decimal" ||
    (family === "other" && !NOT_STRINGS.includes(column.meta.kind));
  return isString ? STRING_OPERATORS : ORDERED_OPERATORS;
}

export function refuseUndefined(table: ResolvedTable, name: string): never {
  refuse(table, `the condition on "${name}" is undefined; pass skip to leave a condition out`);
}

/** The condition for a value or an object of operators, or "" if all of them are skipped. */
export function filterCondition(operand: Operand, filter: unknown): string {
  if (!isPlainObject(filter)) return equals(operand, filter, false);
  const { table, column } = operand;
  const known = operatorsOf(column);
  const insensitive = isInsensitive(operand, filter);
  let condition = "";
  let isEmpty = true;
  for (const name in filter) {
    if (!known.includes(name)) {
      if (known !== JSON_OPERATORS) {
        refuseName(table, "operator", name, known, ` for "${column.field}"`);
      }
      refuse(
        table,
        `"${name}" is no operator of "${column.field}"; use { equals: value } for JSON`,
      );
    }
    if (name === "mode") continue;
    isEmpty = false;
    const value = filter[name];
    if (value === undefined) refuseUndefined(table, `${column.field}.${name}`);
    if (value !== skip) condition = and(condition, operator(operand, name, value, insensitive));
  }
  if (isEmpty) refuse(table, `the condition on "${column.field}" must have an operator`);
  return condition;
}

function isInsensitive({ table }: Operand, { mode }: Fields): boolean {
  if (mode === "insensitive") return true;
  if (mode === undefined || mode === skip || mode === "default") return false;
  refuse(table, `"mode" must be "default" or "insensitive", received ${describe(mode)}`);
}

function operator(operand: Operand, name: string, value: unknown, insensitive: boolean): string {
  const { statement, table, column, sql } = operand;
  const label = `${column.field}.${name}`;
  if (name === "equals") return equals(operand, value, insensitive);
  if (name === "not") {
    if (isPlainObject(value) && familyOf(column) !== "json" && column.meta.kind !== "custom") {
      refuse(table, `"${label}" must be a value; to negate operators, put them inside NOT`);
    }
    return `NOT (${equals(operand, value, insensitive)})`;
  }
  if (value === null) refuse(table, `"${label}" must not be null; use isNull`);
  switch (name) {
    case "isNull":
    case "isNotNull":
      return `${sql} IS ${
        booleanOf(table, label, value) === (name === "isNull") ? "" : "NOT "
      }NULL`;
    case "in":
      return among(operand, itemsOf(table, label, value), insensitive);
    case "notIn":
      return `NOT (${among(operand, itemsOf(table, label, value), insensitive)})`;
    case "has":
      return `${sql} @> ${statement.bind([value], column)}`;
    case "hasEvery":
      return `${sql} @> ${statement.bind(itemsOf(table, label, value), column)}`;
    case "hasSome":
      return `${sql} && ${statement.bind(itemsOf(table, label, value), column)}`;
    case "hasKey":
      return `${sql} ? ${statement.bind(value, column)}`;
  }
  if (Object.hasOwn(SYMBOLS, name)) return compare(operand, SYMBOLS[name], value, insensitive);
  if (familyOf(column) === "json") return `${sql} @> ${placeholder(operand, value)}`;
  if (typeof value !== "string") {
    refuse(table, `"${label}" must be a string, received ${describe(value)}`);
  }
  const like = insensitive || name === "ilike" ? "ILIKE" : "LIKE";
  return `${asText(operand)} ${like} ${statement.bind(patternOf(name, value), column)}`;
}

function patternOf(name: string, text: string): string {
  if (name === "like" || name === "ilike") return text;
  const literal = text.replace(/[\\%_]/g, "\\$&");
  return `${name === "startsWith" ? "" : "%"}${literal}${name === "endsWith" ? "" : "%"}`;
}

function asText({ column, sql }: Operand): string {
  return familyOf(column) === "text" ? sql : `${sql}::text`;
}

function placeholder({ statement, table, column }: Operand, value: unknown): string {
  // JSON drops such a property, and `contains: {}` matches every object.
  if (typeof value === "object" && holdsUndefined(value)) {
    refuse(table, `the value for "${column.field}" must not hold undefined`);
  }
  return statement.value(value, column);
}

function holdsUndefined(value: unknown): boolean {
  const found = new Set([value]);
  for (const part of found) {
    if (!Array.isArray(part) && !isPlainObject(part)) continue;
    for (const inner of Object.values(part)) found.add(inner);
  }
  return found.has(undefined);
}

function compare(operand: Operand, symbol: string, value: unknown, insensitive: boolean): string {
  const right = placeholder(operand, value);
  return insensitive
    ? `lower(${asText(operand)}) ${symbol} lower(${right})`
    : `${operand.sql} ${symbol} ${right}`;
}

function equals(operand: Operand, value: unknown, insensitive: boolean): string {
  return value === null ? `${operand.sql} IS NULL` : compare(operand, "=", value, insensitive);
}

/** One array parameter, so that the list's length changes neither the SQL nor meets a limit. */
function among(operand: Operand, items: readonly unknown[], insensitive: boolean): string {
  const { statement, column, sql } = operand;
  const hasNull = items.includes(null);
  const list = statement.bind(hasNull ? items.filter((item) => item !== null) : items, column);
  const condition = insensitive
    ? `lower(${asText(operand)}) IN (SELECT lower(item) FROM unnest(${list}::text[]) item)`
    : `${sql} = ANY(${list})`;
  return hasNull ? `(${condition} OR ${sql} IS NULL)` : condition;
}

function itemsOf(table: ResolvedTable, label: string, value: unknown): readonly unknown[] {
  const items = arrayOf(table, label, value);
  if (items.includes(undefined)) refuse(table, `the list of "${label}" must not hold undefined`);
  return items;
}
