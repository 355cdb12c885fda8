import type { Tables } from "./relation.ts";
import { resolveSchema } from "./resolve.ts";
import type { Tenancy } from "./resolved.ts";

/** Which tables belong to a tenant. Each is named by its key in `tables`. */
export interface TenantGraph {
  /** The tenants' own table, or null if no table has a tenant column. */
  root: string | null;
  /** The tables that belong to a tenant, directly or not. */
  scopedTables: string[];
  /** Those with a `d.tenant` column. */
  directlyScoped: string[];
  /** Those that reach a tenant only through a parent. */
  indirectlyScoped: string[];
  /** The tables that all tenants share. */
  sharedTables: string[];
}

/** Works out which tables belong to a tenant, as `createDb` does. */
export function computeTenantGraph(tables: Tables): TenantGraph {
  const schema = resolveSchema(tables);
  const keysOf = (...kinds: (Tenancy["kind"] | undefined)[]) =>
    [...schema.tables.values()]
      .filter((table) => kinds.includes(table.tenancy?.kind))
      .map((table) => table.key);
  return {
    root: schema.tenants?.key ?? null,
    scopedTables: keysOf("column", "parent"),
    directlyScoped: keysOf("column"),
    indirectlyScoped: keysOf("parent"),
    sharedTables: keysOf(undefined),
  };
}
