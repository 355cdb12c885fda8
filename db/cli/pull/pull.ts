// Writes table and relation definitions for a database that exists already.
import { introspect } from "../../migrate/live/introspect.ts";
import { type ConnectionOptions, type Session, withSession } from "../../migrate/run/session.ts";
import type { Snapshot } from "../../migrate/snapshot.ts";
import type { Casing } from "../../table/names.ts";
import { nameTables, type PulledTable } from "./pulled_table.ts";
import { registrySource } from "./relation_source.ts";
import { tableSource } from "./table_source.ts";
import { type PulledTenancy, tenancyOf, withoutTenantInKeys } from "./tenancy.ts";

export interface Pulled {
  source: string;
  tableCount: number;
  /** What the database has and the source does not declare. */
  omitted: string[];
}

function undeclarable({ enums, tables }: Snapshot, tenancy?: PulledTenancy): string[] {
  const unexplained = tenancy ? [] : tables;
  const columns = tables.flatMap((table) => table.columns);
  return [
    ...enums.filter(({ name }) => !columns.some((column) => column.enum && column.type === name))
      .map(({ name }) => `the enum ${name}, which is no column's own type`),
    ...unexplained.filter((table) => table.policy)
      .map(({ name }) => `the tenant policy of ${name}: declare d.tenant and rowLevelSecurity`),
    ...unexplained.filter((table) => table.live?.tenant)
      .map(({ name }) => `the tenant in the notifications of ${name}: declare d.tenant`),
  ];
}

async function otherSchemas(session: Session): Promise<string[]> {
  const rows = await session.rows<{ name: string }>(
    `select distinct schemaname::text as name from pg_tables
     where schemaname not in ($1, 'information_schema') and schemaname !~ '^pg_' order by 1`,
    [session.schema],
  );
  return rows.map(({ name }) => `the tables of the schema ${name}`);
}

export async function pull(options: ConnectionOptions, casing: Casing): Promise<Pulled> {
  const [live, elsewhere] = await withSession(
    options,
    async (session) => [await introspect(session), await otherSchemas(session)] as const,
  );
  const tenancy = tenancyOf(live.snapshot);
  const snapshot = tenancy ? withoutTenantInKeys(live.snapshot, tenancy) : live.snapshot;
  const omitted = [...live.extras, ...undeclarable(snapshot, tenancy), ...elsewhere];
  const tables = nameTables(snapshot, casing, tenancy, (description) => omitted.push(description));
  // d.tenant takes the tenants' table itself, which must therefore come first.
  const rankOf = ({ live }: PulledTable) => live.name === tenancy?.root ? 0 : 1;
  const definitions = [...tables].sort((a, b) => rankOf(a) - rankOf(b))
    .map((table) => tableSource(table, snapshot, casing));

  const imports = ['import { d } from "@weft/db/table";'];
  if (definitions.some((definition) => definition.includes("sql`"))) {
    imports.unshift('import { sql } from "@weft/db/sql";');
  }
  const notes = omitted.map((description) => `// - ${description.replace(/\s+/g, " ")}`);
  const blocks = [
    ...notes.length > 0
      ? [["// In the database, but not declared here:", ...notes].join("\n")]
      : [],
    imports.join("\n"),
    ...casing === "camelCase" ? ['export const casing = "camelCase";'] : [],
    ...tenancy?.rowLevelSecurity ? ["export const rowLevelSecurity = true;"] : [],
    ...definitions,
    registrySource(tables),
  ];
  return { source: `${blocks.join("\n\n")}\n`, tableCount: tables.length, omitted };
}
