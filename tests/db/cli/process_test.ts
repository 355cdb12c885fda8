import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import process from "node:process";
import { text } from "node:stream/consumers";
import { describe, it } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { until } from "../../support/until.ts";
import { useWorkbench } from "../migrate/workbench.ts";
import { useModulePaths } from "./terminal.ts";

describe("the command line as a process", () => {
  const bench = useWorkbench();
  const nextPath = useModulePaths();

  async function start(...args: string[]) {
    const script = nextPath();
    await writeFile(script, 'import { main } from "@weft/db/cli";\nawait main();');
    const run = process.versions.deno ? ["run", "-A", "--quiet"] : [];
    const child = spawn(process.execPath, [...run, script, ...args, "--dir", bench.dir], {
      env: { ...process.env, DATABASE_URL: bench.url },
      stdio: ["ignore", "pipe", "pipe"],
    });
    return {
      child,
      ended: Promise.all([once(child, "exit"), text(child.stdout), text(child.stderr)]),
    };
  }

  it("finds the database in DATABASE_URL, and writes all of a long result to a pipe", async () => {
    await bench.write({ "1_long.sql": `${"select 1;\n".repeat(30_000)}select 'last';` });
    const [[code], stdout] = await (await start("deploy", "--dry-run")).ended;
    assertEquals([code, stdout.trimEnd().endsWith("select 'last';")], [0, true]);
  });

  it("cancels the running statement on SIGINT, and exits with 1", async () => {
    await bench.write({ "1_slow.sql": "create table a (); select pg_sleep(60)" });
    const sleepers = () =>
      bench.values(
        "select pid from pg_stat_activity where wait_event = 'PgSleep' and datname = current_database()",
      );
    const { child, ended } = await start("deploy");
    await until(async () => (await sleepers()).length === 1, 60_000).finally(() =>
      process.kill(child.pid!, "SIGINT")
    );
    const [[code], , stderr] = await ended;
    assertStringIncludes(stderr, "Stopped by SIGINT");
    assertEquals([code, await sleepers(), await bench.tables()], [1, [], []]);
  });
});
