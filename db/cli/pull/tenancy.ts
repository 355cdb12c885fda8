// Recognises the tenancy that Weft gave a database, so that pulled definitions keep it.
import {
  type ConstraintSnapshot,
  type ForeignKeySnapshot,
  named,
  type Snapshot,
  type TableSnapshot,
} from "../../migrate/snapshot.ts";
import { namesIn } from "../../migrate/tokens.ts";
import { objectName } from "../../table/names.ts";

export interface PulledTenancy {
  /** The tenants' own table. */
  root: string;
  /** The tenant column of each table that has one. */
  columns: ReadonlyMap<string, string>;
  rowLevelSecurity: boolean;
}

const foreignKeysOf = (table: TableSnapshot) =>
  table.constraints.filter((item) => item.kind === "foreignKey");

/** A key that was declared without the tenant column is named without it. */
const wasWidened = (table: TableSnapshot, { name, columns }: ForeignKeySnapshot) =>
  columns.length > 1 && name === objectName(table.name, columns.slice(1), "fkey");

/** The column that the table's policy, triggers or tenant index names. */
function markedColumn(table: TableSnapshot): string | undefined {
  const words = namesIn(table.policy?.using);
  if (words.includes("nullif")) return words[words.indexOf("or") + 1];
  return table.live?.tenant ||
    table.columns.find(({ name }) =>
      named(table.constraints, objectName(table.name, [name], "tenant_idx"))
    )?.name;
}

/** The table whose primary key the column copies, as `d.tenant` does. */
function tenantsOf(table: TableSnapshot, column: string, { tables }: Snapshot): string | undefined {
  return foreignKeysOf(table).find((key) => {
    const target = named(tables, key.table);
    const primaryKey = target?.constraints.find((item) => item.kind === "primaryKey");
    return target !== table && key.columns.length === 1 && key.columns[0] === column &&
      primaryKey?.kind === "primaryKey" && primaryKey.columns.join() === key.references[0] &&
      named(target?.columns, key.references[0])?.type === named(table.columns, column)?.type;
  })?.table;
}

/** Undefined unless Weft's own objects point to exactly one table of tenants. */
export function tenancyOf(snapshot: Snapshot): PulledTenancy | undefined {
  const columns = new Map<string, string>();
  const roots = new Set<string>();
  for (const table of snapshot.tables) {
    const column = markedColumn(table);
    const root = column && tenantsOf(table, column, snapshot);
    if (!root) continue;
    columns.set(table.name, column);
    roots.add(root);
  }
  if (roots.size !== 1) return undefined;
  const [root] = roots;
  // A name is too little to go by alone, but it does tell which other columns hold the tenant.
  for (const table of snapshot.tables) {
    for (const key of foreignKeysOf(table).filter((key) => wasWidened(table, key))) {
      const ends = [[table.name, key.columns[0]], [key.table, key.references[0]]];
      for (const [name, column] of ends) {
        const end = named(snapshot.tables, name);
        if (end && !columns.has(name) && tenantsOf(end, column, snapshot) === root) {
          columns.set(name, column);
        }
      }
    }
  }
  return { root, columns, rowLevelSecurity: snapshot.tables.some(({ policy }) => policy) };
}

/** The snapshot as it is declared: the tenant column joins a key between tenant tables by itself. */
export function withoutTenantInKeys(snapshot: Snapshot, { columns }: PulledTenancy): Snapshot {
  function declared(table: TableSnapshot, key: ConstraintSnapshot): ConstraintSnapshot {
    if (key.kind !== "foreignKey" || key.columns.length === 1) return key;
    const [[own, ...rest], [theirs, ...references]] = [key.columns, key.references];
    const sparesTenant = !key.onUpdate?.startsWith("set") &&
      (!key.onDelete?.startsWith("set") || key.onDeleteColumns?.join() === rest.join());
    if (own !== columns.get(table.name) || theirs !== columns.get(key.table) || !sparesTenant) {
      return key;
    }
    return { ...key, columns: rest, references, onDeleteColumns: undefined };
  }
  const tables = snapshot.tables.map((table) => ({
    ...table,
    constraints: table.constraints.map((key) => declared(table, key)),
  }));
  return { ...snapshot, tables };
}
