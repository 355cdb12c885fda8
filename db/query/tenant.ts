import type { Link, ResolvedTable } from "../table/resolved.ts";
import { TenantError } from "./errors.ts";
import { and, type Scope, type Statement, type TenantId } from "./statement.ts";

/** The tenant that a table is narrowed to, if any. Throws if it needs one and the scope has none. */
export function tenantOf(table: ResolvedTable, scope: Scope): TenantId | undefined {
  if (table.tenancy === undefined || scope === "unscoped") return undefined;
  if (typeof scope === "object") return scope.tenant;
  // Signing up and finding a visitor's tenant both happen before there is one.
  if (table.tenancy.kind === "root" && scope === "shared and tenants") return undefined;
  throw new TenantError(
    `Cannot query "${table.key}": it belongs to a tenant, so use db.withTenant(id) or db.unscoped()`,
    table.name,
  );
}

/** The condition that keeps a table to the scope's tenant, or "" if it needs none. */
export function tenantCondition(statement: Statement, table: ResolvedTable, alias: string): string {
  const tenant = tenantOf(table, statement.scope);
  if (tenant === undefined) return "";
  const tenancy = table.tenancy!;
  if (tenancy.kind !== "parent") {
    return `${alias}.${tenancy.column.quoted} = ${statement.tenant(tenant, tenancy.column)}`;
  }
  const parents = tenancy.links.map((link) => {
    const parent = statement.alias();
    return `EXISTS (SELECT 1 FROM ${linkedRows(statement, link, alias, parent)})`;
  });
  return `(${parents.join(" OR ")})`;
}

export function joinCondition(link: Link, from: string, to: string): string {
  return link.columns
    .map((column, at) => `${to}.${link.targetColumns[at].quoted} = ${from}.${column.quoted}`)
    .join(" AND ");
}

/** `<target> <to> WHERE ...`: the rows in scope that a link leads to from the row `from`. */
export function linkedRows(statement: Statement, link: Link, from: string, to: string): string {
  const condition = and(joinCondition(link, from, to), tenantCondition(statement, link.target, to));
  return `${link.target.quoted} ${to} WHERE ${condition}`;
}
