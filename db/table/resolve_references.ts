import { KEY_OPTIONS, listOf, type ReferentialAction, type TableRef } from "./constraints.ts";
import { assertKnownOptions } from "./known_options.ts";
import { objectName } from "./names.ts";
import type { Relation, RelationOptions, Tables } from "./relation.ts";
import {
  leadsToOneRow,
  type Link,
  namesOf,
  refuseTable,
  type ResolvedColumn,
  type ResolvedRelation,
  type ResolvedTable,
  sameColumns,
  tenantColumnOf,
  uniqueKeysOf,
} from "./resolved.ts";
import { isTable } from "./table.ts";

const ACTIONS = ["no action", "restrict", "cascade", "set null", "set default"];

/** One reference, with the options of every place that declares it. */
export interface Reference {
  readonly owner: ResolvedTable;
  readonly link: Link;
  options: RelationOptions;
}

class ReferenceResolver {
  readonly references: Reference[] = [];
  readonly #byName: Map<string, ResolvedTable>;

  constructor(tables: readonly ResolvedTable[]) {
    this.#byName = new Map(tables.map((table) => [table.name, table]));
  }

  tableOf(from: ResolvedTable, ref: TableRef): ResolvedTable {
    const table: unknown = typeof ref === "function" ? ref() : undefined;
    if (!isTable(table)) refuseTable(from, "a reference must be a function such as () => users");
    return this.#byName.get(table.name) ??
      refuseTable(from, `it refers to "${table.name}", which must be in "tables" too`);
  }

  /** Declares that `fields` of `owner` refer to `target`. Gives the link to join them by. */
  add(
    owner: ResolvedTable,
    fields: readonly string[],
    target: ResolvedTable,
    options: RelationOptions,
  ): Link {
    const columns = columnsOf(owner, fields);
    const targetFields = listOf(options.references ?? defaultKey(target));
    const targetColumns = columnsOf(target, targetFields);
    // The tenant column joins a key by itself, so it may be left out of one that has it.
    const tenantAt = targetColumns.findIndex(({ meta }) => meta.tenant);
    if (tenantColumnOf(owner) && tenantAt >= 0 && columns.length === targetColumns.length - 1) {
      targetColumns.splice(tenantAt, 1);
    }
    if (columns.length !== targetColumns.length) {
      refuseTable(
        owner,
        `the key (${fields}) must match a key of "${target.name}", received (${targetFields})`,
      );
    }
    const known = this.references.find(({ link }) =>
      link.target === target && sameColumns(link.columns, columns) &&
      sameColumns(link.targetColumns, targetColumns)
    );
    const link = { columns, target, targetColumns };
    if (known) {
      assertAgreement(known, options);
      known.options = { ...options, ...known.options };
    } else {
      this.references.push({ owner, link, options });
      owner.links.push(link);
    }
    // A key that is unique only within a tenant would join the rows of several under `unscoped`.
    return leadsToOneRow(link) ? link : withTenantColumns(owner, link);
  }

  relation(owner: ResolvedTable, name: string, relation: Relation): ResolvedRelation {
    if (owner.fields.has(name) || ["AND", "OR", "NOT", "__proto__"].includes(name)) {
      refuseTable(owner, `the relation "${name}" must not have a field's name or a reserved one`);
    }
    if (!relation?.fields) {
      refuseTable(owner, `the relation "${name}" needs its foreign key, or .through()`);
    }
    const { kind, fields, options, join } = relation;
    // A join table has two keys, which cannot share a name or the fields that they refer to.
    const known = join ? ["onDelete", "onUpdate"] : [...KEY_OPTIONS, "references"];
    assertKnownOptions(`use relation "${owner.key}.${name}"`, options, [...known, "constraint"]);
    const related = this.tableOf(owner, relation.target);
    if (kind === "one" && fields.every((field) => owner.fields.has(field))) {
      return {
        name,
        kind,
        related,
        through: undefined,
        ...this.add(owner, fields, related, options),
      };
    }
    if (kind === "one" && !fields.every((field) => related.fields.has(field))) {
      refuseTable(
        owner,
        `the key of "${name}" must be a field here or there, received "${fields}"`,
      );
    }
    const target = join ? this.tableOf(owner, join.table) : related;
    const back = this.add(target, fields, owner, options);
    const through = join && this.add(target, join.fields, related, options);
    const [columns, targetColumns] = [back.targetColumns, back.columns];
    return { name, kind, related, through, columns, target, targetColumns };
  }
}

