import { Buffer } from "node:buffer";
import { beforeEach, describe, it } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import {
  ConnectionError,
  type Pool,
  PostgresError,
  QueryTimeoutError,
  ValueError,
} from "@weft/db/postgres";
import { sharedPool } from "../support/shared_pool.ts";
import { collect, column, gate, one, type Target, times } from "../support/target.ts";

const SCHEMA =
  `create schema "odd schema"; create table "odd schema"."a""b" ("c d" int generated always as identity);
  create table readings (n int check (n >= 0), note text, span interval, at timestamptz)`;
const COPY_IN = "copy readings (n, note) from stdin";

export function copySuite(target: Target): void {
  describe("COPY", () => {
    let pool: Pool;
    sharedPool(target, SCHEMA, (shared) => pool = shared);
    beforeEach(async () => void await pool.query("delete from readings"));
    const count = () => one(pool, "select count(*) from readings");

    it("copies text and bytes in, cut anywhere, and out again", async () => {
      const data = "1\tfox 🦊\n2\t\\N\n";
      const sources = [
        data,
        Buffer.from(data),
        data.split(""),
        [...Buffer.from(data)].map((byte) => Uint8Array.of(byte)),
      ];
      for (const source of sources) assertEquals(await pool.copyFrom(COPY_IN, source), 2);
      const chunks = await collect(pool.copyTo("copy readings (n, note) to stdout"));
      assertEquals(Buffer.concat(chunks).toString(), data.repeat(4));
    });

    it("copies many rows from a list or a generator", async () => {
      const rows = times(9000, (n) => [n, `note ${n}`]);
      async function* generate() {
        yield* rows;
      }
      assertEquals(await pool.copyRows("readings", ["n", "note"], rows), 9000);
      assertEquals(await pool.copyRows("readings", ["n", "note"], generate()), 9000);
      assertEquals(await pool.copyRows("readings", ["n"], []), 0);
      assertEquals(
        await one(pool, "select count(*) from readings where note = 'note ' || n"),
        18_000,
      );
      assertEquals(await pool.copyRows('a"b', ["c d"], [[5]], { schema: "odd schema" }), 1);
    });

    it("escapes text when a column has no binary form", async () => {
      const notes = ["a\tb\nc\\N\r", "\\.", "", null];
      await pool.copyRows("readings", ["note", "span"], notes.map((note) => [note, "1 day"]));
      assertEquals(await column(pool, "select note from readings"), notes);
    });

    it("keeps nothing when a late row is refused, and names the row and column", async () => {
      const copy = (last: unknown[]) => () =>
        pool.copyRows("readings", ["n", "at"], [...times(9000, (n) => [n, null]), last]);
      const error = await assertRejects(
        copy([1, "2031-03-09 12:00"]),
        ValueError,
        "with an offset",
      );
      assertEquals([error.row, error.column], [9000, "at"]);
      await assertRejects(copy([1]), ValueError, "2 values");
      await assertRejects(copy([-1, null]), PostgresError, "check constraint");
      assertEquals(await count(), 0);
    });

    it("keeps nothing when the source throws or is not text", async () => {
      function* failing() {
        yield "1\ta\n";
        throw new Error("disk gone");
      }
      await assertRejects(() => pool.copyFrom(COPY_IN, failing()), Error, "disk gone");
      await assertRejects(() => pool.copyFrom(COPY_IN, "1\t\ud83e\n"), ValueError, "surrogate");
      await assertRejects(() => pool.copyFrom(COPY_IN, [1] as never), TypeError, "chunk");
      assertEquals(await count(), 0);
    });

    it("never reads a source twice, whatever it throws", async () => {
      function* failing() {
        yield [1];
        throw new ConnectionError("CONNECTION_LOST", "the other database went away");
      }
      await assertRejects(() => pool.copyRows("readings", ["n"], failing()), ConnectionError);
    });

    it("gives up on a source that stalls, by timeout or signal", async () => {
      async function* stalling(onStall?: () => void) {
        yield "1\ta\n";
        onStall?.();
        await gate().opened;
      }
      await assertRejects(
        () => pool.copyFrom(COPY_IN, stalling(), { timeout: 100 }),
        QueryTimeoutError,
      );
      const controller = new AbortController();
      const source = stalling(() => controller.abort(new Error("stop")));
      await assertRejects(() => pool.copyFrom(COPY_IN, source, controller), Error, "stop");
      assertEquals(await count(), 0);
    });

    it("names the right method when a statement goes to the wrong one", async () => {
      await assertRejects(() => pool.query(COPY_IN), TypeError, "copyFrom");
      await assertRejects(() => pool.script(COPY_IN), TypeError, "copyFrom");
      await assertRejects(() => pool.query("copy readings to stdout"), TypeError, "copyTo");
      await assertRejects(() => pool.copyFrom("select 1", "1"), TypeError, "FROM STDIN");
      await assertRejects(() => collect(pool.copyTo("select 1")), TypeError, "TO STDOUT");
      await assertRejects(
        () => pool.copyFrom("copy nowhere from stdin", "1"),
        PostgresError,
        "nowhere",
      );
      assertEquals(await one(pool, "select 'copy from stdin'"), "copy from stdin");
    });

    it("recovers when the reader leaves early, in a transaction too", async () => {
      const statement = "copy (select repeat('x', 1000) from generate_series(1, 5000)) to stdout";
      for await (const _ of pool.copyTo(statement)) break;
      await pool.transaction(async (tx) => {
        for await (const _ of tx.copyTo(statement)) break;
        await tx.copyRows("readings", ["n"], [[1]]);
      });
      assertEquals(await count(), 1);
    });

    if (target.kind === "embedded") return;

    it("stops reading an endless source when the server refuses a row", async () => {
      const { opened, open } = gate();
      function* endless() {
        try {
          for (;;) yield "-1\tnegative\n".repeat(1000);
        } finally {
          open();
        }
      }
      await assertRejects(
        () => pool.copyFrom(COPY_IN, endless()),
        PostgresError,
        "check constraint",
      );
      await opened;
      assertEquals(await count(), 0);
    });

    it("makes the server wait for a slow reader", async () => {
      await pool.script("create sequence copied");
      const statement =
        "copy (select nextval('copied'), repeat('x', 10000) from generate_series(1, 100000)) to stdout";
      for await (const _ of pool.copyTo(statement)) {
        let [before, now] = [-1, 0];
        while (before !== now) {
          [before, now] = [
            now,
            await one<number>(pool, "select last_value from copied, pg_sleep(0.05)"),
          ];
        }
        assert(now < 10_000, `the server wrote ${now} rows`);
        break;
      }
    });
  });
}
