import type { SqlFragment } from "../sql/mod.ts";
import { KEY_OPTIONS, type ReferenceOptions, type TableRef } from "./constraints.ts";
import type { JsonValidator } from "./json_validator.ts";
import { assertKnownOptions } from "./known_options.ts";

/** The builder that made a column. */
export type ColumnKind =
  | "text"
  | "varchar"
  | "email"
  | "uuid"
  | "smallint"
  | "integer"
  | "bigint"
  | "serial"
  | "bigserial"
  | "decimal"
  | "real"
  | "doublePrecision"
  | "timestamp"
  | "date"
  | "time"
  | "boolean"
  | "jsonb"
  | "bytea"
  | "textArray"
  | "integerArray"
  | "enum"
  | "custom";

/** What the type system knows of a column besides its value. */
export type ColumnTrait =
  | "nullable"
  | "default"
  | "primary"
  | "hidden"
  | "readOnly"
  | "tenant"
  | "decimal"
  | "json";

/** A column's definition, as plain data. */
export interface ColumnMeta {
  /** The builder that made it. A tenant column has the kind of the key that it refers to. */
  readonly kind: ColumnKind;
  /** The type as Postgres's `format_type` prints it, or `serial`. An enum's name is unquoted. */
  readonly sqlType: string;
  /** Whether it may hold NULL. */
  readonly nullable: boolean;
  /** Whether `.primaryKey()` was called. `Table.primaryKey` has the whole key. */
  readonly primaryKey: boolean;
  /** Whether it has a unique constraint of its own. */
  readonly unique: boolean;
  /** Whether it has an index of its own. */
  readonly index: boolean;
  /** Whether the HTTP API never shows, filters or writes it. */
  readonly hidden: boolean;
  /** Whether the HTTP API never writes it. */
  readonly readOnly: boolean;
  /** Whether it holds the row's tenant. */
  readonly tenant: boolean;
  /** Whether the database fills it in: it has a default or is a serial. */
  readonly hasDefault: boolean;
  /** What `.defaultValue()` was given. */
  readonly defaultValue?: unknown;
  /** The conditions given to `.check()`. */
  readonly checks: readonly SqlFragment[];
  /** The database name, when set by hand. */
  readonly name?: string;
  /** The earlier field name or database name. */
  readonly renamedFrom?: string;
  /** The foreign key, if any. */
  readonly references?: ReferenceOptions & { readonly table: TableRef };
  /** The most code points that a varchar holds. */
  readonly length?: number;
  /** A decimal's digits, or a timestamp's fractional digits. */
  readonly precision?: number;
  /** A decimal's digits after the point. */
  readonly scale?: number;
  /** An enum's type name. */
  readonly enumName?: string;
  /** An enum's labels, in order. */
  readonly enumValues?: readonly string[];
  /** A jsonb column's validator. */
  readonly validator?: JsonValidator<unknown>;
}

/** Any column, whatever its type. */
export interface AnyColumn {
  /** The definition. */
  readonly meta: ColumnMeta;
  /** Type only: the value in a row. */
  readonly $value: unknown;
  /** Type only: the union of its traits. */
  readonly $traits: string;
}

/**
 * A column that holds a `Value`, such as `Column<string, "primary" | "default">`.
 * Each modifier returns a new column.
 */
export class Column<out Value, Traits extends ColumnTrait = never> {
  /** The definition. */
  readonly meta: ColumnMeta;
  /** Type only: the value in a row. */
  declare readonly $value: "nullable" extends Traits ? Value | null : Value;
  /** Type only: the union of its traits. */
  declare readonly $traits: Traits;

  /** Wraps a definition. The builders of `d` call this. */
  constructor(meta: ColumnMeta) {
    this.meta = Object.freeze(meta);
  }

  #with<Next extends ColumnTrait>(changes: Partial<ColumnMeta>): Column<Value, Next> {
    return new Column({ ...this.meta, ...changes });
  }

  /** Adds the column to the primary key. */
  primaryKey(): Column<Value, Traits | "primary"> {
    return this.#with({ primaryKey: true });
  }

  /** Adds a unique constraint. */
  unique(): Column<Value, Traits> {
    return this.#with({ unique: true });
  }

  /** Refuses NULL, as every column does unless it is `.nullable()`. */
  notNull(): Column<Value, Exclude<Traits, "nullable">> {
    return this.#with({ nullable: false });
  }

  /** Allows NULL, and lets an insert leave the column out. */
  nullable(): Column<Value, Traits | "nullable"> {
    return this.#with({ nullable: true });
  }

  /**
   * Sets the default. A `sql` fragment is an expression, and so is a string such as `"now()"` on a
   * column that is not text. Anything else is a literal.
   */
  defaultValue(value: Value | string | SqlFragment | null): Column<Value, Traits | "default"> {
    if (value === undefined) {
      throw new TypeError("Cannot set default: it must be a value or SQL, received undefined");
    }
    return this.#with({ hasDefault: true, defaultValue: value });
  }

  /** Adds an index on this column alone. */
  index(): Column<Value, Traits> {
    return this.#with({ index: true });
  }

  /** Adds a check constraint. The condition uses database names. */
  check(condition: SqlFragment): Column<Value, Traits> {
    return this.#with({ checks: [...this.meta.checks, condition] });
  }

  /** Adds a foreign key, to the table's primary key unless `column` names another field. */
  references(table: TableRef, options: ReferenceOptions = {}): Column<Value, Traits> {
    assertKnownOptions("define foreign key", options, [...KEY_OPTIONS, "column"]);
    return this.#with({ references: { ...options, table } });
  }

  /** Keeps the column out of the HTTP API. The database client still reads and writes it. */
  hidden(): Column<Value, Traits | "hidden"> {
    return this.#with({ hidden: true });
  }

  /** Lets the HTTP API show the column but not write it. The database client still writes it. */
  readOnly(): Column<Value, Traits | "readOnly"> {
    return this.#with({ readOnly: true });
  }

  /** Sets the database name, whatever the casing. */
  named(name: string): Column<Value, Traits> {
    return this.#with({ name });
  }

  /** Tells migrations the earlier field name or database name, so that the data is kept. */
  renamedFrom(name: string): Column<Value, Traits> {
    return this.#with({ renamedFrom: name });
  }
}
