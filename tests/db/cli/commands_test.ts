import { writeFile } from "node:fs/promises";
import { describe, it } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { freePort } from "../../support/network.ts";
import { useWorkbench } from "../migrate/workbench.ts";
import { useModulePaths, weft } from "./terminal.ts";

describe("the command line", () => {
  const bench = useWorkbench();
  const nextPath = useModulePaths();
  const inFolder = (...args: string[]) => weft(...args, "--url", bench.url, `--dir=${bench.dir}`);

  async function schema(columns: string, rest = "export { tables };"): Promise<string> {
    const path = nextPath();
    await writeFile(
      path,
      `import { createDb, d } from "@weft/db";
       const tables = { notes: d.entry(d.table("notes", { id: d.serial().primaryKey(), ${columns} })) };
       ${rest}`,
    );
    return `--schema=${path}`;
  }

  it("takes a change from dev through status to deploy", async () => {
    const first = await schema("body: d.text()");
    assertEquals((await inFolder("status", first)).code, 4);
    const created = await inFolder("dev", first, "--name", "first notes");
    assertMatch(created.stdout, /^Created \d{14}_first_notes\nApplied 1 migration$/);
    assertMatch(created.stderr, /^Wrote .*\nApplying \d+_first_notes$/);
    assertEquals((await inFolder("status", first)).code, 0);

    await bench.emptyDatabase();
    const behind = await inFolder("status");
    assertEquals(behind.code, 4);
    assertMatch(behind.stdout, /^pending {2}\d+_first_notes$/);
    assertStringIncludes((await inFolder("deploy", "--dry-run")).stdout, 'CREATE TABLE "notes"');
    assertEquals(await bench.tables(), []);
    const deployed = await inFolder("deploy");
    assertEquals([deployed.code, deployed.stdout], [0, "Applied 1 migration"]);
    assertStringIncludes(deployed.stderr, "(1 of 1)");
    assertMatch((await inFolder("status")).stdout, /^applied .*Z\nUp to date$/);
  });

  it("compares the schema with the database when the files were written by hand", async () => {
    await bench.write({ "1_notes.sql": "create table notes (id serial primary key)" });
    await inFolder("deploy");
    assertEquals((await inFolder("status", await schema(""))).code, 0);
    assertEquals((await inFolder("status", await schema("body: d.text()"))).code, 4);
  });

  it("exits with 3 until data loss has consent, which it says how to give", async () => {
    await inFolder("dev", await schema("body: d.text(), tag: d.text()"));
    const smaller = await schema("");
    const refused = await inFolder("dev", smaller, "--allow-loss-of", "notes.tag");
    assertEquals(refused.code, 3);
    assertStringIncludes(
      refused.stderr,
      'consent with --allow-loss-of "notes.body" or --allow-data-loss',
    );
    assertStringIncludes(
      (await inFolder("dev", smaller, "--dry-run")).stdout,
      "-- Data loss: this drops",
    );
    assertEquals((await bench.files()).length, 2);
    const both = ["--allow-loss-of=notes.tag", "--allow-loss-of=notes.body"];
    assertEquals((await inFolder("dev", smaller, ...both)).code, 0);
  });

  it("pushes through the client that the schema exports, with that client's casing", async () => {
    const client =
      `export const client = createDb({ url: "${bench.url}", tables, casing: "camelCase" });`;
    const dry = await weft("push", await schema("dueOn: d.date()", client), "--dry-run");
    assertStringIncludes(dry.stdout, '"dueOn" date NOT NULL');
    assertEquals(await bench.tables(), []);
    assertEquals(
      (await weft("push", await schema("dueOn: d.date()", client))).stdout,
      "Pushed changes to notes",
    );
    assertEquals((await weft("push", await schema("", client))).code, 3);
    assertEquals((await weft("push", await schema("", client), "--allow-data-loss")).code, 0);
  });

  it("exits with 1 when a migration fails, and with 5 when one was edited", async () => {
    await bench.write({ "1_a.sql": "select nonsense" });
    const failed = await inFolder("deploy");
    assertEquals(failed.code, 1);
    assertStringIncludes(failed.stderr, "Cannot apply 1_a, line 1");
    assertEquals((await inFolder("deploy", "--baseline", "1_a")).code, 0);
    await bench.write({ "1_a.sql": "select 2" });
    assertEquals([(await inFolder("deploy")).code, (await inFolder("status")).code], [5, 5]);
  });

  it("exits with 1 when the database is down, and keeps the password to itself", async () => {
    const url = `postgres://app:hunter2@127.0.0.1:${await freePort()}/app`;
    const down = await weft("deploy", "--url", url, "--dir", bench.dir);
    assertEquals([down.code, down.stderr.includes("hunter2")], [1, false]);
    for (const args of [[url], ["deploy", url], ["deploy", `--uri=${url}`]]) {
      const misplaced = await weft(...args);
      assertEquals([misplaced.code, misplaced.stderr.includes("hunter2")], [2, false]);
    }
  });

  it("exits with 2 and names the mistake in a command line", async () => {
    const url = `--url=${bench.url}`;
    const mistakes: [string[], string][] = [
      [[], "received none"],
      [["constructor"], 'received "constructor"'],
      [["deploy", "--dryrun"], 'received "--dryrun"'],
      [["deploy", "--name", "x"], 'received "--name"'],
      [["deploy", "--dir", "--dry-run"], "--dir needs <folder>"],
      [["deploy", "--dir=a", "--dir=b"], "once"],
      [["push", "--allow-data-loss=false"], "takes no value"],
      [["deploy", url, "--lock-timeout", "5s"], 'received "5s"'],
      [["dev", url], "needs --schema"],
      [["dev", url, "--schema", "nowhere.ts"], 'received "nowhere.ts"'],
      [["dev", url, await schema("", "export const other = 1;")], "received other"],
      [["pull", url, "--casing", "kebab"], 'received "kebab"'],
    ];
    for (const [args, message] of mistakes) {
      const { code, stderr } = await weft(...args);
      assertStringIncludes(stderr, message);
      assertEquals(code, 2);
    }
  });

  it("explains itself and each command", async () => {
    assertMatch(
      (await weft("--help")).stdout,
      /dev[^]*deploy[^]*status[^]*push[^]*pull[^]*Exit codes/,
    );
    for (const command of ["dev", "deploy", "status", "push", "pull"]) {
      const { code, stdout } = await weft(command, "--help");
      assertEquals([code, stdout.includes("--dry-run")], [0, true]);
    }
  });
});
