// The fixtures are what earlier releases wrote. They must be read for ever: never regenerate them.
import { readFile } from "node:fs/promises";
import { describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { assertEquals, assertRejects } from "@std/assert";
import {
  migrateDeploy,
  migrateDev,
  migrateStatus,
  MigrationError,
  push,
  readSnapshot,
} from "@weft/db/migrate";
import { d } from "@weft/db/table";
import { harbour, tides } from "./harbour.ts";
import { snapshotOf, useWorkbench } from "./workbench.ts";

const fixture = (path: string) =>
  fileURLToPath(new URL(`../../fixtures/migrations_v1/${path}`, import.meta.url));

describe("version 1 of the stored formats", () => {
  const bench = useWorkbench();
  const options = () => ({ queryFn: bench.pool, migrationsDir: fixture("migrations") });
  const restoreBookkeeping = async () =>
    bench.pool.script(await readFile(fixture("bookkeeping.sql"), "utf8"));

  it("has files that run, and lead to its snapshot", async () => {
    assertEquals((await migrateDeploy(options())).appliedCount, 3);
    assertEquals((await migrateStatus(options())).drift, [
      "not in the schema: the index boats_by_crew on boats",
    ]);
  });

  it("has a snapshot from which a database can be built", async () => {
    const currentSnapshot = (await readSnapshot(fixture("migrations/snapshot.json")))!;
    await push({ queryFn: bench.pool, currentSnapshot });
    assertEquals(await bench.tables(), [
      "boats",
      "logs",
      "ports",
      "skippers",
      "tide_readings",
      "voyages",
    ]);
  });

  it("describes unchanged definitions as this release does, so an upgrade generates nothing", async () => {
    const readings = d.table("tide_readings", {
      metres: d.doublePrecision(),
      kind: d.enum("tide", ["low", "high"]).defaultValue("low"),
    }, { live: true });
    const tables = harbour.map((table) => table === tides ? readings : table);
    const currentSnapshot = snapshotOf(tables, { rowLevelSecurity: true });
    assertEquals((await migrateDev({ ...options(), currentSnapshot, dryRun: true })).sql, "");
  });

  it("has a history whose checksums still match", async () => {
    await restoreBookkeeping();
    const { migrations } = await migrateStatus(options());
    assertEquals(migrations.map(({ state }) => state), ["applied", "applied", "applied"]);
    assertEquals(migrations[0].appliedAt, new Date("2031-03-09T12:00:00Z"));
    assertEquals((await migrateDeploy(options())).appliedCount, 0);
  });

  it("has a record that tells which tables are Weft's to drop", async () => {
    await restoreBookkeeping();
    await bench.pool.script("create table ours (id int); create table theirs (id int)");
    const currentSnapshot = { version: 1, enums: [], tables: [] };
    const { losses } = await push({ queryFn: bench.pool, currentSnapshot, dryRun: true });
    assertEquals(losses.map(({ target }) => target), ["ours"]);
  });

  it("is told from a history that a later release wrote", async () => {
    await restoreBookkeeping();
    await bench.pool.script("update _weft_migrations set format_version = 2");
    const error = await assertRejects(() => migrateDeploy(options()), MigrationError, "Upgrade");
    assertEquals(error.code, "unsupported_version");
  });
});