function assertAgreement(
  { owner, link, options: first }: Reference,
  second: RelationOptions,
): void {
  for (const option of KEY_OPTIONS) {
    const [one, other] = [first[option], second[option]];
    if (one === undefined || other === undefined || one === other) continue;
    const fields = link.columns.map(({ field }) => field);
    refuseTable(
      owner,
      `the key (${fields}) must have one "${option}", received "${one}" and "${other}"`,
    );
  }
}

function defaultKey({ definition: { primaryKey }, fields }: ResolvedTable): readonly string[] {
  return primaryKey.length === 0 && fields.has("id") ? ["id"] : primaryKey;
}

function columnsOf(table: ResolvedTable, fields: readonly string[]): ResolvedColumn[] {
  return fields.map((field) =>
    table.fields.get(field) ?? refuseTable(table, `a key must name its fields, received "${field}"`)
  );
}

/** Fills in each table's `links` and `relations`. */
export function resolveReferences(tables: readonly ResolvedTable[], entries: Tables): Reference[] {
  const resolver = new ReferenceResolver(tables);
  for (const table of tables) {
    for (const { field, meta: { references } } of table.columns) {
      if (!references) continue;
      const options = { ...references, references: references.column, constraint: true };
      resolver.add(table, [field], resolver.tableOf(table, references.table), options);
    }
    for (const key of table.definition.options.foreignKeys ?? []) {
      const options = { ...key, constraint: true };
      resolver.add(table, key.fields, resolver.tableOf(table, key.table), options);
    }
  }
  for (const table of tables) {
    for (const [name, relation] of Object.entries(entries[table.key].relations)) {
      table.relations.set(name, resolver.relation(table, name, relation));
    }
  }
  return resolver.references;
}

/** Fills in each table's `foreignKeys`, once tenancy is known. */
export function addForeignKeys(references: readonly Reference[]): void {
  for (const { owner, link, options } of references) {
    const isAskedFor = Boolean(options.name ?? options.onDelete ?? options.onUpdate);
    if (!(options.constraint ?? (isAskedFor || leadsToKey(owner, link)))) continue;
    const onDelete = actionOf(owner, link, options.onDelete);
    const onUpdate = actionOf(owner, link, options.onUpdate);
    const name = options.name ?? objectName(owner.name, namesOf(link.columns), "fkey");
    // Foreign key checks ignore row-level security, so only the key itself can keep tenants apart.
    const key = withTenantColumns(owner, link);
    if (key !== link) ensureUnique(key);
    if (key !== link && onUpdate.startsWith("set")) {
      refuseTable(owner, `onUpdate "${onUpdate}" of "${name}" would clear the tenant column too`);
    }
    owner.foreignKeys.push({ ...key, name, onDelete, onUpdate, declaredColumns: link.columns });
  }
}

/** Postgres allows a foreign key only to unique columns. A relation to others goes without one. */
function leadsToKey(owner: ResolvedTable, { target, targetColumns }: Link): boolean {
  const own = (columns: readonly ResolvedColumn[]) =>
    tenantColumnOf(owner) ? columns.filter(({ meta }) => !meta.tenant) : columns;
  return uniqueKeysOf(target).some((key) => sameColumns(own(key.columns), own(targetColumns)));
}

function actionOf(
  owner: ResolvedTable,
  link: Link,
  action: ReferentialAction = "no action",
): ReferentialAction {
  if (!ACTIONS.includes(action)) {
    refuseTable(owner, `a foreign key's action is ${ACTIONS.join(", ")}, received "${action}"`);
  }
  const required = link.columns.find(({ meta }) => !meta.nullable);
  if (action === "set null" && required) {
    refuseTable(owner, `"${required.field}" must be nullable for "set null"`);
  }
  return action;
}

/** Between two tables with tenant columns, the link with those columns too. */
function withTenantColumns(owner: ResolvedTable, link: Link): Link {
  const { columns, target, targetColumns } = link;
  const [own, theirs] = [tenantColumnOf(owner), tenantColumnOf(target)];
  if (!own || !theirs || columns.includes(own) || targetColumns.includes(theirs)) return link;
  return { columns: [own, ...columns], target, targetColumns: [theirs, ...targetColumns] };
}

function ensureUnique({ target, targetColumns: columns }: Link): void {
  if (uniqueKeysOf(target).some((key) => sameColumns(key.columns, columns))) return;
  target.uniques.push({ name: objectName(target.name, namesOf(columns), "key"), columns });
}
