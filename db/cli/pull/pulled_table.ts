// A live table with the names that it will have in TypeScript.
import {
  type ForeignKeySnapshot,
  type KeySnapshot,
  named,
  type Snapshot,
  type TableSnapshot,
} from "../../migrate/snapshot.ts";
import type { Casing } from "../../table/names.ts";
import { camelCase, fieldFor, Names, oneOrList } from "./source_text.ts";
import type { PulledTenancy } from "./tenancy.ts";

/** What `db` has besides its tables. */
const CLIENT_MEMBERS = [
  "close",
  "isHealthy",
  "pool",
  "primary",
  "query",
  "queryFn",
  "snapshot",
  "then",
  "transaction",
  "unscoped",
  "withTenant",
];

export class PulledTable {
  readonly live: TableSnapshot;
  readonly variable: string;
  /** Fields and relations share one namespace. */
  readonly members: Names = Names.forFields();
  readonly primaryKey: KeySnapshot | undefined;
  /** Those that a definition can express. */
  readonly foreignKeys: PulledKey[] = [];
  /** The key that `d.tenant` declares. */
  tenantKey: PulledKey | undefined;
  /** Whether it refers to a tenant's rows without belonging to that tenant. */
  isShared = false;
  readonly #fields: Map<string, string>;

  constructor(live: TableSnapshot, variable: string, casing: Casing) {
    this.live = live;
    this.variable = variable;
    this.primaryKey = live.constraints.find((item): item is KeySnapshot =>
      item.kind === "primaryKey"
    );
    this.#fields = new Map(
      live.columns.map(({ name }) => [name, this.members.take(fieldFor(name, casing))]),
    );
  }

  fieldsOf(columns: readonly string[]): string[] {
    return columns.map((column) => this.#fields.get(column)!);
  }

  isUnique(columns: readonly string[]): boolean {
    return this.live.constraints.some((item) =>
      (item.kind === "primaryKey" || item.kind === "unique" ||
        (item.kind === "index" && item.unique && !item.where)) &&
      item.columns.every((column) => columns.includes(column))
    );
  }
}

export interface PulledKey {
  key: ForeignKeySnapshot;
  target: PulledTable;
}

/** The fields that a key refers to, unless they are the primary key, which is the default. */
export function referencedFields({ key, target }: PulledKey): string[] | undefined {
  const isPrimary = oneOrList(key.references) === oneOrList(target.primaryKey?.columns ?? []);
  return isPrimary ? undefined : target.fieldsOf(key.references);
}

function obstacleTo(key: ForeignKeySnapshot, table: PulledTable): string | undefined {
  if (key.onDeleteColumns) return "it resets only some of its columns";
  const hasRequired = key.columns.some((name) => !named(table.live.columns, name)?.nullable);
  if (hasRequired && [key.onDelete, key.onUpdate].includes("set null")) {
    return "it sets a required column to null";
  }
  const twin = table.foreignKeys.find(({ key: other }) =>
    other.table === key.table &&
    oneOrList([...other.columns].sort()) === oneOrList([...key.columns].sort())
  );
  return twin && `it repeats ${twin.key.name}`;
}

export function nameTables(
  snapshot: Snapshot,
  casing: Casing,
  tenancy: PulledTenancy | undefined,
  omit: (description: string) => void,
): PulledTable[] {
  const variables = Names.forVariables([
    ...CLIENT_MEMBERS,
    ...Object.getOwnPropertyNames(Object.prototype),
  ]);
  const tables = snapshot.tables.map((table) => {
    const name = camelCase(table.name);
    return new PulledTable(table, variables.take(name, `${name}Table`), casing);
  });
  for (const table of tables) {
    for (const key of table.live.constraints) {
      if (key.kind !== "foreignKey") continue;
      const target = tables.find(({ live }) => live.name === key.table);
      const obstacle = target ? obstacleTo(key, table) : `${key.table} is not among the tables`;
      if (target && !obstacle) table.foreignKeys.push({ key, target });
      else omit(`the foreign key ${key.name} on ${table.live.name}: ${obstacle}`);
    }
    table.tenantKey = table.foreignKeys.find(({ key }) =>
      key.table === tenancy?.root && key.columns.join() === tenancy.columns.get(table.live.name)
    );
    table.isShared = tenancy?.rowLevelSecurity === true && !table.live.policy &&
      !table.tenantKey && table.foreignKeys.some(({ target }) => target.live.policy);
  }
  return tables;
}
