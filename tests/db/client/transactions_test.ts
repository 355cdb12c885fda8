import { beforeEach, describe, it } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { createDb, d, DbError, QueryError, UniqueConstraintError } from "@weft/db";
import { sql } from "@weft/db/sql";
import { until } from "../../support/until.ts";
import { idsOf, useDatabase } from "./blog.ts";

describe("transactions", () => {
  const jobs = d.table("jobs", { id: d.integer().primaryKey(), runs: d.integer().defaultValue(0) });
  const tables = { jobs: d.entry(jobs) };
  const t = useDatabase(tables);
  beforeEach(async () => {
    await t.reset();
    await t.db.jobs.createMany({ data: [{ id: 1 }, { id: 2 }] });
  });
  const ids = async () => idsOf(await t.db.jobs.findMany({ orderBy: { id: "asc" } }));

  it("commits on return, unseen until then", async () => {
    const inside = await t.db.transaction(async (tx) => {
      await tx.jobs.create({ data: { id: 3 } });
      return [await tx.jobs.count(), await t.db.jobs.count()];
    });
    assertEquals([inside, await ids()], [[3, 2], [1, 2, 3]]);
  });

  it("rolls back on a throw, and passes on what was thrown", async () => {
    const reason = new Error("undo");
    const thrown = await assertRejects(() =>
      t.db.transaction(async (tx) => {
        await tx.jobs.deleteMany({ where: {} });
        throw reason;
      })
    );
    assertStrictEquals(thrown, reason);
    assertEquals(await ids(), [1, 2]);
  });

  it("goes on after a savepoint fails", async () => {
    await t.db.transaction(async (tx) => {
      await assertRejects(() =>
        tx.transaction(async (inner) => {
          await inner.jobs.create({ data: { id: 3 } });
          await inner.jobs.create({ data: { id: 1 } });
        }), UniqueConstraintError);
      await tx.jobs.create({ data: { id: 4 } });
    });
    assertEquals(await ids(), [1, 2, 4]);
  });

  it("refuses a client that outlives its transaction", async () => {
    const leaked = await t.db.transaction((tx) => tx);
    await assertRejects(() => leaked.jobs.create({ data: { id: 3 } }));
    assertEquals(await ids(), [1, 2]);
  });

  it("retries a serialization failure", async () => {
    let attempts = 0;
    const where = { id: 1 };
    await t.db.transaction(async (tx) => {
      const { runs } = await tx.jobs.findOneOrThrow({ where });
      if (++attempts === 1) await t.db.jobs.update({ where, data: { runs: 10 } });
      await tx.jobs.update({ where, data: { runs: runs + 1 } });
    }, { isolation: "serializable", retries: 3 });
    assertEquals([attempts, await t.db.jobs.max("runs")], [2, 11]);
  });

  it("locks rows, skips locked ones, or fails on them", async () => {
    await t.db.transaction(async (tx) => {
      await tx.jobs.findOne({ where: { id: 1 }, lock: "update" });
      const free = await t.db.transaction((other) =>
        other.jobs.findMany({ lock: { strength: "update", skipLocked: true } })
      );
      assertEquals(idsOf(free), [2]);
      const impatient = () =>
        t.db.transaction((other) =>
          other.jobs.findMany({ lock: { strength: "share", noWait: true } })
        );
      assertEquals((await assertRejects(impatient, DbError)).code, "55P03");
    });
    await assertRejects(() => t.db.jobs.findOne({ lock: "update" }), QueryError, "transaction");
  });

  it("cancels a running write on its signal, and sends none after it", async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const where = sql`pg_sleep(60) is not null`;
    const outcome = assertRejects(() => t.db.jobs.deleteMany({ where, signal }));
    const sleeping = sql`select 1 from pg_stat_activity
      where wait_event = 'PgSleep' and datname = current_database()`;
    await until(async () => (await t.db.query(sleeping)).rowCount === 1);
    controller.abort(new Error("stop"));
    assertStrictEquals(await outcome, signal.reason);
    await until(async () => (await t.db.query(sleeping)).rowCount === 0);
    const data = Array.from({ length: 1000 }, (_, at) => ({ id: at + 3 }));
    await assertRejects(() => t.db.jobs.createMany({ data, signal }), Error, "stop");
    await assertRejects(() => t.db.jobs.count({ signal }), Error, "stop");
    assertEquals(await ids(), [1, 2]);
  });

  it("names the mistake when the outer client is used inside, on a pool of one", async () => {
    const db = createDb({ url: t.url, tables, pool: { max: 1, connectionTimeout: 1500 } });
    await assertRejects(() => db.transaction(() => db.jobs.count()), DbError, "transaction");
    assertEquals(await db.jobs.count(), 2);
    await db.close();
  });
});
