import { type AnyColumn, Column } from "./column.ts";
import type {
  CheckDefinition,
  ForeignKeyDefinition,
  IndexDefinition,
  UniqueDefinition,
} from "./constraints.ts";
import { assertKnownOptions } from "./known_options.ts";

/** A table's columns by field name. */
export type Columns = Record<string, AnyColumn>;

/** What a table has besides its columns. */
export interface TableOptions<Field extends string = string> {
  /** The primary key's fields in order, in place of `.primaryKey()` on each. */
  readonly primaryKey?: readonly Field[];
  /** The primary key's name. By default `<table>_pkey`. */
  readonly primaryKeyName?: string;
  /** Made with `d.unique`. */
  readonly uniques?: readonly UniqueDefinition<Field>[];
  /** Made with `d.index`. */
  readonly indexes?: readonly IndexDefinition<Field>[];
  /** Made with `d.check`. */
  readonly checks?: readonly CheckDefinition[];
  /** Made with `d.foreignKey`. */
  readonly foreignKeys?: readonly ForeignKeyDefinition<Field>[];
  /** Whether every write notifies live queries. */
  readonly live?: boolean;
  /** Whether all tenants see the table although it refers to a tenant's rows. */
  readonly shared?: boolean;
  /** The table's earlier name, so that migrations keep its data. */
  readonly renamedFrom?: string;
}

/** A table, such as `Table<"tags", { id: Column<number, "primary">; label: Column<string> }>`. */
export interface Table<out Name extends string = string, out Fields extends Columns = Columns> {
  /** The name in the database. */
  readonly name: Name;
  /** The columns by field name. */
  readonly columns: Fields;
  /** The primary key's fields. Empty if it has none. */
  readonly primaryKey: readonly string[];
  /** The options as given. */
  readonly options: TableOptions;
}

/** The fields that have one of the given traits. */
export type FieldsWith<Fields extends Columns, Trait extends string> = {
  [Field in keyof Fields]: [Fields[Field]["$traits"] & Trait] extends [never] ? never : Field;
}[keyof Fields];

/** A row as the database client returns it, hidden columns included. */
export type Row<T extends Table> = { [Field in keyof T["columns"]]: T["columns"][Field]["$value"] };

/** The fields that an insert may leave out. */
export type OptionalFields<T extends Table> = FieldsWith<
  T["columns"],
  "default" | "nullable" | "tenant"
>;

/** The values of a new row. */
export type Insert<T extends Table> =
  & { [Field in Exclude<keyof T["columns"], OptionalFields<T>>]: T["columns"][Field]["$value"] }
  & { [Field in OptionalFields<T>]?: T["columns"][Field]["$value"] | undefined };

/** The values that change in a row. */
export type Update<T extends Table> = {
  [Field in keyof T["columns"]]?: T["columns"][Field]["$value"] | undefined;
};

const OPTIONS = [
  "primaryKey",
  "primaryKeyName",
  "uniques",
  "indexes",
  "checks",
  "foreignKeys",
  "live",
  "shared",
  "renamedFrom",
];
const RESERVED_FIELDS = ["AND", "OR", "NOT", "__proto__"];

/** Whether a value was made by `d.table`. */
export function isTable(value: unknown): value is Table {
  const table = value as Partial<Table> | null | undefined;
  return typeof table?.name === "string" && Array.isArray(table.primaryKey);
}

/** Defines a table. Throws if the options name a field that it lacks. */
export function table<Name extends string, Fields extends Columns>(
  name: Name,
  columns: Fields,
  options: TableOptions<NoInfer<keyof Fields & string>> = {},
): Table<Name, Fields> {
  const refuse = (problem: string): never => {
    throw new TypeError(`Cannot define table "${name}": ${problem}`);
  };
  if (typeof name !== "string" || name === "") refuse("its name must be a non-empty string");
  assertKnownOptions(`define table "${name}"`, options, OPTIONS);
  const fields = Object.keys(columns);
  for (const field of fields) {
    if (RESERVED_FIELDS.includes(field)) refuse(`"${field}" is reserved and cannot be a field`);
    if (!(columns[field] instanceof Column)) {
      refuse(`"${field}" must be a column such as d.text(), received ${typeof columns[field]}`);
    }
  }

  const marked = fields.filter((field) => columns[field].meta.primaryKey);
  const primaryKey: readonly string[] = options.primaryKey ?? marked;
  const lists = [options.uniques, options.indexes, options.foreignKeys].flatMap((keys) =>
    keys ?? []
  ).map((key) => key.fields);
  if (lists.some((list) => list.length === 0)) refuse("a key or an index must have a field");
  for (const field of [primaryKey, ...lists].flat()) {
    if (!fields.includes(field)) {
      refuse(`keys and indexes must name its fields, received "${field}"`);
    }
  }
  for (const field of marked) {
    if (!primaryKey.includes(field)) refuse(`the primaryKey option must list "${field}" too`);
  }
  for (const field of primaryKey) {
    if (columns[field].meta.nullable) refuse(`the primary key's "${field}" must not be nullable`);
  }
  const tenants = fields.filter((field) => columns[field].meta.tenant);
  if (tenants.length > 1) refuse(`it can have one tenant column, received ${tenants.join(", ")}`);
  if (tenants.length > 0 && options.shared) refuse("a shared table cannot have a tenant column");
  return Object.freeze({ name, columns, primaryKey, options });
}
