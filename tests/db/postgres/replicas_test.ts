import { after, before, describe, it } from "node:test";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import {
  ConnectionError,
  createPool,
  type Pool,
  type PoolOptions,
  PostgresError,
} from "@weft/db/postgres";
import { type DebianPostgres, startDebianPostgres } from "../../support/debian_postgres.ts";
import { freePort } from "../../support/network.ts";
import { program } from "../../support/programs.ts";
import { startProxy } from "../../support/proxy.ts";
import { until } from "../../support/until.ts";
import { collect, column, one, times } from "./support/target.ts";

const WHERE = "select case when pg_is_in_recovery() then 'replica' else 'primary' end as place";

describe("the driver with several servers", { skip: program("debian-postgres").skip }, () => {
  let primary: DebianPostgres;
  let replica: DebianPostgres;
  before(async () => {
    primary = await startDebianPostgres();
    await using pool = createPool(primary.url);
    await pool.query("create table parcels (id int)");
    replica = await primary.startReplica();
  });
  after(async () => {
    await replica.remove();
    await primary.remove();
  });
  const connect = (options?: PoolOptions) =>
    createPool(primary.url, { replicas: [replica.url], healthCheckInterval: 50, ...options });
  const placeOfRead = async (pool: Pool) =>
    (await pool.query(WHERE, [], { replica: true })).rows[0].place;

  it("sends only the reads that ask for it to a replica", async () => {
    await using pool = connect();
    assertEquals([await placeOfRead(pool), await one(pool, WHERE)], ["replica", "primary"]);
    assertEquals(await collect(pool.stream(WHERE, [], { replica: true })), [{ place: "replica" }]);
    assertEquals(pool.stats.replicas.map(({ address, healthy }) => [address, healthy]), [[
      `127.0.0.1:${replica.port}`,
      true,
    ]]);
  });

  it("reads a transaction's own write, and sends a write to the primary", async () => {
    await using pool = connect();
    const { rows } = await pool.transaction(async (tx) => {
      await tx.query("insert into parcels values (1)");
      return await tx.query("select id from parcels where id = 1", [], { replica: true });
    });
    assertEquals(rows, [{ id: 1 }]);
    assertEquals((await pool.query("delete from parcels", [], { replica: true })).rowCount, 1);
    await assertRejects(() => pool.query("select 1 / 0", [], { replica: true }), PostgresError);
    assert(pool.stats.replicas[0].healthy);
  });

  it("spreads reads over the replicas that are up", async () => {
    await using second = await startProxy(replica.url);
    const down = `postgres://postgres:weft@127.0.0.1:${await freePort()}`;
    const errors: Error[] = [];
    await using pool = connect({
      replicas: [down, replica.url, second.url],
      onError: (error) => errors.push(error as Error),
    });
    await until(async () => {
      assertEquals(await placeOfRead(pool), "replica");
      return pool.stats.replicas.map(({ total }) => total).join() === "0,1,1";
    });
    assertEquals(errors.length, 1);
    assertStringIncludes(errors[0].message, "Cannot use the replica");
  });

  for (const fault of ["refuse", "silent"] as const) {
    it(`falls back to the primary while a replica is ${fault === "silent" ? fault : "down"}, and returns`, async () => {
      await using proxy = await startProxy(replica.url);
      await using pool = connect({ replicas: [proxy.url], healthCheckTimeout: 700 });
      await until(async () => await placeOfRead(pool) === "replica");
      proxy.mode = fault;
      if (fault === "silent") proxy.silence();
      else proxy.cut();
      assertEquals(await Promise.all(times(3, () => placeOfRead(pool))), times(3, () => "primary"));
      assertEquals(pool.stats.replicas[0].healthy, false);
      proxy.mode = "forward";
      await until(async () => await placeOfRead(pool) === "replica");
    });
  }

  it("finishes a read that has started when the pool closes", async () => {
    const pool = connect();
    assertEquals(await Promise.all([placeOfRead(pool), pool.close()]), ["replica", undefined]);
  });

  it("spreads connections over a URL's hosts with load_balance_hosts", async () => {
    const hosts = `127.0.0.1:${replica.port},127.0.0.1:${primary.port}`;
    const places = new Set();
    await until(async () => {
      await using pool = createPool(`postgres://postgres:weft@${hosts}?load_balance_hosts=random`);
      return places.add(await one(pool, WHERE)).size === 2;
    });
  });

  it("avoids a replica that lags", async () => {
    await using pool = connect({ maxReplicaLag: 100 });
    await using standby = createPool(replica.url);
    await until(async () => await placeOfRead(pool) === "replica");
    await standby.query("select pg_wal_replay_pause()");
    await pool.query("insert into parcels values (2)");
    await until(async () => await placeOfRead(pool) === "primary");
    await standby.query("select pg_wal_replay_resume()");
    await until(async () => await placeOfRead(pool) === "replica");
  });

  it("picks among a URL's hosts by target_session_attrs", async () => {
    const hosts = [await freePort(), replica.port, primary.port].map((port) => `127.0.0.1:${port}`);
    const places = {
      any: "replica",
      "read-write": "primary",
      primary: "primary",
      "prefer-standby": "replica",
    };
    for (const [kind, place] of Object.entries(places)) {
      await using pool = createPool(
        `postgres://postgres:weft@${hosts}/postgres?target_session_attrs=${kind}`,
      );
      assertEquals(await one(pool, WHERE), place);
    }
    await using pool = createPool(`${primary.url}?target_session_attrs=standby`);
    await assertRejects(() => pool.query("select 1"), ConnectionError, "standby");
  });

  for (const end of ["stop", "crash"] as const) {
    it(`keeps each acknowledged write exactly once across a ${end} and restart`, async () => {
      await using pool = createPool(primary.url, { max: 4 });
      await pool.query("delete from parcels");
      let reconnected = false;
      await pool.listen("jobs", () => {}, { onReconnect: () => reconnected = true });
      const acknowledged: number[] = [];
      const refused: number[] = [];
      let next = 0;
      let done = false;
      const load = Promise.all(times(6, async (worker) => {
        while (!done) {
          const id = next++;
          const text = "insert into parcels values ($1)";
          try {
            await (worker % 2
              ? pool.query(text, [id])
              : pool.transaction((tx) => tx.query(text, [id])));
            acknowledged.push(id);
          } catch (error) {
            if (!(error as ConnectionError).maybeExecuted) refused.push(id);
            await new Promise((resolve) => setTimeout(resolve, 20));
          }
        }
      }));
      await until(() => acknowledged.length > 50);
      await primary[end]();
      const before = acknowledged.length;
      await primary.start();
      await until(() => acknowledged.length > before + 50 && reconnected).finally(() =>
        done = true
      );
      await load;
      const ids = await column<number>(pool, "select id from parcels");
      const stored = new Set(ids);
      assertEquals(stored.size, ids.length);
      assertEquals(acknowledged.filter((id) => !stored.has(id)), []);
      assertEquals(refused.filter((id) => stored.has(id)), []);
      assertEquals(pool.stats.idle, pool.stats.total);
    });
  }
});
