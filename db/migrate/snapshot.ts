// The snapshot format. Every name in it is a database name, and every expression is SQL.

/** The version of the snapshots that this release writes, and the newest that it reads. */
export const SNAPSHOT_VERSION = 1;

/** A database schema as plain JSON. Migrations are the difference between two of them. */
export interface Snapshot {
  /** The version of the format. */
  readonly version: number;
  /** The enum types, sorted by name. */
  readonly enums: readonly EnumSnapshot[];
  /** The tables, sorted by name. */
  readonly tables: readonly TableSnapshot[];
}

/** An enum type. */
export interface EnumSnapshot {
  /** The type's name. */
  readonly name: string;
  /** Its labels, in sort order. */
  readonly values: readonly string[];
}

/** A table with all that is attached to it. */
export interface TableSnapshot {
  /** The table's name. */
  readonly name: string;
  /** The names that it may have had before. */
  readonly renamedFrom?: readonly string[];
  /** Its columns, in the order of their declaration. */
  readonly columns: readonly ColumnSnapshot[];
  /** Its keys, checks and indexes. */
  readonly constraints: readonly ConstraintSnapshot[];
  /** Its forced row-level security policy. */
  readonly policy?: PolicySnapshot;
  /** Present when writes send notifications; `tenant` is the column that they report. */
  readonly live?: { readonly tenant: string | null };
}

/** A row-level security policy. */
export interface PolicySnapshot {
  /** Which rows are seen. */
  readonly using: string;
  /** Which rows may be written, where that is fewer than are seen. */
  readonly check?: string;
}

/** A column. */
export interface ColumnSnapshot {
  /** The column's name. */
  readonly name: string;
  /** Its key in TypeScript, where that differs. It makes a change of casing a rename. */
  readonly field?: string;
  /** The names that it may have had before. */
  readonly renamedFrom?: readonly string[];
  /** Its type, such as `varchar(20)`; with `enum`, the name of the enum type. */
  readonly type: string;
  /** Whether `type` names an enum. */
  readonly enum?: boolean;
  /** Whether a sequence numbers the rows. */
  readonly serial?: boolean;
  /** Whether it may hold null. */
  readonly nullable?: boolean;
  /** Its default expression. */
  readonly default?: string;
}

/** A key, a check or an index. */
export type ConstraintSnapshot = KeySnapshot | ForeignKeySnapshot | CheckSnapshot | IndexSnapshot;

/** A primary key or a unique constraint. */
export interface KeySnapshot {
  /** Which of the two it is. */
  readonly kind: "primaryKey" | "unique";
  /** The constraint's name. */
  readonly name: string;
  /** Its columns. */
  readonly columns: readonly string[];
}

/** A foreign key. */
export interface ForeignKeySnapshot {
  /** Tells it from other constraints. */
  readonly kind: "foreignKey";
  /** The constraint's name. */
  readonly name: string;
  /** The referring columns. */
  readonly columns: readonly string[];
  /** The table that they refer to. */
  readonly table: string;
  /** The columns that they refer to. */
  readonly references: readonly string[];
  /** `cascade`, `restrict`, `set null` or `set default`. Absent for `no action`. */
  readonly onDelete?: string;
  /** The columns that `set null` or `set default` changes, where that is not all of them. */
  readonly onDeleteColumns?: readonly string[];
  /** As `onDelete`, for a change of the key. */
  readonly onUpdate?: string;
}

/** A check constraint. */
export interface CheckSnapshot {
  /** Tells it from other constraints. */
  readonly kind: "check";
  /** The constraint's name. */
  readonly name: string;
  /** The condition. */
  readonly expression: string;
}

/** An index. */
export interface IndexSnapshot {
  /** Tells it from constraints. */
  readonly kind: "index";
  /** The index's name. */
  readonly name: string;
  /** Its columns. */
  readonly columns: readonly string[];
  /** Whether it refuses duplicates. */
  readonly unique?: boolean;
  /** Its method. Absent for `btree`. */
  readonly using?: string;
  /** The condition of a partial index. */
  readonly where?: string;
}

export const EMPTY_SNAPSHOT: Snapshot = { version: SNAPSHOT_VERSION, enums: [], tables: [] };

/** Finds a member of one of a snapshot's lists. */
export function named<T extends { readonly name: string }>(
  items: readonly T[] | undefined,
  name: string | undefined,
): T | undefined {
  return items?.find((item) => item.name === name);
}

/** Orders by code unit, which is the same in every locale. */
export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return a.name < b.name ? -1 : a.name > b.name ? 1 : 0;
}

/** Leaves out the members that say nothing, so that a value equals its own JSON. */
export function compact<const T extends object>(value: T): T {
  const entries = Object.entries(value).filter(([, member]) =>
    member !== undefined && member !== false
  );
  return Object.fromEntries(entries) as T;
}

/** The SQL expression inside a check or a partial index. */
export function conditionOf(constraint: ConstraintSnapshot): string | undefined {
  if (constraint.kind === "check") return constraint.expression;
  return constraint.kind === "index" ? constraint.where : undefined;
}
