// Decides which keys, checks and indexes stay, and which are dropped, renamed or added.
import {
  type ColumnSnapshot,
  conditionOf,
  type ConstraintSnapshot,
  type ForeignKeySnapshot,
  type TableSnapshot,
} from "../snapshot.ts";
import { namesIn } from "../tokens.ts";
import { isRetyped } from "./columns.ts";
import { definitionOf, isInline } from "./ddl.ts";
import { formerly, isRenamed, type Matching, type Pair, type TablePair } from "./renames.ts";

export interface Placed {
  table: string;
  constraint: ConstraintSnapshot;
}

export interface ConstraintChanges {
  /** Under their tables' old names, foreign keys first. */
  dropped: Placed[];
  /** Under their tables' new names. */
  renamed: (Placed & { name: string })[];
  /** Foreign keys last. */
  added: Placed[];
}

type Tables = Matching<TableSnapshot, TablePair>;

/** The old names of the columns that an expression cannot go on using as it is written. */
export function disturbedColumns(table: TablePair, rebuilt: ReadonlySet<string>): string[] {
  const isDisturbed = (pair: Pair<ColumnSnapshot>) => isRenamed(pair) || isRetyped(pair, rebuilt);
  const changed = table.columns.kept.filter(isDisturbed).map((pair) => pair.before);
  return [...table.columns.dropped, ...changed].map((column) => column.name);
}

/** A constraint as it reads after the renames, or undefined if something that it needs goes. */
function carryOver(
  constraint: ConstraintSnapshot,
  table: TablePair,
  tables: Tables,
): ConstraintSnapshot | undefined {
  let isWhole = true;
  const follow = (names: readonly string[], owner = table) =>
    names.map((name) => {
      const pair = formerly(owner.columns.kept, name);
      isWhole &&= pair !== undefined;
      return pair?.after.name ?? name;
    });
  if (constraint.kind === "check") return constraint;
  let carried = { ...constraint, columns: follow(constraint.columns) };
  if (carried.kind === "foreignKey") {
    const target = formerly(tables.kept, carried.table);
    if (!target) return undefined;
    carried = {
      ...carried,
      table: target.after.name,
      references: follow(carried.references, target),
      onDeleteColumns: carried.onDeleteColumns && follow(carried.onDeleteColumns),
    };
  }
  return isWhole ? carried : undefined;
}

function servesAsTarget(key: ConstraintSnapshot, foreignKey: ForeignKeySnapshot): boolean {
  if (key.kind === "check" || key.kind === "foreignKey") return false;
  if (key.kind === "index" && (!key.unique || key.where)) return false;
  return key.columns.length === foreignKey.references.length &&
    key.columns.every((column) => foreignKey.references.includes(column));
}

export function diffConstraints(tables: Tables, rebuilt: ReadonlySet<string>): ConstraintChanges {
  const changes: ConstraintChanges = { dropped: [], renamed: [], added: [] };
  const oldNames = new Set(
    tables.kept.flatMap(({ before }) => before.constraints.map(({ name }) => name)),
  );
  const anyRetyped = (table: TablePair, columns: readonly string[]) =>
    table.columns.kept.some((pair) =>
      columns.includes(pair.before.name) && isRetyped(pair, rebuilt)
    );

  function canStay(old: ConstraintSnapshot, table: TablePair): boolean {
    if (old.kind !== "foreignKey") {
      const names = namesIn(conditionOf(old));
      const disturbed = [...disturbedColumns(table, rebuilt), ...rebuilt];
      return !names.some((name) => disturbed.includes(name));
    }
    const target = formerly(tables.kept, old.table);
    if (!target || anyRetyped(table, old.columns) || anyRetyped(target, old.references)) {
      return false;
    }
    // A foreign key depends on the index of the key that it refers to.
    return !changes.dropped.some(({ table, constraint }) =>
      table === old.table && servesAsTarget(constraint, old)
    );
  }

  function compare(table: TablePair, include: (constraint: ConstraintSnapshot) => boolean): void {
    const wanted = new Set(table.after.constraints.filter(include));
    for (const old of table.before.constraints.filter(include)) {
      const carried = canStay(old, table) && carryOver(old, table, tables);
      // Taking a name that another holds would need an order of renames, which a cycle lacks.
      const twin = carried &&
        [...wanted].find((other) =>
          (other.name === old.name || !oldNames.has(other.name)) &&
          definitionOf(other) === definitionOf(carried)
        );
      if (!twin) {
        changes.dropped.unshift({ table: table.before.name, constraint: old });
        continue;
      }
      wanted.delete(twin);
      if (twin.name !== old.name) {
        changes.renamed.push({ table: table.after.name, constraint: old, name: twin.name });
      }
    }
    for (const constraint of wanted) changes.added.push({ table: table.after.name, constraint });
  }

  for (const foreign of [false, true]) {
    const include = ({ kind }: ConstraintSnapshot) => (kind === "foreignKey") === foreign;
    for (const table of tables.kept) compare(table, include);
    for (const { name, constraints } of tables.added) {
      const separate = constraints.filter((item) => include(item) && !isInline(item));
      changes.added.push(...separate.map((constraint) => ({ table: name, constraint })));
    }
  }
  // A table that goes may hold on to a key that is dropped before it.
  for (const { name, constraints } of tables.dropped) {
    for (const constraint of constraints) {
      if (constraint.kind === "foreignKey") changes.dropped.unshift({ table: name, constraint });
    }
  }
  return changes;
}
