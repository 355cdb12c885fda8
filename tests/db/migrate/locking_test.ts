import { describe, it } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { migrateDeploy, MigrationError } from "@weft/db/migrate";
import { createPool } from "@weft/db/postgres";
import { until } from "../../support/until.ts";
import { useWorkbench } from "./workbench.ts";

describe("migrating from several processes", () => {
  const bench = useWorkbench();
  const deploy = (options = {}) => migrateDeploy({ ...bench.options, ...options });

  async function fourInstances() {
    const pools = [1, 2, 3, 4].map(() => createPool(bench.url, { max: 1 }));
    try {
      return await Promise.allSettled(pools.map((queryFn) => deploy({ queryFn })));
    } finally {
      await Promise.all(pools.map((pool) => pool.close()));
    }
  }

  const SLEEPERS =
    "from pg_stat_activity where wait_event = 'PgSleep' and datname = current_database()";
  const untilAsleep = () =>
    until(async () => (await bench.rows(`select 1 ${SLEEPERS}`)).length > 0);
  const locksHeld = () =>
    bench.values(`select count(*) from pg_locks join pg_database d on d.oid = database
      where locktype = 'advisory' and datname = current_database()`);

  it("runs each file once when four start on an empty database, and when the holder fails", async () => {
    await bench.write({
      "1_create.sql":
        "create table runs (file int); create sequence attempts; select pg_sleep(0.1)",
      "2_fill.sql": "insert into runs values (2)",
      "3_index.sql": "-- weft:no-transaction\ncreate index concurrently on runs (file)",
    });
    const counts = (await fourInstances()).map((run) =>
      run.status === "fulfilled" ? run.value.appliedCount : run.reason
    );
    assertEquals(counts.sort(), [0, 0, 0, 3]);

    // A sequence is not rolled back, so only the first attempt divides by zero.
    await bench.write({
      "4_flaky.sql": "insert into runs values (4); select 1 / (nextval('attempts') - 1)",
    });
    const outcomes = (await fourInstances()).map(({ status }) => status).sort();
    assertEquals(outcomes, ["fulfilled", "fulfilled", "fulfilled", "rejected"]);
    assertEquals(await bench.values("select file from runs order by 1"), [2, 4]);
  });

  it("frees the lock when its holder's connection is killed", async () => {
    await bench.write({ "1_slow.sql": "create table a (); select pg_sleep(60)" });
    const failure = assertRejects(deploy, MigrationError, "1_slow");
    await untilAsleep();
    await bench.rows(`select pg_terminate_backend(pid) ${SLEEPERS}`);
    await failure;
    await bench.write({ "1_slow.sql": "create table a ()" });
    assertEquals((await deploy()).appliedCount, 1);
  });

  it("frees the lock after a migration that recreates the schema", async () => {
    await bench.write({ "1_anew.sql": "drop schema public cascade; create schema public" });
    await deploy();
    assertEquals(await locksHeld(), [0]);
  });

  it("stops waiting at lockTimeout, and rolls back and unlocks on abort", async () => {
    await bench.write({ "1_slow.sql": "create table a (); select pg_sleep(60)" });
    const controller = new AbortController();
    const holder = deploy({ signal: controller.signal }).catch((error) => error);
    await untilAsleep();
    const error = await assertRejects(
      () => deploy({ lockTimeout: 50 }),
      MigrationError,
      "lockTimeout",
    );
    assertEquals(error.code, "locked");

    controller.abort(new Error("Enough"));
    assertStrictEquals(await holder, controller.signal.reason);
    await until(async () => (await locksHeld())[0] === 0);
    assertEquals(await bench.tables(), []);
  });

  it("gives up on a busy table, so that the application does not queue behind it", async () => {
    await bench.pool.query("create table busy ()");
    await bench.write({ "1_alter.sql": "alter table busy add id int" });
    await bench.pool.transaction(async (tx) => {
      await tx.query("select from busy");
      await assertRejects(
        () => deploy({ tableLockTimeout: 50 }),
        MigrationError,
        "tableLockTimeout",
      );
    });
    assertEquals(await locksHeld(), [0]);
    assertEquals((await deploy()).appliedCount, 1);
  });
});
