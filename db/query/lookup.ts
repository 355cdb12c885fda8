// The commonest query, one whole row by one column, whose SQL is built only once. Building is
// quick, but the driver must then hash and compare a new string to find its prepared statement.
import type { ResolvedColumn, ResolvedTable } from "../table/resolved.ts";
import { type Fields, isPlainObject } from "./input.ts";
import { Projection } from "./projection.ts";
import { selectRows } from "./select.ts";
import type { Scope, Statement } from "./statement.ts";
import { tenantOf } from "./tenant.ts";
import { isKeyValue, pinsPrimaryKey } from "./unique_key.ts";

export interface Lookup {
  /** Shared by all callers, so its own parameters are only stand-ins for `params`. */
  readonly statement: Statement;
  readonly params: readonly unknown[];
}

const forOneTenant = /* @__PURE__ */ new WeakMap<ResolvedColumn, Statement>();
const forAllRows = /* @__PURE__ */ new WeakMap<ResolvedColumn, Statement>();

/** The lookup that the options of `findOne` amount to, if they ask for no more than that. */
export function lookupOf(table: ResolvedTable, scope: Scope, options: Fields): Lookup | undefined {
  const { where } = options;
  for (const name in options) if (name !== "where" && name !== "signal") return undefined;
  if (!isPlainObject(where)) return undefined;
  let column: ResolvedColumn | undefined;
  for (const field in where) {
    if (column) return undefined;
    column = table.fields.get(field);
    if (!column) return undefined;
  }
  const value = column && where[column.field];
  if (!column || !isKeyValue(value)) return undefined;

  const tenant = tenantOf(table, scope);
  return tenant === undefined
    ? { statement: statementOf(table, "unscoped", column), params: [value] }
    : { statement: statementOf(table, scope, column), params: [tenant, value] };
}

function statementOf(table: ResolvedTable, scope: Scope, column: ResolvedColumn): Statement {
  const statements = scope === "unscoped" ? forAllRows : forOneTenant;
  let statement = statements.get(column);
  if (!statement) {
    const where = { [column.field]: 0 };
    const limit = pinsPrimaryKey(table, scope, where) ? undefined : 1;
    const { list } = new Projection(table, {});
    statements.set(column, statement = selectRows(table, scope, { list, where, terms: [], limit }));
  }
  return statement;
}
