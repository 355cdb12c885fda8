import { Column, type ColumnKind, type ColumnMeta, type ColumnTrait } from "./column.ts";
import { KEY_OPTIONS, type KeyOptions } from "./constraints.ts";
import type { JsonValidator } from "./json_validator.ts";
import { assertKnownOptions } from "./known_options.ts";
import { type FieldsWith, isTable, type Table } from "./table.ts";

/** Options of `d.timestamp`. */
export interface TimestampOptions {
  /** Fractional digits, 3 by default: what a Date holds. */
  readonly precision?: number;
  /** True by default. Without a zone, values are read and written as UTC. */
  readonly withTimeZone?: boolean;
}

/** Options of `d.jsonb`. */
export interface JsonOptions<Value> {
  /** Runs on every value that the client writes. What it returns is stored. */
  readonly validator?: JsonValidator<Value>;
}

/** The type of a table's primary key. */
export type KeyValue<T extends Table> = [FieldsWith<T["columns"], "primary">] extends [never]
  ? string
  : T["columns"][FieldsWith<T["columns"], "primary">]["$value"];

/** The column builders of `d`. */
export interface ColumnBuilders {
  /** `text`. */
  text(): Column<string>;
  /** `varchar(length)`. */
  varchar(length: number): Column<string>;
  /** `text`, with a check that it looks like an address. */
  email(): Column<string>;
  /** `uuid`. */
  uuid(): Column<string>;
  /** `smallint`. */
  smallint(): Column<number>;
  /** `integer`. */
  integer(): Column<number>;
  /** `bigint`. */
  bigint(): Column<bigint>;
  /** An `integer` that counts up by itself. */
  serial(): Column<number, "default">;
  /** A `bigint` that counts up by itself. */
  bigserial(): Column<bigint, "default">;
  /** `numeric`, as a string so that no digit is lost. */
  decimal(precision?: number, scale?: number): Column<string, "decimal">;
  /** `real`. */
  real(): Column<number>;
  /** `double precision`. */
  doublePrecision(): Column<number>;
  /** `timestamptz(3)`. */
  timestamp(options?: TimestampOptions): Column<Date>;
  /** `date`, as a string such as `"2031-03-09"`. */
  date(): Column<string>;
  /** `time`, as a string such as `"12:30:00"`. */
  time(): Column<string>;
  /** `boolean`. */
  boolean(): Column<boolean>;
  /** `jsonb`. */
  jsonb<Value = unknown>(options?: JsonOptions<Value>): Column<Value, "json">;
  /** `bytea`. */
  bytea(): Column<Uint8Array>;
  /** `text[]`. */
  textArray(): Column<string[]>;
  /** `integer[]`. */
  integerArray(): Column<number[]>;
  /** An enum type and a column of it. Columns may share a type if they list the same labels. */
  enum<const Label extends string>(name: string, values: readonly Label[]): Column<Label>;
  /** Any other type, as SQL. `Value` must be what the driver decodes it to. */
  custom<Value = string>(sqlType: string): Column<Value>;
  /** The row's tenant: an indexed foreign key to the primary key of the tenants' table. */
  tenant<T extends Table>(tenants: T, options?: KeyOptions): Column<KeyValue<T>, "tenant">;
}

function column<Value, Traits extends ColumnTrait = never>(
  kind: ColumnKind,
  sqlType: string,
  details?: Partial<ColumnMeta>,
): Column<Value, Traits> {
  return new Column({
    kind,
    sqlType,
    nullable: false,
    primaryKey: false,
    unique: false,
    index: false,
    hidden: false,
    readOnly: false,
    tenant: false,
    hasDefault: false,
    checks: [],
    ...details,
  });
}

function inRange(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(
    `Cannot define column: "${name}" must be an integer from ${min} to ${max}, received ${value}`,
  );
}

function decimal(precision?: number, scale?: number): Column<string, "decimal"> {
  if (precision === undefined && scale === undefined) return column("decimal", "numeric");
  precision = inRange("precision", precision!, 1, 1000);
  scale = inRange("scale", scale ?? 0, 0, precision);
  return column("decimal", `numeric(${precision},${scale})`, { precision, scale });
}

function timestamp(options: TimestampOptions = {}): Column<Date> {
  assertKnownOptions("define timestamp column", options, ["precision", "withTimeZone"]);
  const { precision = 3, withTimeZone = true } = options;
  const digits = inRange("precision", precision, 0, 6);
  const zone = withTimeZone ? "with" : "without";
  return column("timestamp", `timestamp(${digits}) ${zone} time zone`, { precision });
}

function enumeration<Label extends string>(name: string, values: readonly Label[]): Column<Label> {
  const valid = typeof name === "string" && Array.isArray(values) && values.length > 0 &&
    values.every((value) => typeof value === "string") && new Set(values).size === values.length;
  if (!valid) {
    throw new TypeError(
      `Cannot define enum "${name}": it needs a name and distinct labels, received ${
        JSON.stringify(values)
      }`,
    );
  }
  return column("enum", name, { enumName: name, enumValues: Object.freeze([...values]) });
}

function jsonb<Value>(options: JsonOptions<Value> = {}): Column<Value, "json"> {
  const { validator } = options;
  const valid = validator === undefined
    ? !("~standard" in options) && typeof options === "object"
    : typeof validator === "function" || Object(validator)["~standard"];
  if (!valid) {
    throw new TypeError(
      "Cannot define jsonb column: it takes { validator }, a function or a Standard Schema",
    );
  }
  assertKnownOptions("define jsonb column", options, ["validator"]);
  return column("jsonb", "jsonb", { validator });
}

function tenant<T extends Table>(tenants: T, options?: KeyOptions): Column<KeyValue<T>, "tenant"> {
  if (!isTable(tenants) || tenants.primaryKey.length !== 1) {
    throw new TypeError(
      "Cannot define tenant column: it needs a table whose primary key is one column",
    );
  }
  assertKnownOptions("define tenant column", options ?? {}, KEY_OPTIONS);
  const key = tenants.columns[tenants.primaryKey[0]].meta;
  const plain = key.kind === "serial" ? "integer" : key.kind === "bigserial" ? "bigint" : undefined;
  const { length, precision, scale, enumName, enumValues } = key;
  return column(plain ?? key.kind, plain ?? key.sqlType, {
    ...{ length, precision, scale, enumName, enumValues },
    tenant: true,
    references: { ...options, table: () => tenants },
  });
}

export const columnBuilders: ColumnBuilders = {
  text: () => column("text", "text"),
  varchar: (length) =>
    column("varchar", `character varying(${inRange("length", length, 1, 10485760)})`, { length }),
  email: () => column("email", "text"),
  uuid: () => column("uuid", "uuid"),
  smallint: () => column("smallint", "smallint"),
  integer: () => column("integer", "integer"),
  bigint: () => column("bigint", "bigint"),
  serial: () => column("serial", "serial", { hasDefault: true }),
  bigserial: () => column("bigserial", "bigserial", { hasDefault: true }),
  decimal,
  real: () => column("real", "real"),
  doublePrecision: () => column("doublePrecision", "double precision"),
  timestamp,
  date: () => column("date", "date"),
  time: () => column("time", "time without time zone"),
  boolean: () => column("boolean", "boolean"),
  jsonb,
  bytea: () => column("bytea", "bytea"),
  textArray: () => column("textArray", "text[]"),
  integerArray: () => column("integerArray", "integer[]"),
  enum: enumeration,
  custom: (sqlType) => column("custom", sqlType),
  tenant,
};
