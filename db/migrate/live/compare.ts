// Plans from the live database, leaving alone whatever no schema of Weft's has declared.
import { definitionOf } from "../plan/ddl.ts";
import { type Plan, planMigration } from "../plan/plan.ts";
import { type Renamable, succeeds } from "../plan/renames.ts";
import type { Session } from "../run/session.ts";
import {
  type ConstraintSnapshot,
  type EnumSnapshot,
  named,
  type Snapshot,
  type TableSnapshot,
} from "../snapshot.ts";
import { alignExpressions } from "./expressions.ts";
import { introspect } from "./introspect.ts";

export interface Comparison {
  plan: Plan;
  /** A sentence for each object that is in the database and not in the schema. */
  unmanaged: string[];
}

/** The declaration that a live object answers to, by its name or by a rename still to be done. */
function declarationOf<T extends Renamable>(
  item: Renamable,
  siblings: readonly Renamable[],
  declared: readonly T[] = [],
): T | undefined {
  return named(declared, item.name) ??
    declared.find((other) => succeeds(other, item) && !named(siblings, other.name));
}

function managedTable(
  live: TableSnapshot,
  wanted: TableSnapshot | undefined,
  known: readonly TableSnapshot[],
  leave: (description: string) => void,
): TableSnapshot {
  const columns = live.columns.flatMap((column) => {
    const recorded = known.flatMap((table) => named(table.columns, column.name) ?? [])[0];
    const source = recorded ?? declarationOf(column, live.columns, wanted?.columns);
    if (!source) {
      leave(`the column ${live.name}.${column.name}`);
      return [];
    }
    const { field, renamedFrom } = source;
    return source.name === column.name ? { ...column, field, renamedFrom } : column;
  });
  // One that does a declared job under another name is adopted, rather than built a second time.
  const missing = new Set(
    wanted?.constraints.filter(({ name }) => !named(live.constraints, name)).map(definitionOf),
  );
  // On a table that Weft knows, a declared name is not enough: Postgres makes up the same names.
  const isNamed = (item: ConstraintSnapshot) => {
    const declared = named(wanted?.constraints, item.name);
    return known.some((table) => named(table.constraints, item.name)) ||
      (declared && (known.length === 0 || definitionOf(declared) === definitionOf(item)));
  };
  for (const item of live.constraints.filter(isNamed)) missing.delete(definitionOf(item));
  const constraints = live.constraints.filter((item) => {
    if (isNamed(item) || missing.delete(definitionOf(item))) return true;
    leave(`the ${item.kind === "index" ? "index" : "constraint"} ${item.name} on ${live.name}`);
    return false;
  });
  const source = known[0] ?? (wanted?.name === live.name ? wanted : undefined);
  return { ...live, renamedFrom: source?.renamedFrom, columns, constraints };
}

/** The enums as they are and as they should be. Labels that were added by hand are in both. */
function managedEnums(
  live: Snapshot,
  managed: readonly TableSnapshot[],
  wanted: Snapshot,
  known: readonly Snapshot[],
  leave: (description: string) => void,
): { from: EnumSnapshot[]; to: EnumSnapshot[] } {
  const isUsedByOthers = (name: string) =>
    live.tables.some((table) =>
      table.columns.some((column) =>
        [name, `${name}[]`, `"${name}"[]`].includes(column.type) &&
        !named(named(managed, table.name)?.columns, column.name)?.enum
      )
    );
  const from: EnumSnapshot[] = [];
  const to = wanted.enums.filter(({ name }) => !named(live.enums, name));
  for (const item of live.enums) {
    from.push(item);
    const declared = named(wanted.enums, item.name);
    const recorded = known.flatMap((snapshot) => named(snapshot.enums, item.name) ?? []);
    if (!declared) {
      if (recorded.length > 0 && !isUsedByOthers(item.name)) continue;
      leave(`the enum ${item.name}`);
      to.push(item);
      continue;
    }
    const values = [...declared.values];
    item.values.forEach((label, position) => {
      if ([declared, ...recorded].some((other) => other.values.includes(label))) return;
      leave(`the label ${JSON.stringify(label)} of the enum ${item.name}`);
      values.splice(values.indexOf(item.values[position - 1]) + 1, 0, label);
    });
    to.push({ name: item.name, values });
  }
  return { from, to };
}

/** `earlier` are schemas that the database has had: only what they declare may be dropped. */
export async function compareWithLive(
  session: Session,
  wanted: Snapshot,
  earlier: readonly (Snapshot | undefined)[],
): Promise<Comparison> {
  const known = earlier.filter((snapshot) => snapshot !== undefined);
  const { snapshot: live, extras } = await introspect(session);
  const left: string[] = [];
  const leave = (description: string) => void left.push(description);

  const tables: TableSnapshot[] = [];
  for (const table of live.tables) {
    const declared = declarationOf(table, live.tables, wanted.tables);
    const recorded = known.flatMap((snapshot) => named(snapshot.tables, table.name) ?? []);
    if (!declared && recorded.length === 0) {
      leave(`the table ${table.name}`);
      continue;
    }
    const aligned = declared ? await alignExpressions(session, table, declared) : table;
    tables.push(managedTable(aligned, declared, recorded, leave));
  }
  const enums = managedEnums(live, tables, wanted, known, leave);
  return {
    plan: planMigration({ ...live, enums: enums.from, tables }, { ...wanted, enums: enums.to }),
    unmanaged: [...left, ...extras].map((description) => `not in the schema: ${description}`),
  };
}

/** Every difference, as sentences. */
export function driftOf({ plan, unmanaged }: Comparison): string[] {
  const lacking = [...plan.prelude, ...plan.statements].map((statement) =>
    `not in the database: ${statement.split("\n")[0].replace(/ \($/, "")}`
  );
  return [...lacking, ...unmanaged];
}
