import { describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { type Pool, PostgresError, ValueError } from "@weft/db/postgres";
import { sql } from "@weft/db/sql";
import { sharedPool } from "../support/shared_pool.ts";
import { collect, column, one, type Target, times } from "../support/target.ts";

export function streamSuite(target: Target): void {
  describe("streams", () => {
    let pool: Pool;
    sharedPool(
      target,
      "create sequence produced; create table echoes (n int)",
      (shared) => pool = shared,
    );
    const assertAllFree = () => assertEquals(pool.stats.idle, pool.stats.total);

    it("yields every row, however the batches fall", async () => {
      for (const count of [0, 1, 10, 25]) {
        const rows = pool.stream(sql`select generate_series(1, ${count}::int) as n`, {
          batchSize: 5,
        });
        assertEquals(await collect(rows), times(count, (index) => ({ n: index + 1 })));
      }
      assertAllFree();
    });

    it("has the server produce only what was asked for, and frees the connection on break", async () => {
      const text = "select nextval('produced') as n from generate_series(1, 10000)";
      for await (const { n } of pool.stream(text, [], { batchSize: 10 })) if (n === 15) break;
      assertAllFree();
      assertEquals(await one(pool, "select last_value from produced"), 20);
    });

    it("throws a failure in the middle, and frees the connection", async () => {
      const text = "select 1 / (7 - n) from generate_series(1, 10) n";
      await assertRejects(
        () => collect(pool.stream(text, [], { batchSize: 2 })),
        PostgresError,
        "division",
      );
      await assertRejects(() => collect(pool.stream("select $1::int", [0.5])), ValueError);
      await assertRejects(() => collect(pool.stream("select 1", [], { batchSize: 0 })), RangeError);
      assertAllFree();
    });

    it("stops at the next row when its signal aborts", async () => {
      const controller = new AbortController();
      let seen = 0;
      await assertRejects(
        async () => {
          for await (const _ of pool.stream("select generate_series(1, 100)", [], controller)) {
            if (++seen === 3) controller.abort(new Error("enough"));
          }
        },
        Error,
        "enough",
      );
      assertEquals(seen, 3);
      assertAllFree();
    });

    it("lets a transaction run other statements and streams inside the loop", async () => {
      const text = "select generate_series(1, 3) as n";
      await pool.transaction(async (tx) => {
        for await (const { n } of tx.stream<{ n: number }>(text, [], { batchSize: 1 })) {
          for await (const inner of tx.stream<{ n: number }>(text, [], { batchSize: 1 })) {
            await tx.query("insert into echoes values ($1)", [n * 10 + inner.n]);
            if (inner.n === 2) break;
          }
        }
        assertEquals(await column(tx, "select name from pg_cursors where name <> ''"), []);
      });
      assertEquals(await column(pool, "select n from echoes order by n"), [11, 12, 21, 22, 31, 32]);
    });
  });
}
