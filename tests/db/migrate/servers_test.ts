import { describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { migrateDeploy, migrateStatus, MigrationError } from "@weft/db/migrate";
import { createPool } from "@weft/db/postgres";
import { startDebianPostgres } from "../../support/debian_postgres.ts";
import { startPgBouncer } from "../../support/pgbouncer.ts";
import { program } from "../../support/programs.ts";
import { testAnyServer } from "./any_server.ts";
import { useWorkbench } from "./workbench.ts";

describe("migrating Debian's Postgres", { skip: program("debian-postgres").skip }, () => {
  const bench = useWorkbench(async () => {
    const server = await startDebianPostgres();
    return { url: server.url, drop: () => server.remove() };
  });
  testAnyServer(bench, 20);
});

describe("migrating behind PgBouncer", { skip: program("pgbouncer").skip }, () => {
  const bench = useWorkbench();

  it("needs a directUrl to change anything, and none to look", async () => {
    await bench.write({ "1_a.sql": "create table a ()" });
    const bouncer = await startPgBouncer(bench.url);
    const pooled = { ...bench.options, queryFn: createPool(bouncer.url) };
    const direct = { ...bench.options, queryFn: createPool(bouncer.url, { directUrl: bench.url }) };
    try {
      const error = await assertRejects(() => migrateDeploy(pooled), MigrationError, "directUrl");
      assertEquals(error.code, "pooled");
      assertEquals((await migrateDeploy(direct)).appliedCount, 1);
      assertEquals((await migrateStatus(pooled)).upToDate, true);
    } finally {
      await Promise.all([pooled.queryFn.close(), direct.queryFn.close()]);
      await bouncer.remove();
    }
  });

  it("goes through it when told that it is in session mode", async () => {
    await bench.write({ "1_a.sql": "create table a ()" });
    const bouncer = await startPgBouncer(bench.url, { pool_mode: "session" });
    const queryFn = createPool(bouncer.url);
    try {
      await migrateDeploy({ ...bench.options, queryFn, sessionPooler: true });
      assertEquals(await bench.tables(), ["a"]);
    } finally {
      await queryFn.close();
      await bouncer.remove();
    }
  });
});
