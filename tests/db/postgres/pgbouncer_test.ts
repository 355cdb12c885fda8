import { after, before, describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { ConnectionError, createPool } from "@weft/db/postgres";
import { type PgBouncer, startPgBouncer } from "../../support/pgbouncer.ts";
import { createDatabase, type TestDatabase } from "../../support/postgres.ts";
import { program } from "../../support/programs.ts";
import { driverSuite } from "./support/suite.ts";
import { failureOf, one, untilWaitingIn, urlTarget } from "./support/target.ts";

describe(
  "the driver through PgBouncer in transaction mode",
  { skip: program("pgbouncer").skip },
  () => {
    let database: TestDatabase;
    let pooler: PgBouncer;
    before(async () => {
      database = await createDatabase();
      pooler = await startPgBouncer(database.url);
    });
    after(async () => {
      await pooler.remove();
      await database.drop();
    });

    driverSuite(urlTarget("pooled", () => pooler.url, () => database.url));

    it("says that listening needs directUrl", async () => {
      await using pool = createPool(pooler.url, { healthCheckTimeout: 1000 });
      const error = await assertRejects(
        () => pool.listen("jobs", () => {}),
        ConnectionError,
        '"directUrl"',
      );
      assertEquals(error.code, "DIRECT_URL_NEEDED");
    });

    it("listens through a pooler in session mode", async () => {
      await using sessions = await startPgBouncer(database.url, { pool_mode: "session" });
      await using pool = createPool(sessions.url);
      const payload = await new Promise((resolve, reject) => {
        pool.listen("jobs", resolve).then(() => pool.query("notify jobs, 'hello'")).catch(reject);
      });
      assertEquals(payload, "hello");
    });

    it("fails the query whose backend is killed, and serves the next", async () => {
      await using pool = createPool(pooler.url);
      const failure = failureOf<ConnectionError>(pool.query("select pg_sleep(60) as doomed"));
      await pool.query("select pg_terminate_backend($1)", [await untilWaitingIn(pool, "doomed")]);
      assertEquals([(await failure).code, (await failure).maybeExecuted], [
        "CONNECTION_LOST",
        true,
      ]);
      assertEquals(await one(pool, "select 1"), 1);
    });
  },
);
