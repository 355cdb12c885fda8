// Turns the driver's errors into ones that speak of tables and fields. They are made here, in the
// caller's chain of awaits, so that their stacks lead to the query.
import { DbError } from "../postgres/db_error.ts";
import { PostgresError, ValueError } from "../postgres/mod.ts";
import type { Statement } from "../query/statement.ts";
import type { Link, ResolvedColumn, ResolvedSchema, ResolvedTable } from "../table/resolved.ts";
import {
  CheckConstraintError,
  type FieldErrorDetails,
  ForeignKeyError,
  InvalidValueError,
  NotNullError,
  UniqueConstraintError,
} from "./errors.ts";

const VIOLATIONS = {
  "23505": [UniqueConstraintError, "Unique"],
  "23503": [ForeignKeyError, "Foreign key"],
  "23001": [ForeignKeyError, "Foreign key"],
  "23502": [NotNullError, "Not null"],
  "23514": [CheckConstraintError, "Check"],
} as const;

type ViolationCode = keyof typeof VIOLATIONS;

function fieldDetails(columns: readonly ResolvedColumn[]) {
  // Users never give the tenant column, unless it is all that there is to name.
  const given = columns.length > 1 ? columns.filter(({ meta }) => !meta.tenant) : columns;
  return {
    fields: given.map(({ field }) => field),
    hiddenFields: given.filter(({ meta }) => meta.hidden).map(({ field }) => field),
  };
}

export function violation(code: ViolationCode, details: Omit<FieldErrorDetails, "code">): DbError {
  const [Violation, kind] = VIOLATIONS[code];
  const { table, constraint, fields = [] } = details;
  const message = `Cannot write${table ? ` to "${table}"` : ""}: ${kind.toLowerCase()} constraint` +
    `${constraint ? ` "${constraint}"` : ""} violated` +
    (fields.length > 0 ? ` on ${fields.map((field) => `"${field}"`).join(", ")}` : "");
  return new Violation(message, { ...details, code });
}

/** What Postgres would have said had the other tenant's row not existed. */
export function missingParent(table: ResolvedTable, link: Link): DbError {
  const key = table.foreignKeys.find(({ declaredColumns }) => declaredColumns === link.columns);
  const details = { table: table.name, constraint: key?.name, ...fieldDetails(link.columns) };
  return violation("23503", details);
}

/** What an insert would have said, for an upsert that met another tenant's row. */
export function takenKey(
  table: ResolvedTable,
  key: { name: string; columns: readonly ResolvedColumn[] },
): DbError {
  const details = { table: table.name, constraint: key.name, ...fieldDetails(key.columns) };
  return violation("23505", details);
}

export function invalidValue(
  table: ResolvedTable | undefined,
  column: ResolvedColumn | undefined,
  problem: string,
  cause: unknown,
  code = "22000",
): InvalidValueError {
  return new InvalidValueError(`Cannot use ${column ? `"${column.field}"` : "value"}: ${problem}`, {
    code,
    table: table?.name,
    cause,
    ...fieldDetails(column ? [column] : []),
  });
}

/** `statement` is absent for raw SQL. Errors of other kinds come back as they are. */
export function translateError(
  error: unknown,
  schema: ResolvedSchema,
  statement?: Statement,
): unknown {
  const own = statement?.table;
  if (error instanceof ValueError) {
    const { index, message, cause } = error;
    const column = index === undefined ? undefined : statement?.sources[index];
    // The field says more than the parameter's number, so only the reason is kept.
    const problem = column && cause instanceof Error ? cause.message : message;
    if (index !== undefined) return invalidValue(own, column, problem, error);
    // A stored value that JavaScript cannot hold is not the caller's fault.
    return new DbError(message, { code: "UNREADABLE_VALUE", table: own?.name, cause: error });
  }
  if (!(error instanceof PostgresError)) return error;
  const { code, constraint } = error;
  if (Object.hasOwn(VIOLATIONS, code)) {
    const table = [...schema.tables.values()].find(({ name }) => name === error.table);
    const details = fieldDetails(table ? columnsAtFault(table, error) : []);
    if (!table && error.column) details.fields = [error.column];
    return violation(code as ViolationCode, {
      table: error.table,
      constraint,
      cause: error,
      ...details,
    });
  }
  if (code.startsWith("22")) {
    const column = statement && refusedColumn(statement, error);
    return invalidValue(own, column, error.message, error, code);
  }
  if (code === "54000" && /^(index_form_tuple|_bt_check_third_page)/.test(error.routine ?? "")) {
    const column = statement && longestColumn(statement);
    return invalidValue(
      own,
      column,
      `it is too long for its index (${error.message})`,
      error,
      code,
    );
  }
  const action = own ? `query "${own.key}"` : "run SQL";
  const table = error.table ?? own?.name;
  return new DbError(`Cannot ${action}: ${error.message}`, { code, table, cause: error });
}

function columnsAtFault(table: ResolvedTable, error: PostgresError): readonly ResolvedColumn[] {
  const named = ({ name }: { name: string }) => name === error.constraint;
  const key = [table.primaryKey ?? [], table.uniques, table.indexes].flat().find(named);
  const checked = table.checks.find(named)?.column;
  const declared = key?.columns ?? table.foreignKeys.find(named)?.declaredColumns ??
    (checked && [checked]);
  if (declared) return declared;
  // A constraint that was made by hand shows its columns only in the detail: "Key (a, b)=(1, 2)".
  const listed = error.code === "23505" || error.code === "23503"
    ? /\((.*?)\)=\(/.exec(error.detail ?? "")?.[1].split(", ")
    : undefined;
  const names = listed ?? [error.column];
  return names.flatMap((name) => table.columns.filter((c) => c.name === name || c.quoted === name));
}

/** Postgres names the parameter that it could not read, but not the column that was too narrow. */
function refusedColumn(statement: Statement, error: PostgresError): ResolvedColumn | undefined {
  const position = /\$(\d+)/.exec(error.where ?? "")?.[1];
  if (position) return statement.sources[Number(position) - 1];
  return statement.sources.find((column, at) =>
    column && [statement.params[at]].flat().some((value) => overflows(column, value, error.code))
  );
}

function overflows({ meta }: ResolvedColumn, value: unknown, code: string): boolean {
  if (code === "22001") return typeof value === "string" && [...value].length > meta.length!;
  if (code !== "22003" || meta.kind !== "decimal") return false;
  return Math.abs(Number(value)) + 0.5 * 10 ** -meta.scale! >=
    10 ** (meta.precision! - meta.scale!);
}

/** The indexed column with the longest value. Postgres does not always say which index is full. */
function longestColumn({ table, sources, params }: Statement): ResolvedColumn | undefined {
  const keys = [table.primaryKey ?? [], table.uniques, table.indexes].flat();
  let longest: { column?: ResolvedColumn; length: number } = { length: 0 };
  for (const [at, column] of sources.entries()) {
    if (!column || !keys.some((key) => key.columns.includes(column))) continue;
    for (const value of [params[at]].flat()) {
      const length = typeof value === "string" ? value.length : 0;
      if (length > longest.length) longest = { column, length };
    }
  }
  return longest.column;
}
