import { beforeEach, describe, it } from "node:test";
import { assertEquals, assertInstanceOf, assertRejects, assertStrictEquals } from "@std/assert";
import {
  ConnectionError,
  type Pool,
  PostgresError,
  type Queryable,
  TransactionError,
} from "@weft/db/postgres";
import { sharedPool } from "../support/shared_pool.ts";
import { column, failureOf, gate, one, type Target, times } from "../support/target.ts";

const SCHEMA = "create table ledger (n int, unique (n) deferrable initially deferred)";
const add = (db: Queryable, n: number) => db.query("insert into ledger values ($1)", [n]);
const CONFLICT = "do $$ begin raise sqlstate '40001'; end $$";

export function transactionSuite(target: Target): void {
  describe("transactions", () => {
    let pool: Pool;
    sharedPool(target, SCHEMA, (shared) => pool = shared);
    beforeEach(async () => void await pool.query("delete from ledger"));
    const stored = () => column(pool, "select n from ledger order by n");

    it("commits when the callback returns, and rolls back with its error when it throws", async () => {
      assertEquals(await pool.transaction(async (tx) => (await add(tx, 1), "done")), "done");
      const error = new Error("no");
      const failed = pool.transaction(async (tx) => {
        await add(tx, 2);
        throw error;
      });
      assertStrictEquals(await failureOf(failed), error);
      assertEquals(await stored(), [1]);
    });

    it("sets the isolation level and access mode", async () => {
      const modes = await pool.transaction(
        (tx) =>
          Promise.all(
            ["isolation", "read_only", "deferrable"].map((name) =>
              one(tx, `show transaction_${name}`)
            ),
          ),
        { isolation: "serializable", readOnly: true, deferrable: true },
      );
      assertEquals(modes, ["serializable", "on", "on"]);
      await assertRejects(
        () => pool.transaction(() => {}, { isolation: "; drop" as never }),
        TypeError,
        "isolation",
      );
      const nested = () => pool.transaction((tx) => tx.transaction(() => {}, { retries: 1 }));
      await assertRejects(nested, TypeError, "outermost");
    });

    it("never reports a commit after a swallowed failure", async () => {
      const swallowing = () =>
        pool.transaction(async (tx) => {
          await add(tx, 1);
          await tx.query("select 1 / 0").catch(() => {});
          await add(tx, 2).catch(() => {});
        });
      const error = await assertRejects(swallowing, TransactionError, "division by zero");
      assertInstanceOf(error.cause, PostgresError);
      assertEquals(await stored(), []);
    });

    it("waits for statements that the callback did not await", async () => {
      await pool.transaction((tx) => void add(tx, 1));
      const careless = () =>
        pool.transaction((tx) => void Promise.allSettled([add(tx, 2), tx.query("nonsense")]));
      await assertRejects(careless, TransactionError, "syntax error");
      assertEquals(await stored(), [1]);
    });

    it("reports a failure of the commit itself", async () => {
      const twice = () => pool.transaction((tx) => Promise.all([add(tx, 1), add(tx, 1)]));
      assertEquals((await assertRejects(twice, PostgresError)).code, "23505");
      assertEquals(await stored(), []);
    });

    it("refuses a transaction that has ended, or was ended by hand", async () => {
      const leaked = await pool.transaction((tx) => tx);
      await assertRejects(() => add(leaked, 1), TransactionError, "has ended");
      await assertRejects(
        () => pool.transaction((tx) => tx.query("rollback")),
        TransactionError,
        "ROLLBACK",
      );
      assertEquals(await stored(), []);
    });

    it("never reports a commit when a statement swapped the transaction for another", async () => {
      const swaps: ((tx: Queryable) => unknown)[] = [
        (tx) => tx.query("rollback and chain"),
        (tx) => tx.query("ABORT AND /* and go on */ CHAIN"),
        (tx) => tx.script("select 1; rollback and chain; select 2"),
        (tx) => tx.script("rollback; begin"),
        (tx) => tx.script("rollback; start transaction"),
        (tx) => Promise.allSettled([tx.query("rollback"), tx.query("begin")]),
        (tx) => tx.query("select 1 / 0").catch(() => tx.query("commit and chain")),
        (tx) => tx.transaction((inner) => inner.query("rollback and chain")),
        (tx) => void tx.query("rollback and chain"),
        (tx) => void tx.query("rollback"),
      ];
      for (const swap of swaps) {
        const swapped = () => pool.transaction((tx) => add(tx, 1).then(() => swap(tx)));
        await assertRejects(swapped, TransactionError, "ROLLBACK statement ended it");
        assertEquals(await stored(), []);
      }
    });

    it("runs nothing more after a commit by hand that begins another transaction", async () => {
      for (const [n, text] of ["commit and chain", "commit; begin"].entries()) {
        const split = () =>
          pool.transaction(async (tx) => {
            await add(tx, n);
            await tx.script(text);
            await add(tx, 9);
          });
        await assertRejects(split, TransactionError, "COMMIT");
      }
      assertEquals(await stored(), [0, 1]);
    });

    it("commits after a rollback to a savepoint that was set by hand", async () => {
      await pool.transaction(async (tx) => {
        await add(tx, 1);
        await tx.query("savepoint chain");
        await add(tx, 2);
        await tx.query("rollback to chain");
        await tx.script("insert into ledger values (3); rollback to savepoint chain");
        await add(tx, 4);
      });
      assertEquals(await stored(), [1, 4]);
    });

    it("runs statements of one tick in the order of the calls", async () => {
      const counts = await pool.transaction((tx) =>
        Promise.all(
          times(20, (n) =>
            n % 2 ? one(tx, `select count(*) from ledger -- ${n % 3}`) : add(tx, n).then(() =>
              0
            )),
        )
      );
      assertEquals(counts, times(20, (n) => n % 2 ? (n + 1) / 2 : 0));
    });

    it("undoes only the savepoint that fails, at any depth", async () => {
      await pool.transaction(async (tx) => {
        await add(tx, 1);
        await tx.transaction(async (middle) => {
          await add(middle, 2);
          await failureOf(middle.transaction(async (inner) => {
            await add(inner, inner.depth);
            await inner.query("select 1 / 0");
          }));
          await add(middle, 4);
        });
      });
      assertEquals(await stored(), [1, 2, 4]);
    });

    it("keeps savepoints and statements that start together apart", async () => {
      await pool.transaction((tx) =>
        Promise.allSettled(
          times(9, (n) =>
            n % 3 === 2 ? add(tx, n) : tx.transaction(async (inner) => {
              await add(inner, n);
              if (n % 3 === 1) throw new Error("undo");
            })),
        )
      );
      assertEquals(await stored(), [0, 2, 3, 5, 6, 8]);
    });

    it("lets nothing through from a savepoint that outlives its transaction", async () => {
      const { opened, open } = gate();
      let straggler!: Promise<Error>;
      await failureOf(pool.transaction(async (tx) => {
        const entered = gate();
        straggler = failureOf(tx.transaction(async (inner) => {
          entered.open();
          await opened;
          await add(inner, 1);
        }));
        await entered.opened;
        throw new Error("leave early");
      }));
      await pool.transaction(async (tx) => {
        await add(tx, 2);
        open();
        assertInstanceOf(await straggler, TransactionError);
      });
      assertEquals(await stored(), [2]);
    });

    it("names the likely mistake when a callback uses the outer pool or transaction", async () => {
      await using single = target.pool({ max: 1, connectionTimeout: 400 });
      // On a loaded machine, connecting can take longer than that.
      while (single.stats.total === 0) await single.query("select 1").catch(() => {});
      const error = await assertRejects(
        () => single.transaction(() => add(single, 1)),
        ConnectionError,
        "outer pool or db",
      );
      assertEquals(error.code, "POOL_TIMEOUT");
      await assertRejects(
        () => single.transaction((tx) => tx.transaction(() => add(tx, 1))),
        TransactionError,
        "outer one",
      );
      assertEquals(await stored(), []);
    });

    it("retries a conflict only when asked, only so often, and through a wrapping error", async () => {
      let runs = 0;
      const run = (failures: number, retries?: number, statement = CONFLICT) => {
        runs = 0;
        return pool.transaction(async (tx) => {
          await add(tx, runs);
          if (runs++ < failures) {
            await tx.query(statement).catch((cause) =>
              Promise.reject(new Error("wrapped", { cause }))
            );
          }
        }, { retries });
      };
      await failureOf(run(1));
      assertEquals(runs, 1);
      await failureOf(run(5, 2));
      assertEquals(runs, 3);
      await failureOf(run(5, 2, "select 1 / 0"));
      assertEquals(runs, 1);
      await run(2, 2);
      assertEquals(await stored(), [2]);
    });

    it("rolls back when its signal aborts while the callback waits", async () => {
      const controller = new AbortController();
      const stuck = pool.transaction(async (tx) => {
        await add(tx, 1);
        controller.abort(new Error("stop"));
        await gate().opened;
      }, { signal: controller.signal });
      assertEquals((await failureOf(stuck)).message, "stop");
      assertEquals(await stored(), []);
    });

    it("keeps 40 transactions and 200 plain queries apart on a pool of two", async () => {
      await using two = target.pool({ max: 2, connectionTimeout: 60_000 });
      const owner = (db: Queryable) =>
        one(db, "select coalesce(current_setting('test.owner', true), '')");
      const seen = await Promise.all(times(240, async (n) => {
        if (n % 6 !== 0) return n % 2 ? await owner(two) : (await add(two, n), "");
        return await two.transaction(async (tx) => {
          await tx.query("select set_config('test.owner', $1, true)", [n]);
          await add(tx, n);
          if (n % 12 === 0) throw await owner(tx);
          return await owner(tx);
        }).catch((thrown) => thrown);
      }));
      assertEquals(seen, times(240, (n) => n % 6 ? "" : String(n)));
      assertEquals(await stored(), times(240, (n) => n).filter((n) => n % 2 === 0 && n % 12 !== 0));
    });

    it("reserves a connection, and rolls back what is open when it is released", async () => {
      const reserved = await pool.reserve();
      assertEquals(reserved.pooled, target.kind === "pooled");
      await reserved.transaction((tx) => add(tx, 1));
      await reserved.query("begin");
      await reserved.transaction((tx) => add(tx, 2));
      reserved.release();
      reserved.release();
      await assertRejects(() => add(reserved, 3), TransactionError, "released");
      assertEquals(await stored(), [1]);
    });

    it("keeps session state on a direct reservation", async () => {
      using direct = await pool.reserve({ direct: true });
      assertEquals(direct.pooled, false);
      await direct.query("select pg_advisory_lock(7)");
      assertEquals(await one(direct, "select pg_advisory_unlock(7)"), true);
    });
  });
}
