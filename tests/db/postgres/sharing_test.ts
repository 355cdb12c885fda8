// Callers who share a connection when the pool is full.
import { after, before, describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf } from "@std/assert";
import {
  type ConnectionError,
  createPool,
  type Pool,
  type PoolOptions,
  type PostgresError,
  QueryTimeoutError,
} from "@weft/db/postgres";
import { isPlainRead } from "../../../db/postgres/session/plain_read.ts";
import { createDatabase, type TestDatabase } from "../../support/postgres.ts";
import { until } from "../../support/until.ts";
import { failureOf, one, times, untilWaitingIn } from "./support/target.ts";

const LOCKED = "select id from guarded";
const QUICK = "select 100 / $1::int";
const HIDDEN_WRITE = "select n from next_ticket";

describe("a shared connection", () => {
  let database: TestDatabase;
  let admin: Pool;
  before(async () => {
    database = await createDatabase();
    admin = createPool(database.url);
    await admin.script(`create table guarded as select 7 as id;
      create table log (n int);
      create sequence tickets;
      create view next_ticket as select nextval('tickets') as n;
      create function nap(seconds float8) returns int language sql as 'select 1 from pg_sleep(seconds)'`);
  });
  after(async () => {
    await admin.close();
    await database.drop();
  });

  /**
   * A full pool of two. One connection is reserved until `free`, and on the other a read that has
   * always been quick waits for a lock until `unlock`, with `followers` sent behind it.
   */
  async function jam<T>(followers: (pool: Pool) => T, options?: PoolOptions) {
    for (;;) {
      const pool = createPool(database.url, { max: 2, ...options });
      const spare = await pool.reserve();
      for (let run = 0; run < 8; run++) {
        await one(pool, LOCKED);
        await one(pool, QUICK, 1);
        await one(pool, HIDDEN_WRITE);
      }
      await admin.query("alter sequence tickets restart");
      const holder = await admin.reserve();
      await holder.script("begin; lock table guarded");
      const slow = one(pool, LOCKED).catch((error) => error);
      const behind = followers(pool);
      const free = () => spare.release();
      const unlock = async () => {
        await holder.script("commit");
        holder.release();
      };
      const close = async () => {
        free();
        holder.release();
        await pool.close();
      };
      if (pool.stats.waiting === 0) {
        const backend = await untilWaitingIn(admin, LOCKED);
        return { pool, slow, behind, backend, free, unlock, [Symbol.asyncDispose]: close };
      }
      // On a busy machine a run was not quick, so nothing was shared.
      await close();
    }
  }

  const twenty = (pool: Pool) => Promise.all(times(20, () => one(pool, QUICK, 4)));

  it("serves the reads behind one that waits for a lock, once another connection is free", async () => {
    await using jammed = await jam(twenty);
    jammed.free();
    assertEquals(await jammed.behind, times(20, () => 25));
    assertEquals(await twenty(jammed.pool), times(20, () => 25));
    await jammed.unlock();
    assertEquals(await jammed.slow, 7);
    await until(() => jammed.pool.stats.idle === 2);
    assertEquals(jammed.pool.stats.opened, 2);
  });

  it("does so when the other connection comes free after connectionTimeout", async () => {
    await using jammed = await jam(twenty, { connectionTimeout: 1000 });
    await new Promise((resolve) => setTimeout(resolve, 1200));
    jammed.free();
    assertEquals(await jammed.behind, times(20, () => 25));
  });

  it("gives a read that is held up its own error, and the others their rows", async () => {
    await using jammed = await jam((pool) =>
      Promise.all([one(pool, QUICK, 5), failureOf<PostgresError>(one(pool, QUICK, 0))])
    );
    jammed.free();
    const [value, failure] = await jammed.behind;
    assertEquals([value, failure.code], [20, "22012"]);
  });

  it("leaves nobody waiting when the slow read ends first", async () => {
    await using jammed = await jam(twenty);
    await until(() => jammed.pool.stats.waiting === 20);
    await jammed.unlock();
    assertEquals(await jammed.behind, times(20, () => 25));
    assertEquals(jammed.pool.stats.waiting, 0);
  });

  it("runs a write that a view hides only once", async () => {
    await using jammed = await jam((pool) =>
      Promise.all([one(pool, HIDDEN_WRITE), one(pool, HIDDEN_WRITE)])
    );
    await until(() => jammed.pool.stats.waiting === 2);
    jammed.free();
    await until(() => jammed.pool.stats.idle === 1);
    await jammed.unlock();
    assertEquals(await jammed.behind, [1, 2]);
    assertEquals(await one(admin, "select last_value from tickets"), 2);
  });

  it("spares the reads behind one that times out", async () => {
    await using jammed = await jam(twenty, { queryTimeout: 1500 });
    assertInstanceOf(await jammed.slow, QueryTimeoutError);
    assertEquals(await jammed.behind, times(20, () => 25));
  });

  it("spares the reads behind one whose backend is killed", async () => {
    await using jammed = await jam(twenty);
    await admin.query("select pg_terminate_backend($1)", [jammed.backend]);
    jammed.free();
    assertEquals(await jammed.behind, times(20, () => 25));
    // It was waiting to be bound, so it never ran, and has moved to another connection.
    await jammed.unlock();
    assertEquals(await jammed.slow, 7);
  });

  for (const slowText of ["select pg_sleep($1)", "select nap($1)", `${LOCKED} where $1 >= 0`]) {
    it(`holds up no read or write when "${slowText}" turns slow`, async () => {
      const pool = createPool(database.url, { max: 2 });
      const mixed = () =>
        Promise.all(
          times(40, (n) =>
            n % 8 === 0
              ? one(pool, "insert into log values (1) returning n")
              : one(pool, QUICK, 100)),
        );
      await Promise.all(times(40, () => one(pool, slowText, 0)));
      await mixed();
      using holder = await admin.reserve();
      await holder.script("begin; lock table guarded");
      const slow = failureOf<ConnectionError>(one(pool, slowText, 60));
      assertEquals(await mixed(), times(40, () => 1));
      await pool.close({ timeout: 0 });
      assertEquals((await slow).code, "POOL_CLOSED");
    });
  }
});

describe("isPlainRead", () => {
  it("accepts reads with keywords and harmless functions", () => {
    for (
      const text of [
        "select 1",
        ' SELECT COUNT(*), max ("n")::numeric(9, 2) FROM "t" WHERE id = ANY($1) AND (a OR (b))',
        "with x as (select updated_at from t where a in (1, 2)) select * from x /* note */",
        "(select 1) union all (select 2*(3))",
      ]
    ) assert(isPlainRead(text), text);
  });

  it("refuses whatever may write or wait", () => {
    for (
      const text of [
        "insert into t select 1",
        "with gone as (delete from t returning *) select * from gone",
        "select * into copy from t",
        "select * from t for update",
        "select * from t for key share",
        "select nextval('s')",
        "select count(claim ())",
        'select "claim"()',
        "select app.max(1)",
        "select émax(1)",
        "select claim/* c */(1)",
        "select claim -- max\n(1)",
        "call claim()",
      ]
    ) assert(!isPlainRead(text), text);
  });
});
