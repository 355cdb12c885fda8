import { DbError } from "../postgres/db_error.ts";
import type { ResolvedTable } from "../table/resolved.ts";

/** A query that was refused before any SQL was sent: an unknown column, `undefined` and the like. */
export class QueryError extends DbError {
  /** The class's name. */
  override readonly name = "QueryError";

  /** Makes the error, with the code `INVALID_QUERY`. */
  constructor(message: string, table?: string) {
    super(message, { code: "INVALID_QUERY", table });
  }
}

/** A query that has no tenant where it needs one, or that would write to another tenant. */
export class TenantError extends DbError {
  /** The class's name. */
  override readonly name = "TenantError";

  /** Makes the error, with the code `TENANT`. */
  constructor(message: string, table?: string) {
    super(message, { code: "TENANT", table });
  }
}

export function refuse(table: ResolvedTable, problem: string): never {
  throw new QueryError(`Cannot query "${table.key}": ${problem}`, table.name);
}

/** Describes a wrong argument. A string may be a secret, so only names are ever quoted. */
export function describe(value: unknown): string {
  if (Array.isArray(value)) return "an array";
  if (typeof value === "object" && value !== null) {
    const tag = Object.prototype.toString.call(value).slice("[object ".length, -1);
    return tag === "Object" ? "an object" : `an instance of ${tag}`;
  }
  if (typeof value === "string" || typeof value === "function") return `a ${typeof value}`;
  return String(value);
}

/** Refuses a name that is not among `known`, and suggests one that looks like it. */
export function refuseName(
  table: ResolvedTable,
  kind: string,
  name: unknown,
  known: Iterable<string>,
  place = "",
): never {
  const letters = (text: string) => [...text.toLowerCase().replaceAll("_", "")].sort().join("");
  const shown = String(name).slice(0, 80);
  const similar = [...known].find((candidate) => letters(candidate) === letters(shown));
  refuse(
    table,
    `there is no ${kind} "${shown}"${place}${similar ? `; did you mean "${similar}"?` : ""}`,
  );
}
