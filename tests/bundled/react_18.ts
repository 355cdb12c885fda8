import { join } from "node:path";
import { run } from "../../tools/run.ts";
import { root } from "../../tools/workspace.ts";

/** Installs React 18, and gives the aliases that make a bundle use it. */
export function installReact18(): Record<string, string> {
  const cwd = join(root, "tests/react/react_18");
  run("deno", ["install", "--quiet", "--frozen-lockfile", "--config=deno.json"], { cwd });
  return Object.fromEntries(
    ["react", "react-dom"].map((name) => [name, join(cwd, "node_modules", name)]),
  );
}
