import { readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { describe, it } from "node:test";
import { pathToFileURL } from "node:url";
import { assertEquals, assertMatch, assertRejects, assertStringIncludes } from "@std/assert";
import {
  DataLossError,
  migrateDeploy,
  migrateDev,
  type MigrateDevOptions,
  migrateStatus,
  MigrationError,
  push,
} from "@weft/db/migrate";
import { type Columns, d, type Table } from "@weft/db/table";
import { snapshotOf, useWorkbench } from "./workbench.ts";

const members = (columns: Columns = {}) =>
  d.table("members", { id: d.serial().primaryKey(), ...columns });

describe("migrateDev", () => {
  const bench = useWorkbench();
  const dev = (tables: Table | Table[], options: Partial<MigrateDevOptions> = {}) =>
    migrateDev({ ...bench.options, currentSnapshot: snapshotOf(tables), ...options });
  const read = (name: string) => readFile(join(bench.dir, name), "utf8");

  it("writes a file and a snapshot, applies the file, and then has nothing to do", async () => {
    const first = await dev(members(), { name: "Add ../Members!" });
    assertMatch(first.migrationName!, /^\d{14}_add_members$/);
    assertEquals(await bench.files(), [`${first.migrationName}.sql`, "snapshot.json"]);
    assertEquals(await read(`${first.migrationName}.sql`), first.sql);
    assertEquals(JSON.parse(await read("snapshot.json")), snapshotOf(members()));
    assertEquals(await bench.tables(), ["members"]);

    const written = (await stat(join(bench.dir, "snapshot.json"))).mtimeMs;
    const nothing = {
      migrationName: null,
      sql: "",
      applied: [],
      missing: [],
      losses: [],
      warnings: [],
      drift: [],
    };
    assertEquals(await dev(members()), nothing);
    assertEquals((await stat(join(bench.dir, "snapshot.json"))).mtimeMs, written);
  });

  it("makes the folder, which may be given as a URL", async () => {
    await dev(members(), { migrationsDir: pathToFileURL(join(bench.dir, "a b", "c")) });
    assertStringIncludes(await read("a b/c/snapshot.json"), "members");
  });

  it("renames a column and makes it required in one edit, keeping its data", async () => {
    await dev(members({ nick: d.text().nullable() }));
    await bench.pool.query("insert into members (nick) values ('wren')");
    await assertRejects(() => dev(members({ alias: d.text() })), DataLossError, "renamedFrom");
    assertEquals((await bench.files()).length, 2);

    const renamed = members({ alias: d.text().renamedFrom("nick") });
    const { sql, warnings } = await dev(renamed);
    assertStringIncludes(sql, 'RENAME COLUMN "nick" TO "alias"');
    assertStringIncludes(sql, 'ALTER COLUMN "alias" SET NOT NULL');
    assertEquals(warnings, ["members.alias becomes required: this fails if it holds a null"]);
    assertEquals(await bench.values("select alias from members"), ["wren"]);
    assertEquals((await dev(renamed)).migrationName, null);
  });

  it("adds an enum label and makes it a default in one edit, on an old and a fresh database", async () => {
    await dev(members({ taste: d.enum("flavour", ["mild"]) }));
    await bench.pool.query("insert into members (taste) values ('mild')");
    await dev(members({ taste: d.enum("flavour", ["mild", "smoky"]).defaultValue("smoky") }));
    const insert = "insert into members default values returning taste::text";
    assertEquals(await bench.values(insert), ["smoky"]);

    await bench.emptyDatabase();
    assertEquals((await migrateDeploy(bench.options)).appliedCount, 2);
    assertEquals(await bench.values(insert), ["smoky"]);
  });

  it("keeps an index that someone added by hand, and reports it as drift", async () => {
    await dev(members({ due: d.date() }));
    await bench.pool.query("create index by_hand on members (due)");
    const { sql, drift } = await dev(members({ due: d.date(), note: d.text().nullable() }));
    assertEquals(sql, '-- weft:migration 1\n\nALTER TABLE "members" ADD COLUMN "note" text;\n');
    assertEquals(drift, ["not in the schema: the index by_hand on members"]);
    assertEquals(await bench.values("select to_regclass('by_hand')::text"), ["by_hand"]);
  });

  it("puts the folder back when the new migration fails", async () => {
    await dev(members());
    await bench.pool.query("insert into members default values");
    const [files, snapshot] = [await bench.files(), await read("snapshot.json")];
    await assertRejects(() => dev(members({ name: d.text() })), MigrationError, "createOnly");
    assertEquals([await bench.files(), await read("snapshot.json")], [files, snapshot]);

    await dev(members({ name: d.text().defaultValue("anon") }));
    assertEquals(await bench.values("select name from members"), ["anon"]);
  });

  it("with createOnly leaves a file to edit, which the next run applies", async () => {
    await dev(members({ name: d.text().nullable() }));
    await bench.pool.query("insert into members default values");
    const required = members({ name: d.text() });
    const { migrationName, sql, applied } = await dev(required, { createOnly: true });
    assertEquals(applied, []);
    await bench.write({ [`${migrationName}.sql`]: `update members set name = 'anon';\n${sql}` });

    assertEquals((await dev(required)).applied, [migrationName!]);
    assertEquals(await bench.values("select name from members"), ["anon"]);
    assertEquals((await dev(required, { createOnly: true })).sql, "-- weft:migration 1\n");
  });

  it("changes neither a file nor the database in a dry run", async () => {
    assertStringIncludes((await dev(members(), { dryRun: true })).sql, 'CREATE TABLE "members"');
    assertEquals(await bench.files(), []);
    assertEquals(await bench.values("select count(*) from pg_tables where schemaname = 'public'"), [
      0,
    ]);
  });

  it("names a migration after the newest, even if that one's clock ran ahead", async () => {
    await bench.write({ "29990101000000_future.sql": "select 1" });
    assertEquals((await dev(members())).migrationName, "29990101000001_members");
  });

  it("records a migration without running it where push has made its changes", async () => {
    await push({ queryFn: bench.pool, currentSnapshot: snapshotOf(members({ a: d.text() })) });
    await dev(members({ a: d.text() }));
    const next = members({ b: d.text().renamedFrom("a") });
    await push({ queryFn: bench.pool, currentSnapshot: snapshotOf(next) });
    await dev(next);

    await bench.emptyDatabase();
    await migrateDeploy(bench.options);
    const { upToDate, drift } = await migrateStatus(bench.options);
    assertEquals({ upToDate, drift }, { upToDate: true, drift: [] });
  });

  it("finishes a change of which push has made a part, and writes all of it", async () => {
    await dev(members());
    const draft = members({ kept: d.text(), tried: d.text() });
    await push({ queryFn: bench.pool, currentSnapshot: snapshotOf(draft) });
    await bench.pool.query("insert into members (kept, tried) values ('a', 'b')");
    const settled = members({ kept: d.text(), added: d.text().nullable() });
    await assertRejects(() => dev(settled), DataLossError, "members.tried");
    assertEquals((await bench.files()).length, 2);

    const { sql, drift } = await dev(settled, { allowDataLoss: ["members.tried"] });
    assertEquals([sql.match(/(ADD|DROP) COLUMN "\w+"/g)?.join(), drift], [
      'ADD COLUMN "kept",ADD COLUMN "added"',
      [],
    ]);
    assertEquals(await bench.rows("select * from members"), [{ id: 1, kept: "a", added: null }]);
    assertEquals((await migrateStatus(bench.options)).upToDate, true);
  });

  it("does not record a second copy of a migration when previousSnapshot is stale", async () => {
    await dev(members());
    await assertRejects(() => dev(members(), { previousSnapshot: snapshotOf([]) }), MigrationError);
    assertEquals((await bench.files()).length, 2);
  });

  it("starts from the database when migrations were written by hand", async () => {
    await bench.write({ "1_members.sql": "create table members (id serial primary key)" });
    const { sql } = await dev(members({ note: d.text().nullable() }));
    assertEquals(sql, '-- weft:migration 1\n\nALTER TABLE "members" ADD COLUMN "note" text;\n');
  });

  it("refuses to start from a database that holds pushed changes", async () => {
    await dev(members());
    await rm(join(bench.dir, "snapshot.json"));
    const next = members({ note: d.text() });
    await push({ queryFn: bench.pool, currentSnapshot: snapshotOf(next) });
    await assertRejects(() => dev(next), MigrationError, "was pushed to");
  });

  it("says so when the file of an applied migration was deleted", async () => {
    await dev(members());
    const next = members({ note: d.text() });
    const { migrationName } = await dev(next);
    await rm(join(bench.dir, `${migrationName}.sql`));
    assertEquals((await dev(next)).missing, [migrationName!]);
  });

  it("names a merge conflict in the snapshot, and writes one that was deleted anew", async () => {
    await dev(members({ mine: d.text() }));
    await bench.write({ "1_theirs.sql": "create table theirs (id int not null)" });
    const merged = [members({ mine: d.text() }), d.table("theirs", { id: d.integer() })];
    await bench.write({ "snapshot.json": "{\n<<<<<<< HEAD\n=======\n>>>>>>> main\n}" });
    await assertRejects(() => dev(merged), MigrationError, "merge conflict");

    await rm(join(bench.dir, "snapshot.json"));
    const { applied, migrationName } = await dev(merged);
    assertEquals([applied, migrationName], [["1_theirs"], null]);
    assertEquals(JSON.parse(await read("snapshot.json")), snapshotOf(merged));
  });

  it("keeps a carriage return in a default, though files' line ends are normalised", async () => {
    await dev(
      members({ note: d.text().defaultValue("a\r\nb"), path: d.text().defaultValue("\\\r") }),
    );
    await bench.emptyDatabase();
    await migrateDeploy(bench.options);
    const rows = await bench.rows("insert into members default values returning note, path");
    assertEquals(rows, [{ note: "a\r\nb", path: "\\\r" }]);
  });
});
