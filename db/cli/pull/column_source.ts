// The builder and the default that declare a live column.
import { partsOf } from "../../migrate/plan/conversions.ts";
import { type ColumnSnapshot, named, type Snapshot } from "../../migrate/snapshot.ts";
import { call, optionsText, sqlTemplate, text, textList } from "./source_text.ts";

const BUILDERS = new Map([
  ["bigint", "bigint"],
  ["boolean", "boolean"],
  ["bytea", "bytea"],
  ["date", "date"],
  ["double precision", "doublePrecision"],
  ["integer", "integer"],
  ["integer[]", "integerArray"],
  ["jsonb", "jsonb"],
  ["numeric", "decimal"],
  ["real", "real"],
  ["smallint", "smallint"],
  ["text", "text"],
  ["text[]", "textArray"],
  ["time", "time"],
  ["uuid", "uuid"],
]);

const SERIAL_BUILDERS = new Map([
  ["smallint", 'd.custom<number>("smallserial")'],
  ["integer", "d.serial()"],
  ["bigint", "d.bigserial()"],
]);

/** The types without a builder whose values are certain to be strings. */
const STRING_TYPES = ["char", "varchar", "citext", "inet", "cidr", "time", "timetz", "numeric"];

export function builderSource(column: ColumnSnapshot, { enums }: Snapshot): string {
  const { type } = column;
  if (column.enum) return call("d.enum", text(type), textList(named(enums, type)?.values ?? []));
  if (column.serial) return SERIAL_BUILDERS.get(type)!;
  if (BUILDERS.has(type)) return `d.${BUILDERS.get(type)}()`;
  const { base, size, scale = 0 } = partsOf(type);
  if (base === "varchar" && size) return `d.varchar(${size})`;
  if (base === "numeric" && size && scale >= 0 && scale <= size) {
    return `d.decimal(${size}, ${scale})`;
  }
  if (base === "timestamp" || base === "timestamptz") {
    const precision = size !== 3 && String(size ?? 6);
    return call(
      "d.timestamp",
      optionsText({ precision, withTimeZone: base === "timestamp" && "false" }),
    );
  }
  return call(STRING_TYPES.includes(base) ? "d.custom" : "d.custom<unknown>", text(type));
}

/** The argument of `.defaultValue()`: a plain value where that is certain to mean the same. */
export function defaultSource(column: ColumnSnapshot, expression: string): string {
  const { base } = partsOf(column.type);
  if (column.enum || base === "text" || base === "varchar") {
    const literal = /^'((?:[^']|'')*)'::(?:[\w ]+|"[^"]+")$/.exec(expression);
    return literal ? text(literal[1].replaceAll("''", "'")) : sqlTemplate(expression);
  }
  if (base === "boolean" && /^(true|false)$/.test(expression)) return expression;
  if ((base === "integer" || base === "smallint") && /^\d+$/.test(expression)) return expression;
  const isCommon = expression === "now()" || expression === "gen_random_uuid()";
  return isCommon && base !== "char" ? text(expression) : sqlTemplate(expression);
}
