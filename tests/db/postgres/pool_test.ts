import { execFile } from "node:child_process";
import process from "node:process";
import { after, before, describe, it } from "node:test";
import { inspect, promisify } from "node:util";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { ConnectionError, createPool, type Pool, type PoolOptions } from "@weft/db/postgres";
import { createDatabase, type TestDatabase } from "../../support/postgres.ts";
import { startProxy } from "../../support/proxy.ts";
import { until } from "../../support/until.ts";
import { failureOf, gate, one, times, untilWaitingIn, waitingIn } from "./support/target.ts";

describe("the pool", () => {
  let database: TestDatabase;
  let admin: Pool;
  before(async () => {
    database = await createDatabase();
    admin = createPool(database.url);
  });
  after(async () => {
    await admin.close();
    await database.drop();
  });
  const pidOf = (pool: Pool) => one(pool, "select pg_backend_pid()");

  it("names an option that is wrong", () => {
    const cases: [unknown, string][] = [
      [{ max: 0 }, '"max" must be an integer from 1'],
      [{ idleTimeout: "30" }, '"idleTimeout"'],
      [{ queryTimeout: Infinity }, '"queryTimeout"'],
      [{ idle_timeout: 5 }, 'no option "idle_timeout"'],
      [{ replicas: [undefined] }, '"replicas"'],
      [{ password: 1234 }, "received number"],
      [{ ssl: { rejectUnauthorized: false } }, "rejectUnauthorized"],
      [{ codecs: { point: {} } }, '"point"'],
      [{ timestamps: "iso" }, '"timestamps"'],
      [{ parameters: { search_path: "a\0user\0b" } }, "U+0000"],
    ];
    for (const [options, part] of cases) {
      assertThrows(() => createPool(database.url, options as PoolOptions), Error, part);
    }
  });

  it("opens connections as they are needed, up to max, and counts them", async () => {
    await using pool = createPool(database.url, { max: 2 });
    assertEquals(pool.stats, {
      total: 0,
      idle: 0,
      connecting: 0,
      waiting: 0,
      opened: 0,
      replicas: [],
    });
    const [first, second] = await Promise.all([pool.reserve(), pool.reserve()]);
    const waiting = pool.query("select 1");
    assertEquals(pool.stats, {
      total: 2,
      idle: 0,
      connecting: 0,
      waiting: 1,
      opened: 2,
      replicas: [],
    });
    first.release();
    second.release({ discard: true });
    await waiting;
    assertEquals(pool.stats, {
      total: 1,
      idle: 1,
      connecting: 0,
      waiting: 0,
      opened: 2,
      replicas: [],
    });
  });

  it("closes a connection that stays idle", async () => {
    await using pool = createPool(database.url, { idleTimeout: 30 });
    const pid = await pidOf(pool);
    await until(() => pool.stats.total === 0);
    assert(await pidOf(pool) !== pid);
  });

  it("replaces a connection at the end of its life, under load too, but never in use", async () => {
    await using pool = createPool(database.url, { max: 1, maxLifetime: 30 });
    await pool.transaction((tx) => tx.query("select pg_sleep(0.06)"));
    assertEquals(pool.stats.total, 0);
    await Promise.all(times(8, async () => {
      while (pool.stats.opened < 4) await pidOf(pool);
    }));
  });

  it("sends quick reads of several callers in one write", async () => {
    await using proxy = await startProxy(database.url);
    await using pool = createPool(proxy.url, { max: 1 });
    let most = 0;
    proxy.fromClient = (bytes) =>
      void (most = Math.max(most, bytes.toString("latin1").split("marker").length - 1));
    await until(async () => {
      await Promise.all(times(30, () => pool.query("select $1::text", ["marker"])));
      return most === 30;
    });
  });

  it("does not starve a transaction under a steady load of reads", async () => {
    await using pool = createPool(database.url, { max: 1 });
    let reads = 0;
    let done = false;
    const load = Promise.all(times(20, async () => {
      for (; !done; reads++) await pool.query("select 1");
    }));
    await until(() => reads > 500);
    assertEquals(await pool.transaction((tx) => one(tx, "select 2")).finally(() => done = true), 2);
    await load;
  });

  it("makes do with the connections it has when the server allows no more", async () => {
    const role = `${new URL(database.url).pathname.slice(1)}_limited`;
    await admin.script(`create role ${role} login password 'weft' connection limit 1`);
    try {
      await using pool = createPool(
        Object.assign(new URL(database.url), { username: role, password: "weft" }).href,
      );
      await pool.query("select 1");
      assertEquals(
        (await Promise.all(times(8, () => pool.query("select pg_sleep(0.01)")))).length,
        8,
      );
    } finally {
      await admin.script(`drop role ${role}`);
    }
  });

  it("finishes what has started when it closes, refuses the rest, and leaves no socket", async () => {
    await using proxy = await startProxy(database.url);
    const pool = createPool(proxy.url, { max: 1 });
    await pool.listen("jobs", () => {});
    const { opened, open } = gate();
    const running = pool.transaction(async (tx) => (await opened, one(tx, "select 1")));
    const queued = one(pool, "select 2");
    const closing = pool.close();
    assertEquals(
      (await assertRejects(() => pool.query("select 3"), ConnectionError)).code,
      "POOL_CLOSED",
    );
    await assertRejects(() => pool.listen("jobs", () => {}), ConnectionError, "closed");
    open();
    await Promise.all([closing, pool.close()]);
    assertEquals([await running, await queued, pool.stats.total], [1, 2, 0]);
    await until(() => proxy.links.length === 0);
  });

  it("cancels what is still running when the time to close is up", async () => {
    const pool = createPool(database.url);
    const failure = failureOf<ConnectionError>(pool.query("select pg_sleep(60) as lingering"));
    await pool.reserve();
    await untilWaitingIn(admin, "lingering");
    await pool.close({ timeout: 20 });
    assertEquals([(await failure).code, (await failure).maybeExecuted], ["POOL_CLOSED", true]);
    await until(async () => (await waitingIn(admin, "lingering")).length === 0);
  });

  it("lets the process exit once it is closed", async () => {
    const code = `
      const { createPool } = await import("${import.meta.resolve("@weft/db/postgres")}");
      const url = "${database.url}";
      const hour = 3_600_000;
      const pool = createPool(url, {
        replicas: [url], directUrl: url, idleTimeout: hour, healthCheckInterval: hour,
      });
      await pool.listen("jobs", () => {});
      (await pool.reserve({ direct: true })).release();
      await pool.query("select 1", [], { replica: true });
      await pool.query("select pg_sleep(60)", [], { timeout: 20 }).catch(() => {});
      await pool.close();
      console.log("closed");`;
    const args = [process.versions.bun ? "-e" : "eval", code];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 25_000 });
    assertEquals(stdout, "closed\n");
  });

  it("shows no password when it is logged", async () => {
    const url = "postgres://app:hunter2@db.invalid/app";
    await using pool = createPool(url, { password: "hunter2", directUrl: url, replicas: [url] });
    assert(
      !(inspect(pool, { depth: 20, showHidden: true }) + JSON.stringify([pool, pool.stats]))
        .includes("hunter2"),
    );
  });
});
