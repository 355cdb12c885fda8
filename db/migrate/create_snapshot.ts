import type { Casing } from "../table/names.ts";
import type { Tables } from "../table/relation.ts";
import { resolveSchema } from "../table/resolve.ts";
import {
  namesOf,
  type ResolvedColumn,
  type ResolvedForeignKey,
  type ResolvedIndex,
  type ResolvedKey,
  type ResolvedTable,
} from "../table/resolved.ts";
import { canonicalType, SERIAL_TYPES } from "./column_types.ts";
import {
  byName,
  type ColumnSnapshot,
  compact,
  type ConstraintSnapshot,
  type KeySnapshot,
  type Snapshot,
  SNAPSHOT_VERSION,
  type TableSnapshot,
} from "./snapshot.ts";
import { tenantPolicy } from "./tenant_policy.ts";

/** Options of {@linkcode createSnapshot}, as `createDb` takes them. */
export interface SnapshotOptions {
  /** How field names become column names. `"snake_case"` by default. */
  readonly casing?: Casing | undefined;
  /** Whether each table that belongs to a tenant gets a forced policy. False by default. */
  readonly rowLevelSecurity?: boolean | undefined;
}

function columnOf(column: ResolvedColumn): ColumnSnapshot {
  const { name, field, meta, renamedFrom } = column;
  const type = meta.enumName ?? canonicalType(meta.sqlType);
  const counter = meta.enumName
    ? undefined
    : [...SERIAL_TYPES].find(([, serial]) => serial === type);
  return compact({
    name,
    field: field === name ? undefined : field,
    renamedFrom: renamedFrom.length > 0 ? renamedFrom : undefined,
    type: counter?.[0] ?? type,
    enum: meta.enumName !== undefined,
    serial: counter !== undefined,
    nullable: meta.nullable && !counter,
    // Postgres does not store a default of NULL.
    default: /^\s*null\s*$/i.test(column.default ?? "") ? undefined : column.default,
  });
}

function keyOf(kind: KeySnapshot["kind"], { name, columns }: ResolvedKey): ConstraintSnapshot {
  return { kind, name, columns: namesOf(columns) };
}

function foreignKeyOf(key: ResolvedForeignKey): ConstraintSnapshot {
  const sparesTenant = key.onDelete.startsWith("set") &&
    key.declaredColumns.length < key.columns.length;
  return compact({
    kind: "foreignKey",
    name: key.name,
    columns: namesOf(key.columns),
    table: key.target.name,
    references: namesOf(key.targetColumns),
    onDelete: key.onDelete === "no action" ? undefined : key.onDelete,
    onDeleteColumns: sparesTenant ? namesOf(key.declaredColumns) : undefined,
    onUpdate: key.onUpdate === "no action" ? undefined : key.onUpdate,
  });
}

function indexOf({ name, columns, unique, using, where }: ResolvedIndex): ConstraintSnapshot {
  const method = using === "btree" ? undefined : using;
  return compact({ kind: "index", name, columns: namesOf(columns), unique, using: method, where });
}

function tableOf(table: ResolvedTable, rowLevelSecurity: boolean): TableSnapshot {
  const { name, primaryKey, tenancy, definition: { options } } = table;
  const tenant = tenancy && tenancy.kind !== "parent" ? tenancy.column.name : null;
  return compact({
    name,
    renamedFrom: options.renamedFrom === undefined ? undefined : [options.renamedFrom],
    columns: table.columns.map(columnOf),
    constraints: [
      ...primaryKey ? [keyOf("primaryKey", primaryKey)] : [],
      ...table.uniques.map((key) => keyOf("unique", key)).sort(byName),
      ...table.checks.map(({ name, expression }) => ({ kind: "check" as const, name, expression })),
      ...table.foreignKeys.map(foreignKeyOf).sort(byName),
      ...table.indexes.map(indexOf),
    ],
    policy: rowLevelSecurity ? tenantPolicy(table) : undefined,
    live: options.live ? { tenant } : undefined,
  });
}

/** Describes `tables` as plain JSON. It is what `db.snapshot` holds, and needs no connection. */
export function createSnapshot(tables: Tables, options: SnapshotOptions = {}): Snapshot {
  const { casing, rowLevelSecurity = false } = options;
  const schema = resolveSchema(tables, { casing });
  return {
    version: SNAPSHOT_VERSION,
    enums: [...schema.enums].map(([name, values]) => ({ name, values: [...values] })).sort(byName),
    tables: [...schema.tables.values()].map((table) => tableOf(table, rowLevelSecurity))
      .sort(byName),
  };
}
