// Everything that CI checks without running the code.
import { join } from "node:path";
import { run } from "./run.ts";
import { entries, packages, root } from "./workspace.ts";

function step(title: string, args: string[], cwd = root): void {
  console.log(`== ${title}`);
  run("deno", args, { cwd });
}

step("format", ["fmt", "--check"]);
step("lint", ["lint"]);
// The @std example is left out because its imports need JSR.
const examples = [...Deno.readDirSync(join(root, "examples"))]
  .filter(({ name }) => name !== "std_http.ts")
  .map(({ name }) => `examples/${name}`);
step("types", ["check", "--frozen-lockfile", ...Object.values(entries), "tools", ...examples]);
step("types of the benchmarks", ["check", "."], join(root, "bench"));
step("doc comments", ["doc", "--lint", ...Object.values(entries)]);
for (const { name, folder } of packages) {
  step(`publish ${name}, as a dry run`, ["publish", "--dry-run", "--allow-dirty"], folder);
}
