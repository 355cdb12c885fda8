// What must hold on every server, whatever its version and with a pool of one.
import { it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { migrateDeploy, migrateStatus, MigrationError, push } from "@weft/db/migrate";
import { harbour } from "./harbour.ts";
import { assertRoundTrips } from "./round_trip.ts";
import { snapshotOf, type Workbench } from "./workbench.ts";

export function testAnyServer(bench: Workbench, seed: number): void {
  it("pushes every kind of column, key, policy and trigger, and then finds nothing to do", async () => {
    const options = {
      ...bench.options,
      currentSnapshot: snapshotOf(harbour, { rowLevelSecurity: true }),
    };
    await push(options);
    await bench.pool.script("insert into ports (name) values ('Oban')");
    assertEquals(await push(options), { sql: "", tablesAffected: [], losses: [], drift: [] });
  });

  it("deploys twice at once, rolls a failure back, and builds an index concurrently", async () => {
    await bench.write({ "1_a.sql": "create table a (id int); select nonsense" });
    await assertRejects(() => migrateDeploy(bench.options), MigrationError, "nonsense");
    await bench.write({
      "1_a.sql": "create table a (id int)",
      "2_b.sql": "-- weft:no-transaction\ncreate index concurrently b on a (id)",
    });
    const runs = await Promise.all([migrateDeploy(bench.options), migrateDeploy(bench.options)]);
    assertEquals(runs.map(({ appliedCount }) => appliedCount).sort(), [0, 2]);
    assertEquals((await migrateStatus(bench.options)).upToDate, true);
  });

  it("migrates between random schemas", { timeout: 300_000 }, async () => {
    await assertRoundTrips(bench, "push", { seed, numRuns: 5 });
    await assertRoundTrips(bench, "dev", { seed: seed + 1, numRuns: 5 });
  });
}
