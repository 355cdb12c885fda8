// Pairs of random schemas, with rows that are valid in both.
import * as fc from "fast-check";
import type { Snapshot } from "@weft/db/migrate";
import { sql } from "@weft/db/sql";
import { type AnyColumn, type Column, type ColumnTrait, d, type Table } from "@weft/db/table";
import { snapshotOf } from "./workbench.ts";

/** Types between which the family's values convert. `read` makes them comparable as text. */
interface Family {
  types: ((labels: string[]) => AnyColumn)[];
  value(row: number): string;
  read?: string;
}

export const ROWS = [1, 2, 3];
const TENANT = "00000000-0000-0000-0000-00000000000a";
const INTEGERS = [d.integer, d.bigint, d.serial, d.bigserial, d.smallint];

const FAMILIES: Family[] = [
  {
    types: [d.text, d.email, () => d.varchar(20), () => d.varchar(9)],
    value: (row) => `o'${row}@x.io`,
  },
  { types: [...INTEGERS, () => d.decimal(12), d.real, d.doublePrecision, d.text], value: String },
  {
    types: [(labels) => d.enum("mood", labels), (labels) => d.enum("Tone", labels), d.text],
    value: (row) => "abc"[row - 1],
  },
  { types: [d.uuid, d.text], value: (row) => TENANT.replace("a", String(row)) },
  {
    types: [d.date, () => d.timestamp(), () => d.timestamp({ precision: 6, withTimeZone: false })],
    value: (row) => `2031-03-0${row}`,
    read: "::date",
  },
  { types: [() => d.jsonb(), d.text], value: (row) => `{"n": ${row}}` },
  { types: [d.integerArray, d.textArray], value: (row) => `{${row},7}` },
];

/** One of a thing's two forms, which are often the same so that most things stay as they are. */
const twice = <T>(form: fc.Arbitrary<T>) =>
  fc.tuple(form, fc.option(form, { freq: 3, nil: undefined })).map(([a, b]) => [a, b ?? a]);
const rarely = fc.nat(3).map((number) => number === 3);
const mostly = fc.nat(5).map((number) => number !== 5);

const column = fc.record({
  family: fc.constantFrom(...FAMILIES),
  present: twice(mostly),
  spelling: twice(fc.constantFrom("some", "Other")),
  type: twice(fc.nat(50)),
  nullable: twice(fc.boolean()),
  defaulted: twice(fc.boolean()),
  unique: twice(rarely),
  checked: twice(rarely),
  index: twice(fc.constantFrom("none", "plain", "partial")),
});

const table = fc.record({
  present: twice(mostly),
  spelling: twice(fc.constantFrom("crates", 'Odd "one"')),
  key: twice(fc.constantFrom(...INTEGERS)),
  parent: twice(fc.option(fc.nat(2), { freq: 2, nil: undefined })),
  onDelete: twice(fc.constantFrom("cascade" as const, "set null" as const, "no action" as const)),
  tenant: twice(fc.boolean()),
  live: twice(rarely),
  columns: fc.array(column, { minLength: 1, maxLength: 5 }),
});

export const schemaPair = fc.record({
  tables: fc.array(table, { minLength: 1, maxLength: 3 }),
  labels: twice(fc.constantFrom("abc", "abcd", "xaybc", "cba").map((labels) => [...labels])),
  casing: twice(fc.constantFrom("snake_case" as const, "camelCase" as const)),
  rowLevelSecurity: twice(fc.boolean()),
});

export type SchemaPair = typeof schemaPair extends fc.Arbitrary<infer Pair> ? Pair : never;

/** 0 is the schema before the migration, and 1 the schema after it. */
export type Side = 0 | 1;

/** A column that holds data, by an id that is the same on both sides. */
export interface Cell {
  id: string;
  table: string;
  column: string;
  family: Family;
}

const tenants = d.table("tenants", { id: d.uuid().primaryKey() });
export const INSERT_TENANT = `insert into tenants values ('${TENANT}')`;

export function build(pair: SchemaPair, side: Side): { snapshot: Snapshot; cells: Cell[] } {
  const built: Table[] = [];
  const cells: Cell[] = [];
  const stored = (field: string) =>
    pair.casing[side] === "camelCase" ? field : field.replace(/(?<=.)[A-Z]/g, "_$&").toLowerCase();

  for (const [position, spec] of pair.tables.entries()) {
    if (!spec.present[side]) continue;
    const [oldName, name] = [0, side].map((at) => `${spec.spelling[at]}${position}`);
    const columns: Record<string, AnyColumn> = { id: spec.key[side]().primaryKey() };
    const indexes = [];
    const holds = (id: string, field: string, family: Family) =>
      cells.push({ id: `${position}.${id}`, table: name, column: stored(field), family });
    holds("id", "id", FAMILIES[1]);

    if (spec.tenant[side]) columns.tenantId = d.tenant(tenants).defaultValue(TENANT);
    const parent = spec.parent[side];
    // The rows that are there already need parents that are there already.
    const hasParent = parent !== undefined && pair.tables[parent]?.present.every(Boolean);
    if (hasParent) {
      columns.parentId = d.integer().nullable()
        .references(() => built[parent], { onDelete: spec.onDelete[side] });
      holds("parent", "parentId", FAMILIES[1]);
    }

    for (const [at, item] of spec.columns.entries()) {
      if (!item.present[side]) continue;
      const [oldField, field] = [0, side].map((when) => `${item.spelling[when]}Field${at}`);
      const quoted = sql.identifier(stored(field));
      let made = item.family.types[item.type[side] % item.family.types.length](
        pair.labels[side],
      ) as Column<unknown, ColumnTrait>;
      const isSerial = made.meta.hasDefault;
      const isAdded = !item.present[0];
      const defaulted = item.defaulted[side] && !isSerial;
      if (defaulted) {
        const isEnum = made.meta.kind === "enum";
        made = made.defaultValue(isEnum ? pair.labels[side].at(-1) : item.family.value(1 + side));
      }
      if (!isSerial && (item.nullable[side] || (isAdded && !defaulted))) made = made.nullable();
      if (item.unique[side] && !(isAdded && defaulted)) made = made.unique();
      if (item.checked[side]) made = made.check(sql`length(${quoted}::text) < ${90 + side}`);
      if (item.index[side] === "plain") made = made.index();
      if (item.index[side] === "partial") {
        indexes.push(d.index(["id", field], { where: sql`${quoted} is not null` }));
      }
      columns[field] = oldField === field ? made : made.renamedFrom(oldField);
      holds(String(at), field, item.family);
    }
    built[position] = d.table(name, columns, {
      indexes,
      live: spec.live[side] && (spec.tenant[side] || !hasParent),
      ...oldName !== name && { renamedFrom: oldName },
    });
  }
  const options = { casing: pair.casing[side], rowLevelSecurity: pair.rowLevelSecurity[side] };
  return { snapshot: snapshotOf([tenants, ...built.filter(Boolean)], options), cells };
}
