// Describes a live database as a snapshot, and lists what a snapshot cannot hold.
import { Buffer } from "node:buffer";
import { canonicalType, SERIAL_TYPES } from "../column_types.ts";
import { POLICY_NAME } from "../plan/policies.ts";
import { LIVE_TRIGGERS, NOTIFY_FUNCTION } from "../plan/triggers.ts";
import { HISTORY_TABLE } from "../run/history.ts";
import type { Session } from "../run/session.ts";
import {
  type ColumnSnapshot,
  compact,
  type ConstraintSnapshot,
  named,
  type Snapshot,
  SNAPSHOT_VERSION,
  type TableSnapshot,
} from "../snapshot.ts";
import {
  type CatalogColumn,
  type CatalogConstraint,
  type CatalogIndex,
  type CatalogTable,
  readCatalog,
} from "./catalog.ts";
import { RECORD_TABLE } from "./record.ts";

export interface LiveSchema {
  snapshot: Snapshot;
  /** What is in the database and not in the snapshot, such as "the view totals". */
  extras: string[];
}

const ACTIONS: Record<string, string | undefined> = {
  c: "cascade",
  r: "restrict",
  n: "set null",
  d: "set default",
};

/** Stands for a policy or triggers that are damaged. It equals nothing that a schema declares. */
const DAMAGED = "";

function columnOf(column: CatalogColumn): ColumnSnapshot {
  const serial = column.serial && SERIAL_TYPES.has(column.type);
  return compact({
    name: column.name,
    type: column.enum ?? canonicalType(column.type),
    enum: column.enum !== null,
    serial,
    nullable: column.nullable,
    default: serial || column.generated ? undefined : column.default ?? undefined,
  });
}

function constraintOf(constraint: CatalogConstraint): ConstraintSnapshot | undefined {
  const { name, type, table } = constraint;
  const columns = constraint.columns ?? [];
  if (!constraint.plain) return undefined;
  if (type === "p") return { kind: "primaryKey", name, columns };
  if (type === "u") return { kind: "unique", name, columns };
  if (type === "c") return { kind: "check", name, expression: constraint.expression! };
  if (type !== "f" || table === null) return undefined;
  return compact({
    kind: "foreignKey",
    name,
    columns,
    table,
    references: constraint.references!,
    onDelete: ACTIONS[constraint.onDelete],
    onDeleteColumns: constraint.onDeleteColumns ?? undefined,
    onUpdate: ACTIONS[constraint.onUpdate],
  });
}

function indexOf(index: CatalogIndex): ConstraintSnapshot | undefined {
  if (!index.plain) return undefined;
  return compact({
    kind: "index",
    name: index.name,
    columns: index.columns!,
    unique: index.unique,
    using: index.using === "btree" ? undefined : index.using,
    where: index.where ?? undefined,
  });
}

function policyOf(table: CatalogTable): TableSnapshot["policy"] {
  const policy = named(table.policies, POLICY_NAME);
  if (!policy) return undefined;
  if (!policy.plain || !table.rowSecurity || !table.forced) return { using: DAMAGED };
  return compact({ using: policy.using ?? DAMAGED, check: policy.check ?? undefined });
}

function liveOf(table: CatalogTable): TableSnapshot["live"] {
  const triggers = table.triggers.filter(({ name }) => named(LIVE_TRIGGERS, name));
  if (triggers.length === 0) return undefined;
  const { argument } = triggers[0];
  const working = triggers.filter((trigger) => trigger.enabled && trigger.argument === argument);
  if (working.length < LIVE_TRIGGERS.length) return { tenant: DAMAGED };
  // Each argument ends in a zero byte.
  return { tenant: Buffer.from(argument, "hex").toString().slice(0, -1) || null };
}

function extrasOf(table: CatalogTable): string[] {
  const { name } = table;
  const extras = table.special ? [`the partitioning, inheritance or logging of ${name}`] : [];
  if (table.rowSecurity && table.policies.length === 0) {
    extras.push(`row-level security on ${name}`);
  }
  for (const column of table.columns) {
    const target = `${name}.${column.name}`;
    if (column.generated) extras.push(`the expression that generates ${target}: ${column.default}`);
    if (column.identity === "a") extras.push(`GENERATED ALWAYS on the identity ${target}`);
    if (column.collated) extras.push(`the collation of ${target}`);
  }
  return [
    ...extras,
    ...table.constraints.filter((item) => !constraintOf(item))
      .map((item) => `the constraint ${item.name} on ${name}: ${item.definition}`),
    ...table.indexes.filter((item) => !indexOf(item))
      .map((item) => `the index ${item.name} on ${name}: ${item.definition}`),
    ...table.policies.filter((item) => item.name !== POLICY_NAME)
      .map((item) => `the policy ${item.name} on ${name}`),
    ...table.triggers.filter((item) => !named(LIVE_TRIGGERS, item.name))
      .map((item) => `the trigger ${item.name} on ${name}`),
  ];
}

function tableOf(table: CatalogTable): TableSnapshot {
  return compact({
    name: table.name,
    columns: table.columns.map(columnOf),
    constraints: [...table.constraints.map(constraintOf), ...table.indexes.map(indexOf)]
      .filter((constraint) => constraint !== undefined),
    policy: policyOf(table),
    live: liveOf(table),
  });
}

export async function introspect(session: Session): Promise<LiveSchema> {
  const catalog = await readCatalog(session);
  const tables = catalog.tables.filter(({ name }) =>
    name !== HISTORY_TABLE && name !== RECORD_TABLE
  );
  const others = catalog.others.filter(({ name }) => name !== NOTIFY_FUNCTION);
  return {
    snapshot: { version: SNAPSHOT_VERSION, enums: catalog.enums, tables: tables.map(tableOf) },
    extras: [...tables.flatMap(extrasOf), ...others.map(({ kind, name }) => `the ${kind} ${name}`)],
  };
}
