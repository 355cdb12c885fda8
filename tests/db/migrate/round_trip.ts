// The property that every way of migrating must have, on every server.
import * as fc from "fast-check";
import { assertEquals } from "@std/assert";
import { migrateDev, push, type Snapshot } from "@weft/db/migrate";
import { dumpCatalog } from "./catalog_dump.ts";
import { build, type Cell, INSERT_TENANT, ROWS, schemaPair } from "./random_schemas.ts";
import type { Workbench } from "./workbench.ts";

const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;

/** One statement, since the tables may refer to each other in a cycle. */
function insertRows(cells: readonly Cell[]): string {
  const inserts = [...new Set(cells.map(({ table }) => table))].map((table, position) => {
    const own = cells.filter((cell) => cell.table === table);
    const rows = ROWS.map((row) => `(${own.map(({ family }) => `$v$${family.value(row)}$v$`)})`);
    const columns = own.map(({ column }) => quote(column));
    return `i${position} as (insert into ${quote(table)} (${columns}) values ${rows})`;
  });
  return inserts.length === 0 ? "" : `with ${inserts} select 1`;
}

export async function assertRoundTrips(
  bench: Workbench,
  way: "push" | "dev",
  parameters: { seed: number; numRuns: number },
): Promise<void> {
  const migrate = (currentSnapshot: Snapshot) =>
    (way === "push" ? push : migrateDev)({
      ...bench.options,
      currentSnapshot,
      allowDataLoss: true,
    });

  const property = fc.property(schemaPair, async (pair) => {
    const [before, after] = [build(pair, 0), build(pair, 1)];
    await bench.emptyDatabase();
    await bench.emptyFolder();
    await migrate(before.snapshot);
    await bench.pool.script(`${INSERT_TENANT}; ${insertRows(before.cells)}`);

    await migrate(after.snapshot);

    const left = await push({ queryFn: bench.pool, currentSnapshot: after.snapshot, dryRun: true });
    assertEquals({ sql: left.sql, drift: left.drift }, { sql: "", drift: [] });
    for (const { id, table, column, family } of after.cells) {
      if (!before.cells.some((cell) => cell.id === id)) continue;
      const read = `select ${quote(column)}${family.read ?? ""}::text from ${
        quote(table)
      } order by id`;
      assertEquals(await bench.values(read), ROWS.map(family.value));
    }
    const migrated = await dumpCatalog(bench.pool);
    await bench.emptyDatabase();
    await push({ queryFn: bench.pool, currentSnapshot: after.snapshot });
    assertEquals(migrated, await dumpCatalog(bench.pool));
  });
  await fc.assert(property, { ...parameters, endOnFailure: true });
}
