// The row-level security policy that keeps a table's rows to their tenant.
import { quoteIdentifier } from "../sql/quote.ts";
import type { Link, ResolvedColumn, ResolvedTable } from "../table/resolved.ts";
import { canonicalType, SERIAL_TYPES } from "./column_types.ts";
import { partsOf, unbounded } from "./plan/conversions.ts";
import { compact, type PolicySnapshot } from "./snapshot.ts";

const UNSCOPED = "current_setting('weft.unscoped', true) = 'on'";

// A setting reads as '' once the transaction that set it is over.
const TENANT = "NULLIF(current_setting('weft.tenant', true), '')";

function holdsTenant({ quoted, meta }: ResolvedColumn): string {
  // A cast to a length would cut a long id short, and it might then be another tenant's.
  const base = partsOf(canonicalType(meta.sqlType)).base;
  const stored = [...SERIAL_TYPES].find(([, serial]) => serial === base)?.[0] ?? unbounded(base);
  return `${quoted} = ${TENANT}::${meta.enumName ? quoteIdentifier(meta.enumName) : stored}`;
}

/** The target's own policy hides the rows of other tenants from this query. */
function seesTarget(table: ResolvedTable, { columns, target, targetColumns }: Link): string {
  const joins = columns.map((column, position) =>
    `${target.quoted}.${targetColumns[position].quoted} = ${table.quoted}.${column.quoted}`
  );
  return `EXISTS (SELECT 1 FROM ${target.quoted} WHERE ${joins.join(" AND ")})`;
}

function belongsThrough(table: ResolvedTable, ancestor: ResolvedTable): boolean {
  if (table === ancestor) return true;
  return table.tenancy?.kind === "parent" &&
    table.tenancy.links.some(({ target }) => belongsThrough(target, ancestor));
}

/** Foreign keys ignore row-level security, so a write is checked where the key lacks the tenant. */
function needsCheck(table: ResolvedTable, { target }: Link): boolean {
  if (!target.tenancy || target.tenancy.kind === "root") return false;
  if (table.tenancy?.kind === "column" && target.tenancy.kind === "column") return false;
  // Postgres refuses a policy that leads back to its own table.
  return !belongsThrough(target, table);
}

export function tenantPolicy(table: ResolvedTable): PolicySnapshot | undefined {
  const { tenancy } = table;
  if (!tenancy) return undefined;
  const owners = tenancy.kind === "parent"
    ? tenancy.links.map((link) => seesTarget(table, link))
    : [holdsTenant(tenancy.column)];
  const checks = table.foreignKeys.filter((key) => needsCheck(table, key)).map((key) => {
    const absent = key.columns.filter(({ meta }) => meta.nullable)
      .map(({ quoted }) => `${quoted} IS NULL`);
    return [...absent, seesTarget(table, key)].join(" OR ");
  });
  const owned = owners.join(" OR ");
  const conditions = [...new Set([owned, ...checks])].map((condition) => `(${condition})`);
  return compact({
    using: `${UNSCOPED} OR ${owned}`,
    check: conditions.length > 1 ? `${UNSCOPED} OR ${conditions.join(" AND ")}` : undefined,
  });
}
