import { SqlFragment } from "../sql/mod.ts";
import type { ResolvedColumn, ResolvedKey, ResolvedTable } from "../table/resolved.ts";
import { castType, familyOf } from "./column_sql.ts";
import type { Fields } from "./input.ts";
import { type Scope, Statement, whereClause } from "./statement.ts";
import { tenantCondition } from "./tenant.ts";
import { assignments, returningClause } from "./update.ts";

/** What to do with a row that exists: nothing, set these values, or copy these new columns. */
export type OnConflict =
  | "ignore"
  | { readonly key: ResolvedKey; readonly set: Fields }
  | { readonly key: ResolvedKey; readonly copy: readonly ResolvedColumn[] };

export interface Insertion {
  /** Objects with no prototype's members, whose fields are known to exist. */
  readonly rows: readonly Fields[];
  readonly onConflict?: OnConflict | undefined;
  readonly returning?: string | undefined;
}

/** Half of the protocol's limit, which leaves room for the rest of the statement. */
const PARAMS_PER_STATEMENT = 32_768;

/** The columns to which any row gives a value. */
export function givenColumns(table: ResolvedTable, rows: readonly Fields[]): ResolvedColumn[] {
  return table.columns.filter(({ field }) => rows.some((row) => row[field] !== undefined));
}

/** Whether the column's values are all data: no SQL, and no gap for a default to fill. */
export function isAllData({ field, meta }: ResolvedColumn, rows: readonly Fields[]): boolean {
  return rows.every((row) =>
    row[field] === undefined ? !meta.hasDefault : !(row[field] instanceof SqlFragment)
  );
}

/** The statements that insert the rows. If there are several, they need a transaction. */
export function insertRows(table: ResolvedTable, scope: Scope, insertion: Insertion): Statement[] {
  const { rows, onConflict, returning } = insertion;
  const given = givenColumns(table, rows);
  const columns = given.length > 0 ? given : table.columns.slice(0, 1);
  const head = `INSERT INTO ${table.quoted} (${columns.map(({ quoted }) => quoted).join(", ")})`;
  const finish = (statement: Statement, source: string) =>
    statement.finish(
      `${head} ${source}${conflictClause(statement, onConflict)}${returningClause(returning)}`,
    );

  if (rows.length > 1 && columns.every((column) => fitsArray(column) && isAllData(column, rows))) {
    // An array for each column: one prepared statement, whatever the number of rows.
    const statement = new Statement(table, scope);
    const arrays = columns.map((column) => {
      const values = rows.map((row) => row[column.field] ?? null);
      return `${statement.bind(values, column)}::${castType(column)}[]`;
    });
    return [finish(statement, `SELECT * FROM unnest(${arrays.join(", ")})`)];
  }

  const statements: Statement[] = [];
  for (let next = 0; next < rows.length;) {
    const statement = new Statement(table, scope);
    const tuples: string[] = [];
    while (next < rows.length && statement.params.length < PARAMS_PER_STATEMENT) {
      const row = rows[next++];
      const values = columns.map((column) =>
        row[column.field] === undefined ? "DEFAULT" : statement.value(row[column.field], column)
      );
      tuples.push(`(${values.join(", ")})`);
    }
    statements.push(finish(statement, `VALUES ${tuples.join(", ")}`));
  }
  return statements;
}

/** An array of arrays would be flattened, and a custom type may have a length to be cut to. */
function fitsArray(column: ResolvedColumn): boolean {
  return familyOf(column) !== "array" && column.meta.kind !== "custom";
}

function conflictClause(statement: Statement, onConflict: OnConflict | undefined): string {
  if (onConflict === undefined) return "";
  if (onConflict === "ignore") return " ON CONFLICT DO NOTHING";
  const { table } = statement;
  const set = "set" in onConflict
    ? assignments(statement, onConflict.set)
    : onConflict.copy.map(({ quoted }) => `${quoted} = EXCLUDED.${quoted}`).join(", ") ||
      assignments(statement, {});
  const key = onConflict.key.columns.map(({ quoted }) => quoted).join(", ");
  // A key that does not include the tenant can collide with another tenant's row.
  const ownRow = whereClause(tenantCondition(statement, table, table.quoted));
  return ` ON CONFLICT (${key}) DO UPDATE SET ${set}${ownRow}`;
}
