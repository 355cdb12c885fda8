// The statements that lead from one snapshot to another. Nothing here touches a database.
import { quoteIdentifier as quote } from "../../sql/quote.ts";
import type { DataLoss } from "../errors.ts";
import type { Snapshot, TableSnapshot } from "../snapshot.ts";
import { alterColumn, changesType, isRetyped } from "./columns.ts";
import { diffConstraints } from "./constraints.ts";
import { isLossless } from "./conversions.ts";
import {
  addConstraint,
  alterTable,
  columnSql,
  createTable,
  dropConstraint,
  renameConstraint,
} from "./ddl.ts";
import { diffEnums } from "./enums.ts";
import { changesPolicy, diffPolicies } from "./policies.ts";
import { isRenamed, matchTables, type TablePair } from "./renames.ts";
import { diffTriggers } from "./triggers.ts";

export interface Plan {
  /** Statements that must be committed before the others run. */
  prelude: string[];
  statements: string[];
  losses: DataLoss[];
  /** Changes that fail on some data. */
  warnings: string[];
  tablesAffected: string[];
}

export function isEmpty(plan: Plan): boolean {
  return plan.prelude.length + plan.statements.length === 0;
}

function lossesOf({ after: table, columns }: TablePair, from: Snapshot, to: Snapshot): DataLoss[] {
  const losses = columns.dropped.map(({ name }) => {
    const target = `${table.name}.${name}`;
    return { target, description: `drops the column ${target}` };
  });
  for (const { before, after } of columns.kept.filter(changesType)) {
    if (isLossless(before, after, from, to)) continue;
    const target = `${table.name}.${after.name}`;
    losses.push({ target, description: `narrows ${target} from ${before.type} to ${after.type}` });
  }
  return losses;
}

/** No row is lost with a wall between tenants, but what gets out cannot be called back. */
function exposuresOf({ before, after, columns }: TablePair): DataLoss[] {
  const target = `${after.name}:tenancy`;
  if (before.policy && !after.policy) {
    return [{ target, description: `turns off the row-level security of ${after.name}` }];
  }
  const keepsTenant = columns.kept.some((pair) => pair.before.name === before.live?.tenant);
  return keepsTenant && after.live?.tenant === null
    ? [{ target, description: `tells every tenant of each change to ${after.name}` }]
    : [];
}

function warningsOf({ after: table, columns }: TablePair): string[] {
  const unfilled = columns.added.filter((column) =>
    !column.nullable && !column.serial && column.default === undefined
  );
  const required = columns.kept.filter(({ before, after }) => before.nullable && !after.nullable);
  return [
    ...unfilled.map(({ name }) =>
      `${table.name}.${name} is required and has no default: this fails if the table has rows`
    ),
    ...required.map(({ after }) =>
      `${table.name}.${after.name} becomes required: this fails if it holds a null`
    ),
  ];
}

export function planMigration(from: Snapshot, to: Snapshot): Plan {
  const tables = matchTables(from, to);
  const enums = diffEnums(from, to);
  const constraints = diffConstraints(tables, enums.rebuilt);
  const policies = diffPolicies(tables, enums.rebuilt);

  const dropColumns = ({ before, columns }: TablePair) =>
    columns.dropped.map(({ name }) => alterTable(before.name, `DROP COLUMN ${quote(name)}`));
  const changeColumns = ({ after: { name }, columns }: TablePair) => [
    ...columns.kept.filter(isRenamed).map(({ before, after }) =>
      alterTable(name, `RENAME COLUMN ${quote(before.name)} TO ${quote(after.name)}`)
    ),
    ...columns.kept.flatMap((pair) => alterColumn(name, pair, isRetyped(pair, enums.rebuilt))),
    ...columns.added.map((column) => alterTable(name, `ADD COLUMN ${columnSql(column)}`)),
  ];

  // Whatever goes, goes first: that frees its name, and whatever it held on to.
  const statements = [
    ...policies.drop,
    ...constraints.dropped.map(({ table, constraint }) => dropConstraint(table, constraint)),
    ...tables.dropped.map(({ name }) => `DROP TABLE ${quote(name)}`),
    ...tables.kept.flatMap(dropColumns),
    ...tables.kept.filter(isRenamed).map(({ before, after }) =>
      alterTable(before.name, `RENAME TO ${quote(after.name)}`)
    ),
    ...constraints.renamed.map(({ table, constraint, name }) =>
      renameConstraint(table, constraint, name)
    ),
    ...enums.create,
    ...tables.kept.flatMap(changeColumns),
    ...tables.added.map(createTable),
    ...enums.drop,
    ...constraints.added.map(({ table, constraint }) => addConstraint(table, constraint)),
    ...policies.create,
    ...diffTriggers(tables),
  ];

  const constrained = [...constraints.dropped, ...constraints.renamed, ...constraints.added];
  const isChanged = (table: TablePair) =>
    isRenamed(table) || table.columns.dropped.length > 0 || changeColumns(table).length > 0 ||
    changesPolicy(table) ||
    table.before.live?.tenant !== table.after.live?.tenant ||
    constrained.some((change) => change.table === table.after.name);
  const affected: TableSnapshot[] = [
    ...tables.added,
    ...tables.dropped,
    ...tables.kept.filter(isChanged).map(({ after }) => after),
  ];

  return {
    prelude: enums.extend,
    statements,
    losses: [
      ...tables.dropped.map(({ name }) => ({
        target: name,
        description: `drops the table ${name}`,
      })),
      ...tables.kept.flatMap((table) => lossesOf(table, from, to)),
      ...enums.losses,
      ...tables.kept.flatMap(exposuresOf),
    ],
    warnings: tables.kept.flatMap(warningsOf),
    tablesAffected: affected.map(({ name }) => name).sort(),
  };
}
