import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { createDb, push } from "@weft/db";
import { createClient } from "@weft/fetch";
import { dataOf } from "../../fetch/api/http.ts";
import { startDebianPostgres } from "../../support/debian_postgres.ts";
import { program } from "../../support/programs.ts";
import { until } from "../../support/until.ts";
import { callerOf } from "./caller.ts";
import { contract, implement, tables } from "./chores.ts";

describe("crud with a replica that lags", { skip: program("debian-postgres").skip }, () => {
  it("reads the primary, so a refresh sees the write that caused it", async () => {
    const primary = await startDebianPostgres();
    const writer = createDb({ url: primary.url, tables });
    await push({ queryFn: writer.queryFn, currentSnapshot: writer.snapshot });
    const replica = await primary.startReplica();
    const standby = createDb({ url: replica.url, tables });
    const db = createDb({ url: primary.url, tables, pool: { replicas: [replica.url] } });
    try {
      await standby.queryFn("select pg_wal_replay_pause()");
      await until(async () =>
        (await standby.queryFn("select where pg_get_wal_replay_pause_state() = 'paused'")).rowCount
      );
      const api = createClient(contract, { fetch: implement(db, { context: callerOf }) });
      const tip = await dataOf(api.tips.create({ text: "Fresh" }));
      await until(async () => await db.tips.count() === 0);
      assertEquals((await dataOf(api.tips.list())).items, [tip]);
      assertEquals(await dataOf(api.tips.get(tip.id)), tip);
    } finally {
      await Promise.all([writer.close(), standby.close(), db.close()]);
      await replica.remove();
      await primary.remove();
    }
  });
});
