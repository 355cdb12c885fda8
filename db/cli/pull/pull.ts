// Writes table and relation definitions for a database that exists already.
import { introspect } from "../../migrate/live/introspect.ts";
import { type ConnectionOptions, withSession } from "../../migrate/run/session.ts";
import type { Snapshot } from "../../migrate/snapshot.ts";
import type { Casing } from "../../table/names.ts";
import { nameTables } from "./pulled_table.ts";
import { registrySource } from "./relation_source.ts";
import { tableSource } from "./table_source.ts";

export interface Pulled {
  source: string;
  tableCount: number;
  /** What the database has and the source does not declare. */
  omitted: string[];
}

function undeclarable({ enums, tables }: Snapshot): string[] {
  const columns = tables.flatMap((table) => table.columns);
  return [
    ...enums.filter(({ name }) => !columns.some((column) => column.enum && column.type === name))
      .map(({ name }) => `the enum ${name}, which is no column's own type`),
    ...tables.filter((table) => table.policy)
      .map(({ name }) => `the tenant policy of ${name}: declare d.tenant and rowLevelSecurity`),
    ...tables.filter((table) => table.live?.tenant)
      .map(({ name }) => `the tenant in the notifications of ${name}: declare d.tenant`),
  ];
}

export async function pull(options: ConnectionOptions, casing: Casing): Promise<Pulled> {
  const { snapshot, extras } = await withSession(options, introspect);
  const omitted = [...extras, ...undeclarable(snapshot)];
  const tables = nameTables(snapshot, casing, (description) => omitted.push(description));
  const definitions = tables.map((table) => tableSource(table, snapshot, casing));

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
    ...definitions,
    registrySource(tables),
  ];
  return { source: `${blocks.join("\n\n")}\n`, tableCount: tables.length, omitted };
}
