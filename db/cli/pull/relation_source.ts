// The relations that foreign keys imply, and the `tables` object that holds them.
import { type PulledKey, type PulledTable, referencedFields } from "./pulled_table.ts";
import { block, call, camelCase, oneOrList, optionsText } from "./source_text.ts";

const thunk = (table: PulledTable) => `() => ${table.variable}`;

/** The two keys of a table whose rows do nothing but pair other rows. */
function joinKeysOf(table: PulledTable): PulledKey[] | undefined {
  const { foreignKeys, tenantKey } = table;
  // Beside two other keys, the tenant's only says whose pair it is.
  const keys = foreignKeys.filter((key) => key !== tenantKey || foreignKeys.length === 2);
  if (keys.length !== 2 || keys.some(referencedFields)) return undefined;
  const columns = foreignKeys.flatMap(({ key }) => key.columns);
  const isPair = table.isUnique(columns) && !keys.some(({ key }) => table.isUnique(key.columns));
  return isPair || table.live.columns.length === columns.length ? keys : undefined;
}

export function registrySource(tables: readonly PulledTable[]): string {
  const relations = new Map(tables.map((table) => [table, [] as string[]]));
  const add = (table: PulledTable, names: string[], source: string) =>
    relations.get(table)!.push(`${table.members.take(...names)}: ${source}`);
  const fieldsOf = (table: PulledTable, { key }: PulledKey) => table.fieldsOf(key.columns);
  /** `author` for the key `authorId`. */
  const roleOf = (table: PulledTable, reference: PulledKey) =>
    fieldsOf(table, reference).at(-1)!.replace(/(?<=.)(Id|_id)$/, "");
  const relation = (kind: string, to: PulledTable, table: PulledTable, reference: PulledKey) => {
    const referenced = referencedFields(reference);
    const options = optionsText({ references: referenced && oneOrList(referenced) });
    return call(`d.ref.${kind}`, thunk(to), oneOrList(fieldsOf(table, reference)), options);
  };

  for (const table of tables) {
    for (const reference of table.foreignKeys) {
      const { target } = reference;
      const role = roleOf(table, reference);
      add(table, [role, camelCase(`${role} ref`)], relation("one", target, table, reference));
    }
  }
  for (const table of tables) {
    for (const reference of table.foreignKeys) {
      const { key, target } = reference;
      // d.ref.one takes the key to be its own table's whenever that has such fields.
      const theirs = target.fieldsOf(target.live.columns.map(({ name }) => name));
      const isOne = table.isUnique(key.columns) &&
        !fieldsOf(table, reference).every((field) => theirs.includes(field));
      const byRole = camelCase(`${table.variable} by ${roleOf(table, reference)}`);
      const isOnly = table.foreignKeys.filter((other) => other.target === target).length === 1;
      const names = isOnly ? [table.variable, byRole] : [byRole];
      add(target, names, relation(isOne ? "one" : "many", table, table, reference));
    }
    const join = joinKeysOf(table);
    for (const [near, far] of join ? [join, [...join].reverse()] : []) {
      const keys = [near, far].map((reference) => oneOrList(fieldsOf(table, reference)));
      const byRole = camelCase(`${far.target.variable} as ${roleOf(table, far)}`);
      add(
        near.target,
        near.target === far.target ? [byRole] : [far.target.variable, byRole],
        `d.ref.many(${thunk(far.target)}).${call("through", thunk(table), ...keys)}`,
      );
    }
  }

  const entries = [...relations].map(([{ variable }, lines]) => {
    const members = lines.length > 0 ? block("{", lines, "}", "  ") : undefined;
    return `${variable}: ${call("d.entry", variable, members)}`;
  });
  return `export const tables = ${block("{", entries, "}")};`;
}
