// Sets one version in every package and publishes them all to JSR.
//
//   deno task release 1.2.3              leaves the new version in the files, for you to commit and tag
//   deno task release 1.2.3 --dry-run    uploads nothing, and puts the files back
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "./run.ts";
import { packages, root } from "./workspace.ts";

const dryRun = Deno.args.includes("--dry-run");
const [version = "", ...extra] = Deno.args.filter((arg) => arg !== "--dry-run");
if (!/^\d+\.\d+\.\d+(-[\w.-]+)?$/.test(version) || extra.length > 0) {
  console.error("Usage: deno task release <major.minor.patch> [--dry-run]");
  Deno.exit(2);
}
if (!dryRun && run("git", ["status", "--porcelain"]) !== "") {
  console.error("Cannot release: the working tree has uncommitted changes");
  Deno.exit(1);
}

const paths = [
  ...packages.map(({ folder }) => join(folder, "deno.json")),
  join(root, "package.json"),
];
const originals = new Map(paths.map((path) => [path, readFileSync(path, "utf8")]));

function publishAll(...flags: string[]): void {
  for (const { name, folder } of packages) {
    console.log(`== ${name} ${version} ${flags.join(" ")}`);
    run("deno", ["publish", "--allow-dirty", ...flags], { cwd: folder, show: flags.length === 0 });
  }
}

try {
  for (const [path, text] of originals) {
    writeFileSync(path, text.replace(/"version": "[^"]*"/, `"version": "${version}"`));
  }
  // A version on JSR is permanent, so every package must pass before the first is uploaded.
  publishAll("--dry-run");
  if (!dryRun) publishAll();
} finally {
  if (dryRun) { for (const [path, text] of originals) writeFileSync(path, text); }
}
