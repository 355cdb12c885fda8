import { describe, it } from "node:test";
import { pathToFileURL } from "node:url";
import { assertEquals } from "@std/assert";
import manifest from "../../package.json" with { type: "json" };
import { moduleGraph } from "../../tools/module_graph.ts";
import { dependenciesOf, RENDERERS } from "../../tools/npm_manifest.ts";
import { run } from "../../tools/run.ts";
import { entries, modules, packages, root } from "../../tools/workspace.ts";
import promised from "./exports.json" with { type: "json" };

const { nodes } = JSON.parse(run("deno", ["doc", "--json", ...Object.values(entries)]));

/** Values and types, by name. */
function exportsOf(entry: string): string[] {
  return nodes[pathToFileURL(entries[entry]).href].symbols
    .filter(({ declarations }) => declarations.some((it) => it.declarationKind !== "private"))
    .map(({ name }) => name)
    .sort();
}

describe("the public exports", () => {
  it("come from the promised entry points", () => {
    assertEquals(Object.keys(entries), [...Object.keys(promised)]);
  });

  for (const entry of Object.keys(entries)) {
    it(`of ${entry} are the promised ones`, () => assertEquals(exportsOf(entry), promised[entry]));
  }

  it("of the main entry points are all in the flat one, with a prefix where two clash", () => {
    const flat = exportsOf("@weft/weft");
    const prefixes = { "@weft/db": "Db", "@weft/fetch": "Http" };
    for (const { name: entry } of modules.filter(({ name }) => name !== "@weft/schema")) {
      const others = modules.filter(({ name }) => name !== entry).flatMap(({ name }) =>
        exportsOf(name)
      );
      const missing = exportsOf(entry).filter((name) =>
        !flat.includes(others.includes(name) ? `${prefixes[entry] ?? ""}${name}` : name)
      );
      assertEquals(missing, [], entry);
    }
  });
});

describe("package.json, for installs from git", () => {
  it("has the packages' version", () => {
    assertEquals([...new Set(packages.map(({ version }) => version))], [manifest.version]);
  });

  it("exports every entry point", () => {
    const expected = Object.entries(entries).map(([entry, file]) => [
      entry === "@weft/weft" ? "." : entry.replace("@weft", "."),
      `./dist/${file.slice(root.length).replace(/\.ts$/, ".js")}`,
    ]);
    assertEquals(manifest.exports, Object.fromEntries(expected));
  });

  it("depends on what the modules depend on", () => {
    const graph = moduleGraph();
    const needed = modules.flatMap((it) => Object.entries(dependenciesOf(it, graph)));
    assertEquals(
      manifest.dependencies,
      Object.fromEntries(needed.filter(([name]) => !name.startsWith("@weft/"))),
    );
    assertEquals(manifest.peerDependencies, RENDERERS);
  });
});
