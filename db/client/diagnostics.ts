import { ConnectionError, PostgresError } from "../postgres/mod.ts";
import { DbError } from "../postgres/db_error.ts";
import { FieldError } from "./errors.ts";

/** An error explained for a developer. */
export interface Diagnostic {
  /** The SQLSTATE, or the client's own code. */
  code: string;
  /** What went wrong. */
  message: string;
  /** The table's database name, if known. */
  table: string | undefined;
  /** The first field at fault, if known. */
  column: string | undefined;
  /** The constraint's name, if one was violated. */
  constraint: string | undefined;
  /** What to do about it. */
  suggestion: string;
}

const RETRY = "Run the transaction again, as its retries option does";
const MIGRATE = "Apply the pending migrations, and check the casing option";
const FOREIGN_KEY = "Ensure the referenced row exists, or delete the rows that refer to it first";

const SUGGESTIONS = new Map([
  ["NOT_FOUND", "Check the where and the tenant, or use findOne, which returns null"],
  ["TOO_MANY_ROWS", "Filter by a unique key, or use updateMany or deleteMany"],
  ["INVALID_QUERY", "Correct the query's options; no SQL was sent"],
  ["TENANT", "Query through db.withTenant(id), or db.unscoped() for all tenants"],
  ["QUERY_TIMEOUT", "Make the query faster, or raise the pool's queryTimeout"],
  ["UNREADABLE_VALUE", "Cast the column to text, or see the int8 and timestamps options"],
  ["23503", FOREIGN_KEY],
  ["23001", FOREIGN_KEY],
  ["23514", "Change the values so that they satisfy the constraint"],
  ["25P02", "An earlier statement failed; put statements that may fail in a nested transaction"],
  ["28P01", "Check the user and the password in the URL"],
  ["3D000", "Create the database, or correct its name in the URL"],
  ["40001", RETRY],
  ["40P01", `${RETRY}, and lock rows in one order everywhere`],
  ["42501", "Grant the role the privilege; under row-level security, check the tenant"],
  ["42703", MIGRATE],
  ["42P01", MIGRATE],
  ["55P03", "Another transaction holds the lock; try later, or use skipLocked"],
  ["57014", "Make the query faster, or raise its timeout"],
]);

const VIOLATIONS = new Map([
  ["23502", "Not null"],
  ["23503", "Foreign key"],
  ["23505", "Unique"],
  ["23514", "Check"],
]);

function suggestionFor(error: DbError | PostgresError, column: string | undefined): string {
  const field = column ? `the ${column} field` : "each field";
  if (error.code === "23502") return `Ensure ${field} is provided and not null`;
  if (error.code === "23505") return `Use another value for ${field}, or use upsert`;
  if (error.code.startsWith("22")) return `Ensure ${field} has a value that its column can hold`;
  const known = SUGGESTIONS.get(error.code);
  if (known) return known;
  if (error instanceof ConnectionError) return "Check that the server runs and the URL is right";
  const hint = [error, error.cause].find((source) => source instanceof PostgresError)?.hint;
  return hint ?? `See the error's message and cause; its code is ${error.code}`;
}

/** Explains an error of the client or the driver. Gives null for any other. */
export function diagnoseError(error: unknown): Diagnostic | null {
  if (!(error instanceof DbError || error instanceof PostgresError)) return null;
  const { code, table } = error;
  const { column, constraint } = error instanceof FieldError || error instanceof PostgresError
    ? error
    : { column: undefined, constraint: undefined };
  const kind = VIOLATIONS.get(code);
  const message = kind
    ? `${kind} constraint violated${column ? ` on column "${column}"` : ""}`
    : error.message;
  return { code, message, table, column, constraint, suggestion: suggestionFor(error, column) };
}

/** A diagnostic as lines of text. */
export function formatDiagnostic({ message, table, constraint, suggestion }: Diagnostic): string {
  return [
    `ERROR: ${message}`,
    table && `Table: ${table}`,
    constraint && `Constraint: ${constraint}`,
    `Suggestion: ${suggestion}`,
  ].filter(Boolean).join("\n");
}
