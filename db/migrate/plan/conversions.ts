// What a change of a column's type does to its values.
import { quoteIdentifier as quote } from "../../sql/quote.ts";
import { type ColumnSnapshot, named, type Snapshot } from "../snapshot.ts";
import { typeSql } from "./ddl.ts";

export interface TypeParts {
  /** The type without its modifiers, such as `numeric` or `text[]`. */
  base: string;
  /** A length or a precision. */
  size?: number;
  scale?: number;
}

const INTEGER_DIGITS = new Map([["smallint", 5], ["integer", 10], ["bigint", 19]]);
/** From the least exact to the most. */
const FRACTIONS = ["real", "double precision", "numeric"];
const NUMBERS = new Set([...INTEGER_DIGITS.keys(), ...FRACTIONS]);
const MOMENTS = new Set(["date", "timestamp", "timestamptz"]);
const TEXTS = new Set(["text", "varchar"]);
const FULL_TIME_PRECISION = 6;

/** Changes that keep every value, whatever the modifiers. */
const WIDER = new Map([
  ["smallint", ["integer", "bigint", "real", "double precision"]],
  ["integer", ["bigint", "double precision"]],
  ["real", ["double precision"]],
  ["date", ["timestamp", "timestamptz"]],
  ["integer[]", ["bigint[]", "text[]"]],
]);

export function partsOf(type: string): TypeParts {
  const [modifiers, size, scale] = /\((\d+)(?:,(-?\d+))?\)/.exec(type) ?? [];
  if (!modifiers) return { base: type };
  return { base: type.replace(modifiers, ""), size: Number(size), scale: Number(scale ?? 0) };
}

/** The type to cast to so that nothing is cut: a bare `char` or `bit` has a length of one. */
export function unbounded(base: string): string {
  return base.replace(/^char(?=\[|$)/, "bpchar").replace(/^bit(?=\[|$)/, "varbit");
}

function holdsNumbers(from: TypeParts, to: TypeParts): boolean {
  const digits = INTEGER_DIGITS.get(from.base);
  if (digits === undefined && from.base !== "numeric") return false;
  if (to.size === undefined) return true;
  const { size = digits ?? Infinity, scale = 0 } = from;
  return to.scale! >= scale && to.size - to.scale! >= size - scale;
}

function holdsType(from: TypeParts, to: TypeParts): boolean {
  if (WIDER.get(from.base)?.includes(to.base)) return true;
  if (to.base === "numeric") return holdsNumbers(from, to);
  if (from.base !== to.base) return false;
  const limit = to.base.startsWith("time") ? FULL_TIME_PRECISION : Infinity;
  return (to.size ?? limit) >= (from.size ?? limit);
}

/** Whether every value that `before` can hold survives as a value of `after`. */
export function isLossless(
  before: ColumnSnapshot,
  after: ColumnSnapshot,
  from: Snapshot,
  to: Snapshot,
): boolean {
  if (!after.enum && (after.type === "text" || after.type === "varchar")) return true;
  if (!before.enum) return !after.enum && holdsType(partsOf(before.type), partsOf(after.type));
  if (!after.enum) return false;
  const labels = named(to.enums, after.type)?.values ?? [];
  return named(from.enums, before.type)?.values.every((label) => labels.includes(label)) ?? false;
}

/**
 * The USING expression of a change of type, where Postgres needs one. It never casts to a length,
 * because an explicit cast cuts long text short where an assignment refuses it.
 */
export function conversionSql(before: ColumnSnapshot, after: ColumnSnapshot): string | undefined {
  const column = quote(after.name);
  if (after.enum) return `${column}::text::${typeSql(after)}`;
  const from = before.enum ? "enum" : partsOf(before.type).base;
  const to = partsOf(after.type).base;
  // By way of its text, the real 0.1 stays 0.1 and does not become 0.10000000149.
  if (FRACTIONS.indexOf(to) > FRACTIONS.indexOf(from) && FRACTIONS.includes(from)) {
    return `${column}::text::${to}`;
  }
  if (from === to || TEXTS.has(to) || (NUMBERS.has(from) && NUMBERS.has(to))) return undefined;
  if (MOMENTS.has(from) && MOMENTS.has(to)) {
    // A plain cast would depend on the time zone of whoever runs the migration.
    if (to === "timestamptz") return `${column}::timestamp AT TIME ZONE 'UTC'`;
    return from === "timestamptz" ? `${column} AT TIME ZONE 'UTC'` : undefined;
  }
  if (to === "jsonb" && !TEXTS.has(from)) return `to_jsonb(${column})`;
  if (from === "boolean" && NUMBERS.has(to)) return `${column}::integer`;
  if (NUMBERS.has(from) && to === "boolean") return `${column} <> 0`;
  return `${column}${TEXTS.has(from) ? "" : "::text"}::${unbounded(to)}`;
}
