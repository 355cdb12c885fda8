import { describe, it } from "node:test";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { type Pool, PostgresError, TransactionError } from "@weft/db/postgres";
import { quoteLiteral, sql } from "@weft/db/sql";
import { sharedPool } from "../support/shared_pool.ts";
import { column, failureOf, one, type Target, times } from "../support/target.ts";

export function querySuite(target: Target): void {
  describe("queries", () => {
    let pool: Pool;
    sharedPool(
      target,
      "create table lockers (id int primary key, label text)",
      (shared) => pool = shared,
    );

    it("gives rows, their count and their fields", async () => {
      const insert = await pool.query(sql`insert into lockers values (${1}, ${"a"}), (2, null)`);
      assertEquals(insert, { rows: [], rowCount: 2, fields: [] });
      const { rows, rowCount, fields } = await pool.query("select * from lockers order by id");
      assertEquals([rows, rowCount], [[{ id: 1, label: "a" }, { id: 2, label: null }], 2]);
      assertEquals(fields.map(({ name, typeOid }) => [name, typeOid]), [["id", 23], ["label", 25]]);
      assertEquals((await pool.query("")).rowCount, 0);
      assertEquals((await pool.query("show work_mem")).rowCount, 1);
      assertEquals((await pool.query("select")).rows, [{}]);
    });

    it("keeps users' text as text in values, names and literals", async () => {
      const text = `'); drop table lockers; -- "\\ $1`;
      const { rows } = await pool.query(sql`select ${text} as ${sql.identifier(text)}`);
      assertEquals(rows, [{ [text]: text }]);
      assertEquals(await one(pool, `select ${quoteLiteral(text)}`), text);
    });

    it("keeps the server's fields and the caller's stack in an error", async () => {
      async function addLocker() {
        await pool.query("insert into lockers values (7), (7)");
      }
      const error = await assertRejects(addLocker, PostgresError, "duplicate key");
      const { name, severity, code, schema, table, constraint, detail } = error;
      assertEquals({ name, severity, code, schema, table, constraint, detail }, {
        name: "PostgresError",
        severity: "ERROR",
        code: "23505",
        schema: "public",
        table: "lockers",
        constraint: "lockers_pkey",
        detail: "Key (id)=(7) already exists.",
      });
      assertStringIncludes(error.stack!, "addLocker");
      assertEquals(
        (await assertRejects(() => pool.query("select nope"), PostgresError)).position,
        8,
      );
    });

    it("refuses a malformed call before sending anything", async () => {
      await using unused = target.pool();
      await assertRejects(
        () => unused.query("select 1", new Array(65_536).fill(1)),
        RangeError,
        "65535",
      );
      await assertRejects(() => unused.query({ text: "select 1" } as never), TypeError, "fragment");
      await assertRejects(() => unused.query("select $1", 1 as never), TypeError, "array");
      await assertRejects(() => unused.query(sql`select 1`, [1] as never), TypeError, "its own");
      await assertRejects(
        () => unused.query("select 1", [], { timeout: -1 }),
        RangeError,
        "timeout",
      );
      await assertRejects(
        () => unused.query("select 1", [], { int8: "big" as never }),
        TypeError,
        "int8",
      );
      const misspelt = { timeOut: 1 } as never;
      for (
        const call of [
          () => unused.query("select 1", [], misspelt),
          () => unused.stream("select 1", [], misspelt).next(),
          () => unused.script("select 1", misspelt),
          () => unused.copyFrom("copy t from stdin", "", misspelt),
          () => unused.copyTo("copy t to stdout", misspelt).next(),
          () => unused.copyRows("t", ["a"], [], misspelt),
          () => unused.transaction(() => {}, misspelt),
          () => unused.reserve(misspelt),
          () => unused.listen("jobs", () => {}, misspelt),
        ]
      ) await assertRejects(call, TypeError, 'received "timeOut"');
      const level = "serializable" as never;
      await assertRejects(() => unused.transaction(() => {}, level), TypeError, "an object");
      await assertRejects(() => unused.script(sql`select ${1}`), TypeError, "no parameters");
      const signal = AbortSignal.abort(new Error("too late"));
      await assertRejects(() => unused.query("select 1", [], { signal }), Error, "too late");
      assertEquals(unused.stats.opened, 0);
      await assertRejects(() => pool.query("select $1, $2", [1]), RangeError, "takes 2");
      await assertRejects(() => pool.query("select 1\0; select 2"), RangeError, "U+0000");
    });

    it("takes 65,535 parameters", async () => {
      const values = times(65_535, String);
      const { rows } = await pool.query(sql`select cardinality(array[${sql.join(values)}]) as n`);
      assertEquals(rows, [{ n: 65_535 }]);
    });

    it("gives each of many queries at once its own result or failure", async () => {
      const divide = (index: number) =>
        one(pool, "select 1000 / $1::int", index % 7 === 3 ? 0.5 : index % 5);
      const outcomes = await Promise.all(
        times(400, (index) => divide(index).catch((error) => error.name)),
      );
      assertEquals(
        outcomes,
        times(
          400,
          (index) =>
            index % 7 === 3
              ? "ValueError"
              : index % 5
              ? Math.trunc(1000 / (index % 5))
              : "PostgresError",
        ),
      );
    });

    it("sends the values that the parameters had at the call", async () => {
      const params = [0];
      const pending = times(
        5,
        (index) => (params[0] = index, pool.query("select $1::int as n", params)),
      );
      assertEquals((await Promise.all(pending)).map(({ rows }) => rows[0].n), [0, 1, 2, 3, 4]);
    });

    it("runs a script as one implicit transaction", async () => {
      const script = "insert into lockers values (30); select 1; insert into lockers values (30)";
      await assertRejects(() => pool.script(script), PostgresError, "duplicate");
      assertEquals(await column(pool, "select id from lockers where id = 30"), []);
    });

    it("rolls back and reports a transaction that is left open on the pool", async () => {
      await assertRejects(() => pool.query("begin"), TransactionError, "transaction()");
      await assertRejects(
        () => pool.script("begin; insert into lockers values (40)"),
        TransactionError,
      );
      assertEquals(await column(pool, "select id from lockers where id = 40"), []);
    });

    it("hands notices to onNotice", async () => {
      const notices: string[] = [];
      await using noisy = target.pool({
        onNotice: ({ severity, message }) => void notices.push(`${severity} ${message}`),
      });
      await noisy.query("do $$ begin raise warning 'mind the gap'; end $$");
      assertEquals(notices, ["WARNING mind the gap"]);
    });

    it("applies server settings", async () => {
      await using named = target.pool({ parameters: { application_name: "it's \\ us" } });
      assertEquals(await one(named, "show application_name"), "it's \\ us");
    });

    it("adapts when another client changes the columns under a statement", async () => {
      await using app = target.pool({ max: 1 });
      await pool.script("create table shapes (a int); insert into shapes values (1)");
      const read = async () => (await app.query("select * from shapes where a <> $1", [0])).rows;
      assertEquals(await read(), [{ a: 1 }]);
      await pool.script("alter table shapes add b text default 'x'");
      assertEquals(await read(), [{ a: 1, b: "x" }]);
      await pool.script("alter table shapes rename b to c");
      assertEquals(await read(), [{ a: 1, c: "x" }]);
      await pool.script("alter table shapes alter a type text");
      assertEquals(await read(), [{ a: "1", c: "x" }]);
    });

    it("adapts when another client widens the column behind a parameter", async () => {
      await using app = target.pool({ max: 1 });
      await pool.script("create table tallies (n int)");
      const add = (n: unknown) => app.query("insert into tallies values ($1)", [n]);
      await add(1);
      await pool.script("alter table tallies alter n type int8");
      await add(2 ** 40);
      assertEquals(await column(pool, "select n from tallies order by n"), [1, 2 ** 40]);
      await pool.script("alter table tallies alter n type text");
      assertEquals((await add("many")).rowCount, 1);
    });

    it("sees its own schema change inside a transaction, and the old one after rollback", async () => {
      await using app = target.pool({ max: 1 });
      await app.script("create table drafts (a int); insert into drafts values (1)");
      await app.query("select * from drafts");
      const undone = await failureOf(app.transaction(async (tx) => {
        await tx.query("alter table drafts add b int");
        throw new Error(JSON.stringify((await tx.query("select * from drafts")).rows));
      }));
      assertEquals(undone.message, '[{"a":1,"b":null}]');
      assertEquals((await app.transaction((tx) => tx.query("select * from drafts"))).rows, [{
        a: 1,
      }]);
    });

    it("keeps no more statements prepared than the cache holds", async () => {
      await using small = target.pool({ max: 1, statementCacheSize: 4 });
      await small.script("deallocate all");
      for (let index = 0; index < 30; index++) {
        assertEquals(await one(small, `select ${index} as cached`), index);
        assertEquals(await one(small, "select -1 as cached"), -1);
      }
      const prepared = await column<string>(small, "select statement from pg_prepared_statements");
      if (target.kind === "pooled") return assertEquals(prepared, []);
      assertEquals(prepared.length, 4);
      assert(prepared.includes("select -1 as cached"));
    });
  });
}
