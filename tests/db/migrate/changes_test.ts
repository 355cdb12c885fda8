import { describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { DataLossError, MigrationError, push, type SnapshotOptions } from "@weft/db/migrate";
import { createPool } from "@weft/db/postgres";
import { sql } from "@weft/db/sql";
import { type AnyColumn, type Columns, d, type Table } from "@weft/db/table";
import { snapshotOf, useWorkbench } from "./workbench.ts";

const things = (columns: Columns) => d.table("things", columns);
const mood = (...labels: string[]) => d.enum("mood", labels);

describe("changing a schema that holds rows", () => {
  const bench = useWorkbench();
  const pushTables = (tables: Table | Table[], allowDataLoss = false, options?: SnapshotOptions) =>
    push({ queryFn: bench.pool, currentSnapshot: snapshotOf(tables, options), allowDataLoss });

  const CONVERSIONS: [AnyColumn, string, AnyColumn, string, "keeps" | "narrows"][] = [
    [d.varchar(3), "abc", d.varchar(9), "abc", "keeps"],
    [d.varchar(9), "abc", d.varchar(3), "abc", "narrows"],
    [d.text(), "abc", d.custom("char(3)"), "abc", "narrows"],
    [d.integer(), "123", d.custom("char(3)"), "123", "narrows"],
    [d.textArray(), "{abc}", d.custom("char(3)[]"), "{abc}", "narrows"],
    [d.text(), "101", d.custom("bit(3)"), "101", "narrows"],
    [d.integer(), "7", d.decimal(12, 2), "7.00", "keeps"],
    [d.integer(), "7", d.decimal(11, 2), "7.00", "narrows"],
    [d.integer(), "7", d.real(), "7", "narrows"],
    [d.real(), "0.1", d.doublePrecision(), "0.1", "keeps"],
    [d.real(), "1234.567", d.decimal(), "1234.567", "narrows"],
    [d.bigint(), "7", d.integer(), "7", "narrows"],
    [d.bigint(), "7", d.doublePrecision(), "7", "narrows"],
    [d.decimal(6, 2), "7.25", d.decimal(), "7.25", "keeps"],
    [d.decimal(6, 2), "7.25", d.decimal(6, 3), "7.250", "narrows"],
    [d.decimal(), "7.25", d.decimal(30, 1), "7.3", "narrows"],
    [d.timestamp({ precision: 6 }), "2031-03-09 12:00Z", d.date(), "2031-03-09", "narrows"],
    [d.text(), '{"a":1}', d.jsonb(), '{"a": 1}', "narrows"],
    [d.textArray(), "{a}", d.jsonb(), '["a"]', "narrows"],
    [d.boolean(), "t", d.integer(), "1", "narrows"],
    [d.integer(), "2", d.boolean(), "true", "narrows"],
    [mood("a", "b"), "a", mood("b", "a"), "a", "keeps"],
    [mood("a", "b"), "a", mood("a"), "a", "narrows"],
    [mood("a"), "a", d.enum("tone", ["a", "b"]), "a", "keeps"],
    [d.text(), "a", mood("a"), "a", "narrows"],
  ];
  for (const [from, stored, to, expected, verdict] of CONVERSIONS) {
    const [before, after] = [from, to].map(({ meta }) =>
      `${meta.sqlType}${meta.enumValues?.join("") ?? ""}`
    );
    it(`${verdict === "keeps" ? "needs no" : "needs"} consent from ${before} to ${after}`, async () => {
      await pushTables(things({ value: from }));
      await bench.pool.script(`insert into things values ('${stored}')`);
      if (verdict === "narrows") {
        await assertRejects(() => pushTables(things({ value: to })), DataLossError);
      }
      await pushTables(things({ value: to }), verdict === "narrows");
      assertEquals(await bench.values("select value::text from things"), [expected]);
    });
  }

  it("fails, even with consent, to cut text to a fixed length", async () => {
    await pushTables(things({ value: d.text() }));
    await bench.pool.script("insert into things values ('abcd')");
    const shorter = things({ value: d.custom("char(3)") });
    await assertRejects(() => pushTables(shorter, true), MigrationError, "too long");
  });

  it("sees no change in a type that Postgres spells another way", async () => {
    await bench.pool.script("create domain code as text not null; create type tone as enum ('a')");
    const types = ["public.code", "tone", "float(10)", "bit", "dec(4)", "pg_catalog.varchar(3)"];
    const table = things(Object.fromEntries(types.map((type, at) => [`c${at}`, d.custom(type)])));
    await pushTables(table);
    assertEquals((await pushTables(table)).sql, "");
  });

  it("turns a date into midnight UTC in any time zone", async () => {
    await pushTables(things({ day: d.date() }));
    await bench.pool.script("insert into things values ('2031-03-09')");
    const queryFn = createPool(`${bench.url}?options=-c%20TimeZone%3DAsia/Kathmandu`);
    await push({ queryFn, currentSnapshot: snapshotOf(things({ day: d.timestamp() })) })
      .finally(() => queryFn.close());
    assertEquals(await bench.values("select day from things"), [new Date("2031-03-09T00:00Z")]);
  });

  it("fails, even with consent, to remove a label that a row has", async () => {
    await pushTables(things({ value: mood("a", "b") }));
    await bench.pool.script("insert into things values ('b')");
    await assertRejects(
      () => pushTables(things({ value: mood("a") }), true),
      MigrationError,
      '"b"',
    );
    assertEquals(await bench.values("select value::text from things"), ["b"]);
  });

  it("takes a change of casing or of a hand-set name for a rename", async () => {
    await pushTables(things({ firstName: d.text() }));
    await bench.pool.script("insert into things values ('Ines')");
    await pushTables(things({ firstName: d.text() }), false, { casing: "camelCase" });
    await pushTables(things({ firstName: d.text().named("given") }));
    await pushTables(things({ forename: d.text().renamedFrom("firstName") }));
    assertEquals(await bench.rows("select * from things"), [{ forename: "Ines" }]);
  });

  it("follows a chain of renames, and gives a freed name to a new column", async () => {
    await pushTables(things({ a: d.text().check(sql`a <> ''`), b: d.text() }));
    await bench.pool.script("insert into things values ('1', '2')");
    const next = things({
      a: d.text().defaultValue("new").check(sql`a <> ''`),
      b: d.text().renamedFrom("a"),
      c: d.text().renamedFrom("b"),
    });
    await pushTables(next);
    assertEquals((await pushTables(next)).sql, "");
    assertEquals(await bench.rows("select a, b, c from things"), [{ a: "new", b: "1", c: "2" }]);
    await assertRejects(() => bench.pool.script("update things set a = ''"), Error, "check");
  });

  it("refuses a swap of names rather than leave the data where it was", async () => {
    await pushTables(things({ a: d.text(), b: d.text() }));
    const swapped = things({ a: d.text().renamedFrom("b"), b: d.text().renamedFrom("a") });
    await assertRejects(() => pushTables(swapped, true), MigrationError, "must be free");
  });

  it("renames a table with its keys, and rebuilds no index", async () => {
    const version = (name: string, renamedFrom?: string) => {
      const parent = d.table(name, { id: d.serial().primaryKey(), tag: d.text().index() }, {
        renamedFrom,
      });
      return [parent, things({ parentId: d.integer().references(() => parent) })];
    };
    await pushTables(version("boxes"));
    const { sql } = await pushTables(version("crates", "boxes"));
    assertEquals(sql.trim().split("\n\n").slice(1), [
      'ALTER TABLE "boxes" RENAME TO "crates";',
      'ALTER TABLE "crates" RENAME CONSTRAINT "boxes_pkey" TO "crates_pkey";',
      'ALTER INDEX "boxes_tag_idx" RENAME TO "crates_tag_idx";',
    ]);
  });

  it("replaces an enum with a table of the same name, and back", async () => {
    await pushTables(things({ value: mood("a") }));
    await pushTables([things({ value: d.text() }), d.table("mood", { id: d.serial() })]);
    await pushTables(things({ value: mood("a") }), true);
    assertEquals(await bench.tables(), ["things"]);
  });

  it("keeps a foreign key whose target changes from a primary key to a unique column", async () => {
    const version = (columns: Columns) => {
      const parent = d.table("parents", columns);
      return [parent, things({ code: d.text().references(() => parent, { column: "code" }) })];
    };
    await pushTables(version({ code: d.text().primaryKey() }));
    await pushTables(version({ code: d.text().unique(), id: d.serial().primaryKey() }));
    await assertRejects(
      () => bench.pool.script("insert into things values ('x')"),
      Error,
      "foreign key",
    );
  });
});
