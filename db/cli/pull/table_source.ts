// The `d.table` call that declares a live table.
import type { ColumnSnapshot, KeySnapshot, Snapshot } from "../../migrate/snapshot.ts";
import { applyCasing, type Casing, objectName } from "../../table/names.ts";
import { builderSource, defaultSource } from "./column_source.ts";
import { type PulledKey, type PulledTable, referencedFields } from "./pulled_table.ts";
import { block, call, oneOrList, optionsText, sqlTemplate, text, textList } from "./source_text.ts";

/** A name needs writing down only when it is not the one that would be given anyway. */
function customName(
  table: PulledTable,
  item: { name: string; columns: readonly string[] },
  suffix: string,
): string | false {
  return item.name !== objectName(table.live.name, item.columns, suffix) && text(item.name);
}

function keyOptions(table: PulledTable, { key }: PulledKey) {
  return {
    name: customName(table, key, "fkey"),
    onDelete: key.onDelete && text(key.onDelete),
    onUpdate: key.onUpdate && text(key.onUpdate),
  };
}

const uniquesOf = (table: PulledTable) =>
  table.live.constraints.filter((item): item is KeySnapshot => item.kind === "unique");

const isModifier = (table: PulledTable, key: KeySnapshot) =>
  key.columns.length === 1 && !customName(table, key, "key");

/** The foreign key that the column itself declares. Any further one goes in the table's options. */
const ownKeyOf = (table: PulledTable, column: string) =>
  [...table.tenantKey ? [table.tenantKey] : [], ...table.foreignKeys]
    .find(({ key }) => key.columns.length === 1 && key.columns[0] === column);

function columnSource(
  table: PulledTable,
  column: ColumnSnapshot,
  snapshot: Snapshot,
  casing: Casing,
): string {
  const { name } = column;
  const [field] = table.fieldsOf([name]);
  const isOnly = (key?: KeySnapshot) => key?.columns.length === 1 && key.columns[0] === name;
  const reference = ownKeyOf(table, name);
  const referenced = reference && referencedFields(reference);
  const isTenant = reference !== undefined && reference === table.tenantKey;
  const calls = [
    isTenant
      ? call("d.tenant", reference.target.variable, optionsText(keyOptions(table, reference)))
      : builderSource(column, snapshot),
    applyCasing(field, casing) !== name && call("named", text(name)),
    isOnly(table.primaryKey) && "primaryKey()",
    uniquesOf(table).some((key) => isOnly(key) && isModifier(table, key)) && "unique()",
    column.nullable && "nullable()",
    column.default !== undefined && call("defaultValue", defaultSource(column, column.default)),
    reference && !isTenant && call(
      "references",
      `() => ${reference.target.variable}`,
      optionsText({ column: referenced && text(referenced[0]), ...keyOptions(table, reference) }),
    ),
  ];
  return `${field}: ${calls.filter(Boolean).join(".")}`;
}

function optionLines(table: PulledTable): string[] {
  const { primaryKey, live: { constraints, live } } = table;
  const fields = (item: { columns: readonly string[] }) => oneOrList(table.fieldsOf(item.columns));
  const lists = {
    uniques: uniquesOf(table).filter((key) => !isModifier(table, key)).map((key) =>
      call("d.unique", fields(key), optionsText({ name: customName(table, key, "key") }))
    ),
    indexes: constraints.filter((item) => item.kind === "index").map((index) =>
      call(
        "d.index",
        fields(index),
        optionsText({
          name: customName(table, index, "idx"),
          unique: index.unique && "true",
          using: index.using && text(index.using),
          where: index.where && sqlTemplate(index.where),
        }),
      )
    ),
    checks: constraints.filter((item) => item.kind === "check").map((check) =>
      call("d.check", text(check.name), sqlTemplate(check.expression))
    ),
    foreignKeys: table.foreignKeys
      .filter((reference) => reference !== ownKeyOf(table, reference.key.columns[0]))
      .map((reference) => {
        const referenced = referencedFields(reference);
        const references = referenced && textList(referenced);
        const options = optionsText({ references, ...keyOptions(table, reference) });
        return call(
          "d.foreignKey",
          fields(reference.key),
          `() => ${reference.target.variable}`,
          options,
        );
      }),
  };
  const keyName = primaryKey && customName(table, { ...primaryKey, columns: [] }, "pkey");
  return [
    ...primaryKey && primaryKey.columns.length > 1 ? [`primaryKey: ${fields(primaryKey)}`] : [],
    ...keyName ? [`primaryKeyName: ${keyName}`] : [],
    ...Object.entries(lists).filter(([, items]) => items.length > 0)
      .map(([option, items]) => `${option}: ${block("[", items, "]", "  ")}`),
    ...table.isShared ? ["shared: true"] : [],
    ...live ? ["live: true"] : [],
  ];
}

export function tableSource(table: PulledTable, snapshot: Snapshot, casing: Casing): string {
  const columns = table.live.columns.map((column) => columnSource(table, column, snapshot, casing));
  const options = optionLines(table);
  const definition = call(
    "d.table",
    text(table.live.name),
    block("{", columns, "}"),
    options.length > 0 ? block("{", options, "}") : undefined,
  );
  return `export const ${table.variable} = ${definition};`;
}
