import process from "node:process";
import { describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { assertEquals, assertMatch } from "@std/assert";
import { start } from "../support/process.ts";
import { program } from "../support/programs.ts";
import { faults } from "./faults.ts";

const skip = program("debian-postgres").skip || program("pgbouncer").skip;

// In a process of its own, the clients' memory is not mixed with that of other tests.
function run(...args: string[]) {
  const script = fileURLToPath(new URL("run.ts", import.meta.url));
  return start(process.execPath, ["run", "-A", script, ...args]);
}

describe("the soak", { skip }, () => {
  it("keeps every invariant through every kind of fault", async () => {
    await using soak = run("--seconds", "20", "--seed", "1");
    assertEquals(await soak.exited, 0, soak.stdout + soak.stderr);
    for (const fault of Object.keys(faults)) {
      assertMatch(soak.stdout, new RegExp(`^kills of ${fault} +[1-9]`, "m"));
    }
    for (const work of ["transfers answered on a replay", "totals read", "live views shown"]) {
      assertMatch(soak.stdout, new RegExp(`^${work} +[1-9]`, "m"));
    }
  });

  it("refuses a duration that is not a number", async () => {
    await using soak = run("--seconds", "soon");
    assertEquals(await soak.exited, 2);
    assertMatch(soak.stderr, /--seconds must be a whole number .* received "soon"/);
  });
});
