// Pairs the tables and columns of two snapshots.
import { MigrationError } from "../errors.ts";
import { type ColumnSnapshot, named, type Snapshot, type TableSnapshot } from "../snapshot.ts";

export interface Pair<T> {
  before: T;
  after: T;
}

export interface Matching<T, P = Pair<T>> {
  /** In an order in which each rename finds its new name free, once `dropped` are gone. */
  kept: P[];
  dropped: T[];
  added: T[];
}

export interface TablePair extends Pair<TableSnapshot> {
  columns: Matching<ColumnSnapshot>;
}

export interface Renamable {
  readonly name: string;
  readonly field?: string;
  readonly renamedFrom?: readonly string[];
}

/** Whether `item` declares that it used to be `old`. */
export function succeeds(item: Renamable, old: Renamable): boolean {
  const { renamedFrom = [] } = item;
  return old.name !== item.name &&
    renamedFrom.some((name) => name === old.name || name === old.field);
}

const fieldOf = (item: Renamable) => item.field ?? item.name;

function match<T extends Renamable>(
  before: readonly T[],
  after: readonly T[],
  prefix: string,
): Matching<T> {
  const unpaired = new Map(before.map((item) => [item.name, item]));
  const waiting = new Set(after);
  const kept: Pair<T>[] = [];
  const pair = (old: T, item: T) => {
    kept.push({ before: old, after: item });
    unpaired.delete(old.name);
    waiting.delete(item);
  };
  // A declaration stays in the code after its rename has happened, and must then do nothing.
  const sourceOf = (item: T) => {
    if (!item.renamedFrom) return undefined;
    const done = named(before, item.name)?.renamedFrom?.some((name) =>
      item.renamedFrom!.includes(name)
    );
    return done ? undefined : [...unpaired.values()].find((old) => succeeds(item, old));
  };
  // One rename can free the name that another needs.
  for (let count = -1; count !== kept.length;) {
    count = kept.length;
    for (const item of waiting) {
      const source = sourceOf(item);
      if (source && !unpaired.has(item.name)) pair(source, item);
    }
  }
  for (const item of waiting) {
    const source = sourceOf(item);
    if (!source) continue;
    throw new MigrationError(
      "invalid_schema",
      `Cannot rename ${prefix}${source.name} to ${item.name}: the new name must be free, received one that is in use. Drop or rename its holder in a migration of its own, or remove renamedFrom.`,
    );
  }
  for (const item of waiting) {
    const same = unpaired.get(item.name);
    if (same) pair(same, item);
  }
  // The same field under another database name, as after a change of casing.
  for (const item of waiting) {
    const same = [...unpaired.values()].find((old) => fieldOf(old) === fieldOf(item));
    if (same) pair(same, item);
  }
  return { kept, dropped: [...unpaired.values()], added: [...waiting] };
}

export function matchTables(from: Snapshot, to: Snapshot): Matching<TableSnapshot, TablePair> {
  const tables = match(from.tables, to.tables, "");
  const kept = tables.kept.map((pair) => ({
    ...pair,
    columns: match(pair.before.columns, pair.after.columns, `${pair.after.name}.`),
  }));
  return { ...tables, kept };
}

/** The pair whose older half has this name. */
export function formerly<P extends Pair<{ readonly name: string }>>(
  pairs: readonly P[],
  name: string,
): P | undefined {
  return pairs.find((pair) => pair.before.name === name);
}

export function isRenamed({ before, after }: Pair<{ readonly name: string }>): boolean {
  return before.name !== after.name;
}
