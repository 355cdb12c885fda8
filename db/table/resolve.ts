import { quoteIdentifier } from "../sql/mod.ts";
import type { IndexDefinition, UniqueDefinition } from "./constraints.ts";
import { defaultSql, inline } from "./literal.ts";
import { applyCasing, type Casing, objectName } from "./names.ts";
import type { Tables } from "./relation.ts";
import { addForeignKeys, resolveReferences } from "./resolve_references.ts";
import { resolveTenancy } from "./resolve_tenancy.ts";
import {
  namesOf,
  refuseTable,
  type ResolvedCheck,
  type ResolvedColumn,
  type ResolvedSchema,
  type ResolvedTable,
} from "./resolved.ts";
import { isTable, type Table } from "./table.ts";

const EMAIL_PATTERN = "^[^@[:space:]]+@[^@[:space:]]+[.][^@[:space:]]+$";
const INDEX_METHODS = ["btree", "hash", "gin", "gist", "spgist", "brin"];

/** Works out database names, keys, relations and tenancy. Throws if the definitions conflict. */
export function resolveSchema(
  listed: Tables,
  { casing = "snake_case" }: { casing?: Casing | undefined } = {},
): ResolvedSchema {
  if (casing !== "snake_case" && casing !== "camelCase") {
    throw new TypeError(
      `Cannot use tables: "casing" must be "snake_case" or "camelCase", received "${casing}"`,
    );
  }
  if (typeof listed !== "object" || listed === null) {
    throw new TypeError(`Cannot use tables: "tables" must be an object, received ${listed}`);
  }
  const entries = withJoinTables(listed);
  const tables = new Map<string, ResolvedTable>();
  for (const [key, entry] of Object.entries(entries)) {
    tables.set(key, resolveTable(key, entry.table, casing));
  }
  const all = [...tables.values()];
  assertDistinct(
    all.map((table) => table.name),
    (name) => refuseTable({ name }, "it is listed twice"),
  );
  const references = resolveReferences(all, entries);
  const tenants = resolveTenancy(all);
  addForeignKeys(references);
  for (const table of all) indexTenantColumn(table);
  assertDistinctObjectNames(all);
  return { tables, enums: enumsOf(all), tenants };
}

/** A join table that is never queried by itself need not be listed. */
function withJoinTables(listed: Tables): Tables {
  const entries = { ...listed };
  for (const [key, entry] of Object.entries(listed)) {
    if (!isTable(entry?.table)) refuseTable({ name: key }, "it must be given as d.entry(table)");
  }
  for (const relation of Object.values(listed).flatMap((entry) => Object.values(entry.relations))) {
    const table = relation?.join?.table();
    if (!isTable(table) || Object.values(entries).some((e) => e.table.name === table.name)) {
      continue;
    }
    entries[table.name] ??= { table, relations: {} };
  }
  return entries;
}

function resolveTable(key: string, definition: Table, casing: Casing): ResolvedTable {
  const { name: table, options } = definition;
  const columns = Object.entries(definition.columns).map(([field, { meta }]): ResolvedColumn => {
    const name = meta.name ?? applyCasing(field, casing);
    const earlier = meta.renamedFrom;
    return {
      field,
      name,
      quoted: quoteIdentifier(name),
      type: meta.kind === "enum" ? quoteIdentifier(meta.sqlType) : meta.sqlType,
      default: defaultSql(meta),
      renamedFrom: earlier ? [...new Set([applyCasing(earlier, casing), earlier])] : [],
      meta,
    };
  });
  assertDistinct(
    namesOf(columns),
    (name) => refuseTable(definition, `two fields are named "${name}"`),
  );
  const fields = new Map(columns.map((column) => [column.field, column]));
  const pick = (names: readonly string[]) => names.map((name) => fields.get(name)!);
  const marked = (modifier: "index" | "unique") =>
    columns.filter(({ meta }) => meta[modifier]).map(({ field }) => ({ fields: [field] }));
  const indexes: IndexDefinition[] = [...marked("index"), ...options.indexes ?? []];
  const uniques: UniqueDefinition[] = [...marked("unique"), ...options.uniques ?? []];

  return {
    key,
    name: table,
    quoted: quoteIdentifier(table),
    definition,
    columns,
    fields,
    primaryKey: definition.primaryKey.length === 0 ? undefined : {
      name: options.primaryKeyName ?? objectName(table, [], "pkey"),
      columns: pick(definition.primaryKey),
    },
    uniques: uniques.map(({ name, fields }) => ({
      name: name ?? objectName(table, namesOf(pick(fields)), "key"),
      columns: pick(fields),
    })),
    indexes: indexes.map(({ name, fields, unique = false, using = "btree", where }) => {
      if (!INDEX_METHODS.includes(using)) {
        refuseTable(definition, `an index uses ${INDEX_METHODS.join(", ")}, received "${using}"`);
      }
      const columns = pick(fields);
      name ??= objectName(table, namesOf(columns), "idx");
      return { name, columns, unique, using, where: where && inline(where) };
    }),
    checks: [
      ...columns.flatMap((column) => checksOf(table, column)),
      ...(options.checks ?? []).map(({ name, condition }) => ({
        name,
        expression: inline(condition),
      })),
    ],
    foreignKeys: [],
    links: [],
    relations: new Map(),
    tenancy: undefined,
  };
}

function checksOf(table: string, column: ResolvedColumn): ResolvedCheck[] {
  const expressions = column.meta.checks.map(inline);
  if (column.meta.kind === "email") expressions.unshift(`${column.quoted} ~ '${EMAIL_PATTERN}'`);
  return expressions.map((expression, at) => ({
    name: objectName(table, [column.name], `check${at || ""}`),
    expression,
    column,
  }));
}

/** Every query of a tenant filters on this column. */
function indexTenantColumn(table: ResolvedTable): void {
  if (table.tenancy?.kind !== "column") return;
  const { column } = table.tenancy;
  const keys = [table.primaryKey, ...table.uniques, ...table.indexes.filter((key) => !key.where)];
  if (keys.some((key) => key?.columns[0] === column)) return;
  const name = objectName(table.name, [column.name], "tenant_idx");
  table.indexes.push({ name, columns: [column], unique: false, using: "btree", where: undefined });
}

function enumsOf(tables: readonly ResolvedTable[]): Map<string, readonly string[]> {
  const enums = new Map<string, readonly string[]>();
  for (const table of tables) {
    for (const { meta: { enumName, enumValues } } of table.columns) {
      if (enumName === undefined || enumValues === undefined) continue;
      if (JSON.stringify(enums.get(enumName) ?? enumValues) !== JSON.stringify(enumValues)) {
        refuseTable(table, `the enum "${enumName}" must have the same labels wherever it is used`);
      }
      enums.set(enumName, enumValues);
    }
  }
  return enums;
}

/** Indexes share one namespace in a schema, and constraints one in each table. */
function assertDistinctObjectNames(tables: readonly ResolvedTable[]): void {
  const refuse = (name: string): never => {
    throw new TypeError(
      `Cannot use tables: two indexes or constraints are named "${name}"; give one a "name"`,
    );
  };
  const indexes = tables.flatMap((table) => [table.primaryKey ?? [], table.uniques, table.indexes]);
  assertDistinct(indexes.flat().map(({ name }) => name), refuse);
  for (const { checks, foreignKeys } of tables) {
    assertDistinct([...checks, ...foreignKeys].map(({ name }) => name), refuse);
  }
}

function assertDistinct(names: readonly string[], refuse: (name: string) => never): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) refuse(name);
    seen.add(name);
  }
}
