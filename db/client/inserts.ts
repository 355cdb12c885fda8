import { refuse } from "../query/errors.ts";
import { arrayOf, booleanOf, columnOf, type Fields, objectOf } from "../query/input.ts";
import { givenColumns, insertRows } from "../query/insert.ts";
import { conflictKey, fixedColumn, isKeyValue } from "../query/unique_key.ts";
import { tenantOf } from "../query/tenant.ts";
import { assertWholeKeys } from "../query/tenant_writes.ts";
import type { ResolvedColumn, ResolvedKey } from "../table/resolved.ts";
import { takenKey } from "./translate_error.ts";
import type { Outcome, Write } from "./write.ts";

export async function createRows(write: Write, rows: Fields[], skip: unknown): Promise<Outcome> {
  const { session, table, returning } = write;
  const onConflict = booleanOf(table, "skipDuplicates", skip ?? false) ? "ignore" : undefined;
  await write.admitRows(rows, onConflict ? "maybe new" : "new");
  return await write.run(insertRows(table, session.scope, { rows, onConflict, returning }));
}

export async function upsertRow(write: Write, options: Fields): Promise<Outcome> {
  const { session: { scope }, table, returning } = write;
  const where = objectOf(table, "where", options.where);
  const key = conflictKey(table, scope, Object.keys(where).map((field) => columnOf(table, field)));
  const row = write.copy("create", options.create);
  const set = write.copy("update", options.update);
  for (const [field, value] of Object.entries(where)) {
    if (!isKeyValue(value)) refuse(table, `an upsert's "where" must give "${field}" a plain value`);
    if (row[field] !== undefined && !isSameValue(row[field], value)) {
      refuse(table, `"create" and "where" must agree on "${field}"`);
    }
    row[field] = value;
  }
  await write.admitRows([row], "maybe new");
  await write.hook("beforeUpdate", where, set);
  await write.admitChanges([set]);
  const onConflict = { key, set };
  const outcome = await write.run(insertRows(table, scope, { rows: [row], onConflict, returning }));
  if (outcome.count === 0) throw takenKey(table, key);
  return outcome;
}

function isSameValue(a: unknown, b: unknown): boolean {
  return a === b || (typeof a === "object" && JSON.stringify(a) === JSON.stringify(b));
}

export async function upsertRows(write: Write, options: Fields): Promise<Outcome> {
  const { session: { scope, hooks }, table, returning } = write;
  const columnsIn = (name: string, fields: unknown) =>
    arrayOf(table, name, fields).map((field) => columnOf(table, field));
  const key = conflictKey(table, scope, columnsIn("on", options.on ?? table.definition.primaryKey));
  const rows = write.copyAll(options.data);
  const fixed = [...key.columns, ...table.primaryKey?.columns ?? [], fixedColumn(table, scope)];
  // Chosen before the hooks run, so that what beforeCreate adds goes to new rows only.
  let copy = options.update === undefined
    ? givenColumns(table, rows).filter((column) => !fixed.includes(column))
    : columnsIn("update", options.update);
  await write.admitRows(rows, "maybe new");
  if (hooks.beforeUpdate) copy = await runUpdateHooks(write, key, rows, copy);

  const gap = copy.find(({ field }) => rows.some((row) => row[field] === undefined));
  if (gap) {
    refuse(table, `every row must give "${gap.field}", or a stored value would be overwritten`);
  }
  assertWholeKeys(table, scope, copy, key.columns);
  const isScoped = tenantOf(table, scope) !== undefined;
  const verify = (count: number) => {
    if (count < rows.length) throw takenKey(table, key);
  };
  const statements = insertRows(table, scope, { rows, onConflict: { key, copy }, returning });
  return await write.run(statements, isScoped ? verify : undefined);
}

/** One statement inserts and updates from the same values, so a hook's changes go to both. */
async function runUpdateHooks(
  write: Write,
  key: ResolvedKey,
  rows: readonly Fields[],
  copy: readonly ResolvedColumn[],
): Promise<ResolvedColumn[]> {
  const changes: Fields[] = [];
  const added: Fields[] = [];
  for (const row of rows) {
    const pick = (columns: readonly ResolvedColumn[]) =>
      Object.fromEntries(columns.map(({ field }) => [field, row[field]]));
    const data = write.copy("data", pick(copy));
    await write.hook("beforeUpdate", pick(key.columns), data);
    changes.push(data);
    // Only what the hook changed is checked: a validator must not see its own output.
    const isChanged = ([field, value]: [string, unknown]) =>
      value !== undefined && value !== row[field];
    added.push(write.copy("data", Object.fromEntries(Object.entries(data).filter(isChanged))));
  }
  await write.admitChanges(added);
  rows.forEach((row, at) => Object.assign(row, added[at]));
  return givenColumns(write.table, changes);
}
