import { after, before, describe, it } from "node:test";
import { PGlite } from "@electric-sql/pglite";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { embedded } from "@weft/db/embedded";
import { ConnectionError, createPool } from "@weft/db/postgres";
import { driverSuite } from "./support/suite.ts";
import { failureOf, one, type Target } from "./support/target.ts";

describe("the driver on PGlite", () => {
  let pglite: PGlite;
  const target: Target = {
    kind: "embedded",
    pool: (options) => createPool(undefined, { ...options, transport: embedded(pglite) }),
  };
  before(() => void (pglite = new PGlite()));
  after(() => pglite.closed || pglite.close());

  describe("as a transport", () => {
    it("does not count the database's start against connectionTimeout", async () => {
      await using pool = target.pool({ connectionTimeout: 500, max: 5 });
      assertEquals(await Promise.all([one(pool, "select 1"), one(pool, "select 2")]), [1, 2]);
      assertEquals(pool.stats.total, 1);
    });

    it("keeps other users of the instance out of an open transaction", async () => {
      await using first = target.pool();
      await using second = target.pool();
      await first.script("create table turns (n int)");
      let others!: Promise<unknown>;
      await failureOf(first.transaction(async (tx) => {
        others = Promise.all([
          second.query("insert into turns values (2)"),
          pglite.query("insert into turns values (3)"),
        ]);
        await tx.query("insert into turns values (1)");
        await tx.query("select 1 / 0");
      }));
      await others;
      assertEquals(await one(first, "select array_agg(n order by n) from turns"), [2, 3]);
    });

    it("refuses what is no instance, and a URL beside it", () => {
      assertThrows(() => embedded(Promise.resolve() as never), TypeError, "PGlite");
      assertThrows(
        () => createPool("postgres://db/app", { transport: embedded(pglite) }),
        TypeError,
        "takes the place",
      );
    });
  });

  driverSuite(target);

  describe("when the instance has been closed", () => {
    it("fails with that reason", async () => {
      await using pool = target.pool();
      await pool.query("select 1");
      await pglite.close();
      await assertRejects(() => pool.query("select 2"), ConnectionError, "closed");
    });
  });
});
