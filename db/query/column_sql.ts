import type { ColumnKind } from "../table/column.ts";
import type { ResolvedColumn } from "../table/resolved.ts";

type Family = "text" | "integer" | "bigint" | "decimal" | "float" | "array" | "json" | "other";

const FAMILIES: Partial<Record<ColumnKind, Family>> = {
  text: "text",
  varchar: "text",
  email: "text",
  smallint: "integer",
  integer: "integer",
  serial: "integer",
  bigint: "bigint",
  bigserial: "bigint",
  decimal: "decimal",
  real: "float",
  doublePrecision: "float",
  textArray: "array",
  integerArray: "array",
  jsonb: "json",
};

const NUMERIC_TYPE = /^(numeric|decimal|int[248]?|integer|smallint|bigint|float[48]|money)\b/i;

/** Groups the kinds of column that take the same operators. */
export function familyOf({ meta }: ResolvedColumn): Family {
  if (meta.kind !== "custom") return FAMILIES[meta.kind] ?? "other";
  if (meta.sqlType.endsWith("]")) return "array";
  if (/^jsonb?$/i.test(meta.sqlType)) return "json";
  return NUMERIC_TYPE.test(meta.sqlType) ? "decimal" : "other";
}

export function isNumeric(column: ResolvedColumn): boolean {
  const family = familyOf(column);
  return family === "integer" || family === "bigint" || family === "decimal" || family === "float";
}

/** The type to cast a value to. It has no length, since a cast cuts long text short in silence. */
export function castType(column: ResolvedColumn): string {
  const { kind, sqlType } = column.meta;
  if (kind === "varchar") return "text";
  if (kind === "serial") return "integer";
  if (kind === "bigserial") return "bigint";
  if (kind === "decimal" || kind === "timestamp") return sqlType.replace(/\(.*\)/, "");
  return column.type;
}

/** Whether two values are equal in Postgres exactly when they are as JavaScript primitives. */
export function isPrimitiveKey(column: ResolvedColumn): boolean {
  const family = familyOf(column);
  const { kind } = column.meta;
  return kind === "uuid" || kind === "enum" || family === "text" || family === "integer" ||
    family === "bigint";
}
