// DDL takes no parameters, so defaults and conditions are written out as SQL text.
import { quoteLiteral, SqlFragment } from "../sql/mod.ts";
import type { ColumnKind, ColumnMeta } from "./column.ts";

const TEXT_KINDS: readonly ColumnKind[] = ["text", "varchar", "email", "enum"];
const TEXT_TYPE = /^(text|citext|name|bpchar|(var)?char(acter)?( varying)?)\s*(\(\d+\))?$/i;
const EXPRESSION =
  /^([a-z_][\w.]*\([^]*\)|array\[|(current_(date|time|timestamp)|localtime(stamp)?)\b)/i;

function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) {
    return `\\x${Array.from(value, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
  }
  if (Array.isArray(value)) return `{${value.map(elementOf).join(",")}}`;
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

function elementOf(value: unknown): string {
  if (value === null) return "NULL";
  return Array.isArray(value) ? textOf(value) : `"${textOf(value).replace(/["\\]/g, "\\$&")}"`;
}

function literalOf(value: unknown): string {
  if (value === undefined) {
    throw new TypeError("Cannot write SQL literal: it must have a value, received undefined");
  }
  if (value === null) return "NULL";
  const bare = typeof value === "boolean" || typeof value === "bigint" || Number.isFinite(value);
  if (!bare) return quoteLiteral(textOf(value));
  // After a minus sign, a bare negative number would start a comment.
  return (value as number) < 0 ? `(${value})` : String(value);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** A fragment with its parameters written as literals. */
export function inline(fragment: SqlFragment): string {
  if (!(fragment instanceof SqlFragment)) {
    throw new TypeError(`Cannot use condition: it must be a sql fragment, received ${fragment}`);
  }
  return fragment.chunks.reduce((text, chunk, at) =>
    text + literalOf(fragment.params[at - 1]) + chunk
  );
}

/** The SQL of a column's default. A serial has none of its own. */
export function defaultSql({ kind, sqlType, defaultValue: value }: ColumnMeta): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (value instanceof SqlFragment) return inline(value);
  const isText = TEXT_KINDS.includes(kind) || TEXT_TYPE.test(sqlType);
  if (typeof value === "string" && !isText && EXPRESSION.test(value)) return value;
  if (kind === "jsonb") {
    return quoteLiteral(typeof value === "string" && isJson(value) ? value : JSON.stringify(value));
  }
  return literalOf(value);
}
