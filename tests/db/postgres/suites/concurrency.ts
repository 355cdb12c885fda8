import { describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertRejects } from "@std/assert";
import { type Pool, QueryTimeoutError } from "@weft/db/postgres";
import { until } from "../../../support/until.ts";
import { sharedPool } from "../support/shared_pool.ts";
import {
  column,
  failureOf,
  gate,
  one,
  type Target,
  times,
  untilWaitingIn,
  waitingIn,
} from "../support/target.ts";

const SCHEMA =
  `create table accounts (id int, balance int); insert into accounts values (1, 0), (2, 0);
  create function nap(seconds float8) returns int language sql as 'select 1 from pg_sleep(seconds)'`;

export function concurrencySuite(target: Target): void {
  describe("concurrency", () => {
    let admin: Pool;
    sharedPool(target, SCHEMA, (shared) => admin = shared);

    it("cancels on the server when the signal aborts", async () => {
      await using pool = target.pool({ max: 1 });
      const controller = new AbortController();
      const slow = failureOf(pool.query("select pg_sleep(60) as by_signal", [], controller));
      const queued = failureOf(pool.query("insert into accounts values (3)", [], controller));
      const next = one(pool, "select 1");
      await untilWaitingIn(admin, "by_signal");
      controller.abort(new Error("stop"));
      assertEquals([(await slow).message, (await queued).message, await next], ["stop", "stop", 1]);
      assertEquals(await waitingIn(admin, "by_signal"), []);
      assertEquals(await column(admin, "select id from accounts where id = 3"), []);
    });

    it("cancels on the server at a query's timeout, and at the pool's", async () => {
      await using pool = target.pool({ max: 1, queryTimeout: 150 });
      for (const timeout of [50, undefined]) {
        const slow = () => pool.query("select pg_sleep(60) as by_timeout", [], { timeout });
        assertEquals((await assertRejects(slow, QueryTimeoutError)).timeout, timeout ?? 150);
        await until(async () => (await waitingIn(admin, "by_timeout")).length === 0);
      }
      await pool.query("select pg_sleep(0.2)", [], { timeout: 0 });
    });

    it("cancels a transaction's running statement by the transaction's signal", async () => {
      const controller = new AbortController();
      const failure = failureOf(admin.transaction(async (tx) => {
        await tx.query("insert into accounts values (4)");
        await tx.query("select pg_sleep(60) as in_transaction");
      }, controller));
      await untilWaitingIn(admin, "in_transaction");
      controller.abort(new Error("stop"));
      assertEquals((await failure).message, "stop");
      assertEquals(await column(admin, "select id from accounts where id = 4"), []);
    });

    it("never lets a cancellation that comes too late hit the next query", async () => {
      await using pool = target.pool({ max: 1 });
      for (let round = 0; round < 15; round++) {
        const signal = AbortSignal.timeout(1 + round % 5);
        const racing = pool.query("select nap(0.002)", [], { signal }).catch((error) =>
          assert(error === signal.reason, error)
        );
        assertEquals(await one(pool, "select nap(0.01)"), 1);
        await racing;
      }
    });

    it("spares those who wait for the connection of a query that times out", async () => {
      await using pool = target.pool({ max: 1, queryTimeout: 500 });
      const nap = (seconds: number) => one(pool, "select nap($1)", seconds);
      for (let run = 0; run < 20; run++) await nap(0);
      const [slow, ...others] = await Promise.all([failureOf(nap(60)), nap(0), nap(0), nap(0)]);
      assertInstanceOf(slow, QueryTimeoutError);
      assertEquals(others, [1, 1, 1]);
    });

    it("serves quick queries on the other connection while a slow one runs", async () => {
      await using pool = target.pool({ max: 2 });
      const quick = () => Promise.all(times(100, (n) => one(pool, "select $1::int", n)));
      await quick();
      const holder = await admin.reserve();
      await holder.script("begin; update accounts set balance = 0 where id = 1");
      const slow = pool.query("update accounts set balance = 0 where id = 1");
      assertEquals(await quick(), times(100, (n) => n));
      await holder.query("commit");
      holder.release();
      assertEquals((await slow).rowCount, 1);
    });

    it("loses no update among serializable transactions that retry", async () => {
      await Promise.all(times(6, () =>
        admin.transaction(async (tx) => {
          const balance = await one<number>(tx, "select balance from accounts where id = 2");
          await tx.query("update accounts set balance = $1 where id = 2", [balance + 1]);
        }, { isolation: "serializable", retries: 20 })));
      assertEquals(await one(admin, "select balance from accounts where id = 2"), 6);
    });

    it("retries the victim of a deadlock", async () => {
      const holding = [gate(), gate()];
      let runs = 0;
      await Promise.all([0, 1].map((side) =>
        admin.transaction(async (tx) => {
          runs++;
          await tx.script(`set local deadlock_timeout = 20; select pg_advisory_xact_lock(${side})`);
          holding[side].open();
          await holding[1 - side].opened;
          await tx.query(`select pg_advisory_xact_lock(${1 - side})`);
        }, { retries: 10 })
      ));
      assert(runs >= 3);
    });

    it("gives eight different queries at once their own results, in transactions too", async () => {
      await using pool = target.pool();
      const expected = times(8, (n) => n * 101);
      for (let round = 0; round < 3; round++) {
        assertEquals(
          await Promise.all(times(8, (n) => one(pool, `select ${n * 100} + $1`, n))),
          expected,
        );
        const inTransactions = times(
          8,
          (n) => pool.transaction((tx) => one(tx, `select ${n * 100} + $1`, n)),
        );
        assertEquals(await Promise.all(inTransactions), expected);
      }
    });
  });
}
