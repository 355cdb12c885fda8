// Runs the bindings' suite on React 18, which has a project of its own: in the workspace, its peer
// dependency would resolve to React 19.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { assertEquals } from "@std/assert";
import { bundle } from "../../tools/bundle.ts";
import { root } from "../../tools/workspace.ts";
import { installReact18 } from "./react_18.ts";

const { code } = await bundle(
  `export { react } from "./tests/react/renderers/react.ts";
   export { describeBindings } from "./tests/react/suite.ts";`,
  {
    alias: installReact18(),
    external: ["node:*", "@std/*", "happy-dom"],
    define: { "process.env.NODE_ENV": '"development"' },
  },
);

// Inside the workspace, so that the bundle resolves its imports as the rest does.
const folder = mkdtempSync(join(root, ".scratch-"));
try {
  writeFileSync(join(folder, "suite.js"), code);
  const { react, describeBindings } = await import(pathToFileURL(join(folder, "suite.js")).href);
  assertEquals(react.name, "React 18");
  describeBindings(react);
} finally {
  rmSync(folder, { recursive: true });
}
