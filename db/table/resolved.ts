// What `resolveSchema` makes of the definitions: the one description of the database that the
// client and the migrations share.
import type { ColumnMeta } from "./column.ts";
import type { IndexMethod, ReferentialAction } from "./constraints.ts";
import type { Table } from "./table.ts";

export interface ResolvedColumn {
  /** The name in TypeScript. */
  readonly field: string;
  /** The name in the database, and the same quoted. */
  readonly name: string;
  readonly quoted: string;
  /** The type for DDL: `meta.sqlType`, with an enum's name quoted. */
  readonly type: string;
  /** The default as SQL. A serial has none. */
  readonly default: string | undefined;
  /** The database names that it may have had: `renamedFrom` with the casing, and as written. */
  readonly renamedFrom: readonly string[];
  readonly meta: ColumnMeta;
}

/** A primary key or a unique constraint. */
export interface ResolvedKey {
  readonly name: string;
  readonly columns: readonly ResolvedColumn[];
}

export interface ResolvedIndex extends ResolvedKey {
  readonly unique: boolean;
  readonly using: IndexMethod;
  /** The condition of a partial index, as SQL. */
  readonly where: string | undefined;
}

export interface ResolvedCheck {
  readonly name: string;
  readonly expression: string;
  /** Set if it was declared on a column. */
  readonly column?: ResolvedColumn;
}

/** Says that `columns` of one table equal `targetColumns` of `target`. */
export interface Link {
  readonly columns: readonly ResolvedColumn[];
  readonly target: ResolvedTable;
  readonly targetColumns: readonly ResolvedColumn[];
}

export interface ResolvedForeignKey extends Link {
  readonly name: string;
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
  /**
   * The columns as declared. Between two tables with tenant columns, `columns` starts with the
   * tenant column too, and `ON DELETE SET NULL` or `SET DEFAULT` must list only these.
   */
  readonly declaredColumns: readonly ResolvedColumn[];
}

/** With `through`, the link leads to the join table, and `through` from there to the related one. */
export interface ResolvedRelation extends Link {
  readonly name: string;
  readonly kind: "one" | "many";
  readonly through: Link | undefined;
  /** The table whose rows the relation gives. */
  readonly related: ResolvedTable;
}

/** How a row belongs to a tenant. */
export type Tenancy =
  /** `column` holds the tenant's id. `root` is the tenants' own table. */
  | { readonly kind: "root" | "column"; readonly column: ResolvedColumn }
  /** The row belongs to the tenant of a row that it refers to by any of `links`. Never cyclic. */
  | { readonly kind: "parent"; readonly links: readonly Link[] };

export interface ResolvedTable {
  /** The name on the client, as in `db.<key>`. */
  readonly key: string;
  /** The name in the database, and the same quoted. */
  readonly name: string;
  readonly quoted: string;
  /** Has `options.live` and `options.renamedFrom`. */
  readonly definition: Table;
  readonly columns: readonly ResolvedColumn[];
  readonly fields: ReadonlyMap<string, ResolvedColumn>;
  readonly primaryKey: ResolvedKey | undefined;
  /** Includes those that foreign keys between tenant tables need. */
  readonly uniques: ResolvedKey[];
  readonly indexes: ResolvedIndex[];
  /** Includes those of email columns. */
  readonly checks: ResolvedCheck[];
  /** From columns, table options and relations. */
  readonly foreignKeys: ResolvedForeignKey[];
  /** Every reference as declared, with a constraint or without. */
  readonly links: Link[];
  readonly relations: Map<string, ResolvedRelation>;
  /** Undefined if all tenants share the table. */
  tenancy: Tenancy | undefined;
}

export interface ResolvedSchema {
  /** By the name on the client, in the order given. */
  readonly tables: ReadonlyMap<string, ResolvedTable>;
  /** Labels by type name. */
  readonly enums: ReadonlyMap<string, readonly string[]>;
  /** The table that tenant columns refer to. */
  readonly tenants: ResolvedTable | undefined;
}

export function refuseTable(table: { name: string }, problem: string): never {
  throw new TypeError(`Cannot use table "${table.name}": ${problem}`);
}

export function namesOf(columns: readonly ResolvedColumn[]): string[] {
  return columns.map((column) => column.name);
}

/** Whether two lists hold the same columns, in any order. */
export function sameColumns(a: readonly ResolvedColumn[], b: readonly ResolvedColumn[]): boolean {
  return a.length === b.length && a.every((column) => b.includes(column));
}

/** The primary key, unique constraints and unique indexes that cover every row. */
export function uniqueKeysOf(table: ResolvedTable): ResolvedKey[] {
  const indexes = table.indexes.filter((index) => index.unique && index.where === undefined);
  return [...table.primaryKey ? [table.primaryKey] : [], ...table.uniques, ...indexes];
}

/** Whether the link's values can match only one row of its target, of whatever tenant. */
export function leadsToOneRow({ target, targetColumns }: Link): boolean {
  return uniqueKeysOf(target).some((key) =>
    key.columns.every((column) => targetColumns.includes(column))
  );
}

/** The table's `d.tenant` column, if it has one. */
export function tenantColumnOf(table: ResolvedTable): ResolvedColumn | undefined {
  return table.columns.find(({ meta }) => meta.tenant);
}
