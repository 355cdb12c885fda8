// The schema of a column's values. Whatever passes can be stored as it is, so that bad input is
// refused by name before Postgres sees it.
import * as s from "@weft/schema";
import type { EntityField } from "@weft/fetch";
import type { ColumnMeta } from "../table/column.ts";

const UNSTORABLE = /\0|\p{Surrogate}/u;
const UNSTORABLE_MESSAGE = "Expected text without U+0000 or half of a surrogate pair";
const DECIMAL = /^-?\d{1,1000}(?:\.\d{1,1000})?$/;
const TIME = /^(?:(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?)?|24:00(?::00)?)$/;
const LARGEST_REAL = 3.4028234663852886e38;
/** Types without an order, such as `point`, would fail in Postgres when compared. */
const ORDERED_CUSTOM_TYPE =
  /^(?:citext|inet|cidr|macaddr8?|interval|money|char(?:acter)?(?:\(\d+\))?)$/i;

const text = () => s.string().refine((value) => !UNSTORABLE.test(value), UNSTORABLE_MESSAGE);
const integer = (bits: number) => s.int().min(-(2 ** (bits - 1))).max(2 ** (bits - 1) - 1);

function checkJson(value: unknown, context: s.RefinementContext, path: PropertyKey[] = []): void {
  const refuse = (message: string) => context.addIssue({ code: "custom", message, path });
  if (typeof value === "string" && UNSTORABLE.test(value)) refuse(UNSTORABLE_MESSAGE);
  else if (typeof value === "number" && !Number.isFinite(value)) refuse("Expected a finite number");
  else if (value instanceof Blob) refuse("Expected JSON, received a file");
  else if (typeof value === "object" && value !== null) {
    for (const [key, child] of Object.entries(value)) {
      if (UNSTORABLE.test(key)) refuse(UNSTORABLE_MESSAGE);
      else checkJson(child, context, [...path, Array.isArray(value) ? Number(key) : key]);
    }
  }
}

/** A schema of anything, but described as `json`. */
function described(test: (value: unknown) => boolean, message: string, json: s.Metadata): s.Schema {
  return s.unknown().refine(test, message).meta(json);
}

/** What a column's type can hold, whatever its declared size. */
export function valueSchema(meta: ColumnMeta): s.Schema {
  switch (meta.kind) {
    case "text":
    case "varchar":
    case "email":
      return text();
    case "uuid":
      return s.guid();
    case "smallint":
      return integer(16);
    case "integer":
    case "serial":
      return integer(32);
    case "bigint":
    case "bigserial":
      return s.bigint().min(-(2n ** 63n)).max(2n ** 63n - 1n);
    case "decimal":
      return s.string().regex(DECIMAL, `Expected a decimal number as text, such as "7.10"`);
    case "real":
      return s.number().min(-LARGEST_REAL).max(LARGEST_REAL);
    case "doublePrecision":
      return s.number();
    case "timestamp":
      return s.date().min(new Date("0001-01-01T00:00Z")).max(new Date("9999-12-31T23:59:59.999Z"));
    case "date":
      return s.iso.date().refine((day) => !day.startsWith("0000"), "Expected a year from 0001");
    case "time":
      return s.string().regex(TIME, "Expected a time such as 12:30 or 12:30:00");
    case "boolean":
      return s.boolean();
    case "enum":
      return s.enum(meta.enumValues as [string, ...string[]]);
    case "textArray":
      return s.array(text());
    case "integerArray":
      return s.array(integer(32));
    case "bytea":
      return described(
        (value) => value instanceof Uint8Array,
        "Expected bytes, or base64 in JSON",
        {
          type: "string",
          contentEncoding: "base64",
          "x-native": "bytes",
        },
      );
    case "jsonb":
    case "custom":
      return described((value) => value !== undefined, "Expected a value", {})
        .superRefine((value, context) => checkJson(value, context));
  }
}

/** Postgres would round a decimal's excess digits away without a word. */
function fitsDecimal(value: string, precision: number, scale: number): boolean {
  const [whole = "", fraction = ""] = value.split(".");
  return !DECIMAL.test(value) ||
    (whole.replace(/^-?0*/, "").length <= precision - scale &&
      !/[1-9]/.test(fraction.slice(scale)));
}

/** What may be written to a column, null aside. */
export function writeSchema(meta: ColumnMeta): s.Schema {
  const { kind, length, precision, scale = 0 } = meta;
  const schema = valueSchema(meta);
  if (kind === "email") return s.email();
  if (kind === "varchar") return (schema as s.StringSchema).max(length!);
  if (kind !== "decimal" || precision === undefined) return schema;
  return (schema as s.StringSchema).refine(
    (value) => fitsDecimal(value, precision, scale),
    `Expected at most ${precision - scale} digits before the point and ${scale} after it`,
  );
}

/** How a list can filter by a column. */
export function fieldOf(meta: ColumnMeta): EntityField {
  const schema = valueSchema(meta);
  switch (meta.kind) {
    case "text":
    case "varchar":
    case "email":
      return { kind: "text", schema };
    case "textArray":
      return { kind: "list", schema: text() };
    case "integerArray":
      return { kind: "list", schema: integer(32) };
    case "custom":
      return {
        kind: ORDERED_CUSTOM_TYPE.test(meta.sqlType) ? "ordered" : "opaque",
        schema: text(),
      };
    default:
      return {
        kind: meta.kind === "jsonb" || meta.kind === "bytea" ? "opaque" : "ordered",
        schema,
      };
  }
}
