// Installing from the repository, and releasing it.
import { pathToFileURL } from "node:url";
import { describe, it } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { run } from "../../tools/run.ts";
import { entries, packages, root } from "../../tools/workspace.ts";
import { asInWorkspace, Project } from "./project.ts";
import { assertWholePath, compile, TYPESCRIPT, WHOLE_PATH } from "./whole_path.ts";

describe("the last commit", () => {
  it("installs from git with npm as one package, whose whole path runs on Node", async () => {
    using project = new Project();
    const peers = asInWorkspace(
      "preact",
      "@preact/signals",
      "react",
      "@types/react",
      "@types/node",
    );
    project.install(`git+${pathToFileURL(root)}`, TYPESCRIPT, ...peers);
    compile(
      project,
      (source) => source.replaceAll('"@weft/weft"', '"weft"').replaceAll('"@weft/', '"weft/'),
    );
    project.run("node", ["entries.js"]);
    assertStringIncludes(project.run(project.bin("weft"), ["--help"]), "deploy");
    await assertWholePath(project, "node", ["whole_path.js"]);
  });

  it("links into a Deno project, whose whole path type-checks and runs", async () => {
    using clone = new Project();
    using project = new Project();
    run("git", ["clone", "--quiet", root, clone.folder]);
    project.write("deno.json", {});
    project.run("deno", ["link", clone.folder]);
    project.write("whole_path.ts", WHOLE_PATH);
    // A renderer would bring in the DOM's types, which a Deno project lacks by default.
    const plain = Object.keys(entries).filter((entry) =>
      !/^@weft\/(weft|react|react\/react)$/.test(entry)
    );
    project.write("entries.ts", plain.map((entry) => `import "${entry}";`).join("\n"));
    project.run("deno", ["check", "entries.ts", "whole_path.ts"]);
    await assertWholePath(project, "deno", ["run", "-A", "whole_path.ts"]);
  });

  it("passes a release's dry run under a new version, which leaves no trace", () => {
    using clone = new Project();
    run("git", ["clone", "--quiet", root, clone.folder]);
    const output = clone.run("deno", ["task", "release", "9.8.7", "--dry-run"]);
    for (const { name } of packages) assertStringIncludes(output, `${name} 9.8.7`);
    assertEquals(clone.run("git", ["status", "--porcelain"]), "");
  });
});
