import { rm } from "node:fs/promises";
import { join } from "node:path";
import { describe, it } from "node:test";
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { migrateDeploy, migrateDev, migrateStatus, MigrationError } from "@weft/db/migrate";
import { createPool } from "@weft/db/postgres";
import { d } from "@weft/db/table";
import { snapshotOf, useWorkbench } from "./workbench.ts";

describe("migrateDeploy and migrateStatus", () => {
  const bench = useWorkbench();
  const deploy = (options = {}) => migrateDeploy({ ...bench.options, ...options });
  const states = async () =>
    (await migrateStatus(bench.options)).migrations.map(({ name, state }) => `${name} ${state}`);

  it("applies files once, in the order of their numbers, and reports progress", async () => {
    await bench.write({
      "10_fill.sql": "insert into readings values (1)",
      "2_create.sql": "create table readings (value int)",
      "README.md": "Not a migration",
      "._2_create.sql": "Nor this",
    });
    const lines: string[] = [];
    assertEquals((await deploy({ log: (line: string) => lines.push(line) })).appliedCount, 2);
    assertEquals(lines, ["Applying 2_create (1 of 2)", "Applying 10_fill (2 of 2)"]);
    assertEquals((await deploy()).appliedCount, 0);
    assertEquals(await bench.values("select value from readings"), [1]);
  });

  it("applies Monday's migration when it arrives after Tuesday's", async () => {
    await bench.write({ "20310311_tuesday.sql": "create table tuesday ()" });
    await deploy();
    await bench.write({ "20310310_monday.sql": "create table monday ()" });
    assertEquals(await states(), ["20310310_monday pending", "20310311_tuesday applied"]);
    const { applied, outOfOrder } = await deploy();
    assertEquals([applied, outOfOrder], [["20310310_monday"], ["20310310_monday"]]);
    assertEquals(await bench.tables(), ["monday", "tuesday"]);
  });

  it("rolls a failing file back, names its line, and keeps the files before it", async () => {
    await bench.write({
      "1_good.sql": "create table good ()",
      "2_bad.sql": "create table half ();\n\nselect '🦊',\n  nonsense;",
      "3_later.sql": "create table later ()",
    });
    const error = await assertRejects(deploy, MigrationError, "Cannot apply 2_bad, line 4");
    assertEquals([error.code, error.migration, error.line], ["failed", "2_bad", 4]);
    assertEquals((error.cause as { code: string }).code, "42703");
    assertEquals(await bench.tables(), ["good"]);

    await bench.write({ "2_bad.sql": "create table half ()" });
    assertEquals((await deploy()).applied, ["2_bad", "3_later"]);
  });

  it("does not record a file that fails only as it commits", async () => {
    await bench.write({
      "1_late.sql": `create table a (id int unique deferrable initially deferred);
        insert into a values (1), (1)`,
    });
    await assertRejects(deploy, MigrationError, "duplicate key");
    assertEquals(await states(), ["1_late pending"]);
  });

  it("builds an index concurrently when the file opts out of its transaction", async () => {
    await bench.pool.script(
      "create table readings (value int); insert into readings values (1), (1)",
    );
    const build = "create unique index concurrently if not exists once on readings (value);";
    await bench.write({ "1_index.sql": build });
    await assertRejects(deploy, MigrationError, "-- weft:no-transaction");

    await bench.write({ "1_index.sql": `-- weft:no-transaction\nselect 1;\n${build}` });
    await assertRejects(deploy, MigrationError, "is duplicated");
    assertEquals(await states(), ["1_index pending"]);
    assertEquals(await bench.values("select to_regclass('once')::text"), [null]);

    // As when the process died before it could remove the invalid index.
    await assertRejects(() => bench.pool.script(build));
    await bench.pool.query("truncate readings");
    await deploy();
    const valid = "select indisvalid from pg_index where indexrelid = 'once'::regclass";
    assertEquals(await bench.values(valid), [true]);
  });

  it("never records a failed concurrent build in a schema outside the search path", async () => {
    await bench.pool.script(`create schema "Audit"; create table "Audit".readings (value int);
      insert into "Audit".readings values (1), (1)`);
    await bench.write({
      "1_index.sql": `-- weft:no-transaction
        create unique index concurrently if not exists Once on only "Audit".readings using btree (value)`,
    });
    await assertRejects(deploy, MigrationError, "is duplicated");
    await assertRejects(deploy, MigrationError, "is duplicated");
    assertEquals(await states(), ["1_index pending"]);
  });

  it("reports an edit of an applied file, runs nothing, and proposes no reset", async () => {
    await bench.write({ "1_a.sql": "create table a ()" });
    await deploy();
    await bench.write({ "1_a.sql": "create table a (id int)", "2_b.sql": "create table b ()" });
    const error = await assertRejects(deploy, MigrationError, "an edit of 1_a");
    assertEquals([error.code, /reset|drop/i.test(error.message)], ["edited", false]);
    assertEquals(await states(), ["1_a edited", "2_b pending"]);
  });

  it("goes on when an applied file is absent, but refuses one that was renamed", async () => {
    await bench.write({ "1_a.sql": "create table a ()" });
    await deploy();
    await rm(join(bench.dir, "1_a.sql"));
    assertEquals((await deploy()).missing, ["1_a"]);
    assertEquals(await states(), ["1_a missing"]);
    await bench.write({ "2_a.sql": "create table a ()" });
    await assertRejects(deploy, MigrationError, "received 1_a as 2_a");
  });

  it("records files up to a baseline without running them", async () => {
    await bench.pool.query("create table a ()");
    await bench.write({ "1_a.sql": "create table a ()", "2_b.sql": "create table b ()" });
    await assertRejects(deploy, MigrationError, "baseline");
    await assertRejects(() => deploy({ baseline: "1_z" }), MigrationError, 'received "1_z"');
    const { baselined, applied } = await deploy({ baseline: "1_a" });
    assertEquals([baselined, applied], [["1_a"], ["2_b"]]);
  });

  it("creates nothing in a dry run or for a status", async () => {
    await bench.write({ "1_a.sql": "create table a ()" });
    assertEquals((await deploy({ dryRun: true })).applied, ["1_a"]);
    assertEquals(await migrateStatus(bench.options), {
      migrations: [{ name: "1_a", applied: false, appliedAt: null, state: "pending" }],
      upToDate: false,
      drift: [],
    });
    assertEquals(await bench.values("select count(*) from pg_tables where schemaname = 'public'"), [
      0,
    ]);
  });

  it("reports drift in both directions", async () => {
    const currentSnapshot = snapshotOf(d.table("a", { id: d.integer().index() }));
    await migrateDev({ ...bench.options, currentSnapshot });
    await bench.pool.script("drop index a_id_idx; create table b ()");
    assertEquals((await migrateStatus(bench.options)).drift, [
      'not in the database: CREATE INDEX "a_id_idx" ON "a" ("id")',
      "not in the schema: the table b",
    ]);
  });

  it("keeps a file's settings from the next file and from the pool", async () => {
    const queryFn = createPool(bench.url, { max: 1 });
    const settings = async () =>
      (await queryFn.query(`select current_setting('search_path') as path, current_user::text,
        current_setting('lock_timeout') as wait, current_setting('work_mem') as memory,
        coalesce(current_setting('weft.unscoped', true), '') as unscoped`)).rows;
    try {
      const found = await settings();
      await bench.write({
        "1_dump.sql": `create temp table scratch ();
          select set_config('search_path', '', false); set work_mem = '9MB'; set role pg_monitor`,
        "2_next.sql": "create temp table scratch (); create table next ()",
      });
      await deploy({ queryFn });
      assertEquals(await bench.tables(), ["next"]);
      assertEquals(await settings(), found);
    } finally {
      await queryFn.close();
    }
  });

  it("refuses a folder that does not exist, rather than report that nothing is pending", async () => {
    const error = await assertRejects(
      () => deploy({ migrationsDir: join(bench.dir, "typo") }),
      MigrationError,
    );
    assertStringIncludes(error.message, "typo");
  });
});
