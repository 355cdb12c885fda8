import { Buffer } from "node:buffer";
import { mkdir, truncate } from "node:fs/promises";
import { join } from "node:path";
import { describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { migrateDeploy, migrateStatus, MigrationError, readSnapshot } from "@weft/db/migrate";
import { harbour } from "./harbour.ts";
import { snapshotOf, useWorkbench } from "./workbench.ts";

const utf16 = (text: string) => Buffer.from(text, "utf16le");

const SAVED_AS: Record<string, (text: string) => string | Uint8Array> = {
  "with CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "with a byte-order mark": (text) => `\ufeff${text}`,
  "as UTF-16": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "as big-endian UTF-16": (text) => utf16(`\ufeff${text}`).swap16(),
  "with spaces at the ends of lines": (text) => text.replace(/(?<!é)\n/g, " \t\n"),
  "without its last newline": (text) => text.trimEnd(),
};

describe("migration files", () => {
  const bench = useWorkbench();
  const deploy = () => migrateDeploy(bench.options);
  const PLAIN = "-- weft:migration 1\ncreate table notes as select 'café\n🦊'::text as body;\n";

  for (const [form, save] of Object.entries(SAVED_AS)) {
    it(`saved ${form} run, and keep their checksum`, async () => {
      await bench.write({ "1_notes.sql": save(PLAIN) });
      await deploy();
      assertEquals(await bench.values("select body from notes"), ["café\n🦊"]);
      await bench.write({ "1_notes.sql": PLAIN });
      assertEquals((await migrateStatus(bench.options)).upToDate, true);
    });

    it(`have a snapshot that reads the same when saved ${form}`, async () => {
      const snapshot = snapshotOf(harbour, { rowLevelSecurity: true });
      await bench.write({ "snapshot.json": save(`${JSON.stringify(snapshot, null, 2)}\n`) });
      assertEquals(await readSnapshot(join(bench.dir, "snapshot.json")), snapshot);
    });
  }

  it("count space at the end of a line as an edit when it is inside a string", async () => {
    await bench.write({ "1_notes.sql": PLAIN });
    await deploy();
    await bench.write({ "1_notes.sql": PLAIN.replace("café", "café ") });
    await assertRejects(deploy, MigrationError, "an edit of 1_notes");
  });

  it("may have semicolons in strings, names, comments and bodies", async () => {
    await bench.write({
      "1_odd.sql": String.raw`
        create table "a;b" (body text); -- it's; a comment
        /* one; /* nested; */ more; */
        insert into "a;b" values ('c;''d'), (E'e\';f'), ($x$g;$$h$x$), ('i\'), ('
-- weft:commit');
        create function pick(n int) returns text language sql
        begin atomic select 1; select case when n > 0 then 'j;' end; end;
        create table hollow (n int);
        create rule twice as on insert to hollow do instead (select 1; notify somewhere);
        savepoint before; delete from "a;b"; rollback to savepoint before;;
        insert into "a;b" values (pick(1)) -- no semicolon`,
    });
    await deploy();
    const bodies = ["c;'d", "e';f", "g;$$h", "i\\", "\n-- weft:commit", "j;"];
    assertEquals(await bench.values('select body from "a;b"'), bodies);
  });

  const REFUSED: [string, string | Uint8Array, string][] = [
    ["a legacy code page", Buffer.from("select 1;\nselect 'café'", "latin1"), "on line 2"],
    ["UTF-16 without a byte-order mark", utf16("select 1"), "Save it as UTF-8"],
    ["no statement", "-- weft:migration 1\n", "must hold a statement"],
    ["a no-break space", "create table\u00a0a ()", "U+00A0"],
    ["an unclosed quote", "select 1;\nselect 'a", "line 2: each quote"],
    ["an unclosed comment", "/* /* */", "must be closed"],
    ["a transaction of their own", "BEGIN;\nselect 1;\nCOMMIT;", "received BEGIN"],
    ["a transaction left open", "-- weft:no-transaction\nbegin; select 1", "without COMMIT"],
    ["a misspelt directive", "-- weft:no-transactions\nselect 1", '"weft:no-transactions"'],
    ["a directive inside a statement", "select 1\n-- weft:commit\nselect 2", "follow a semicolon"],
    ["a command of psql", "\\connect other", "backslash command"],
    ["rows to copy", "copy a from stdin;\n1\n", "COPY FROM STDIN"],
    ["a newer format", "-- weft:migration 2\nselect 1", "Upgrade @weft/db"],
  ];
  for (const [fault, content, message] of REFUSED) {
    it(`with ${fault} are refused before any file runs`, async () => {
      await bench.write({ "1_good.sql": "create table good ()", "2_bad.sql": content });
      await assertRejects(deploy, MigrationError, message);
      assertEquals(await bench.tables(), []);
    });
  }

  it("are refused when they are laid out for another tool, or too large", async () => {
    for (
      const [name, message] of [["init.sql", "start with a number"], [
        "1.down.sql",
        "down migration",
      ]]
    ) {
      await bench.write({ [name]: "select 1" });
      await assertRejects(deploy, MigrationError, message);
      await bench.emptyFolder();
    }
    await mkdir(join(bench.dir, "2031_init"));
    await assertRejects(deploy, MigrationError, "the folder 2031_init");
    await bench.emptyFolder();
    await bench.write({ "1_big.sql": "" });
    await truncate(join(bench.dir, "1_big.sql"), 64 * 1024 * 1024 + 1);
    await assertRejects(deploy, MigrationError, "64 MiB");
  });

  it("have a snapshot whose faults are named by their path", async () => {
    const path = join(bench.dir, "snapshot.json");
    assertEquals(await readSnapshot(path), undefined);
    const table = (column: object) => ({ name: "a", columns: [column], constraints: [] });
    const good = table({ name: "id", type: "text" });
    const faults: [object, string][] = [
      [{ version: 2 }, "Upgrade @weft/db"],
      [{ version: "7" }, 'version must be 1, received "7"'],
      [{ tables: [table({ name: "id" })] }, "tables[0].columns[0].type must be"],
      [{ tables: [table({ name: "id", type: "text", nulable: true })] }, 'received "nulable"'],
      [{ tables: [table({ name: "id", type: "mood", enum: true })] }, "among the enums"],
      [{ tables: [good, good] }, 'received "a" twice'],
    ];
    for (const [fault, message] of faults) {
      await bench.write({
        "snapshot.json": JSON.stringify({ version: 1, enums: [], tables: [], ...fault }),
      });
      await assertRejects(() => readSnapshot(path), MigrationError, message);
    }
    await bench.write({ "snapshot.json": `{"version":${'{"a":'.repeat(1e4)}1${"}".repeat(1e4)}}` });
    await assertRejects(() => readSnapshot(path), MigrationError, "version must be 1");
  });
});
