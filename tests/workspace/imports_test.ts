import { readFileSync } from "node:fs";
import { describe, it } from "node:test";
import { pathToFileURL } from "node:url";
import { assert, assertEquals } from "@std/assert";
import { bundle } from "../../tools/bundle.ts";
import { bareImportsOf, moduleGraph } from "../../tools/module_graph.ts";
import { run } from "../../tools/run.ts";
import { entries, modules, packageNameOf } from "../../tools/workspace.ts";

const QUERY = ["@preact/signals-core", "devalue"];
const MODEL = ["@weft/query", ...QUERY];
const BINDINGS = ["@weft/model", "@weft/query"];
const ENTITY = ["node:*", "@weft/schema", "@weft/fetch"];

// What each entry point may import; one that is not listed follows its package.
const allowed = {
  "@weft/schema": ["type @standard-schema/spec"],
  "@weft/fetch": ["eventsource-parser"],
  "@weft/query": QUERY,
  "@weft/model": MODEL,
  "@weft/db": ["node:*"],
  "@weft/db/entity": ENTITY,
  "@weft/db/crud": ENTITY,
  "@weft/react": [...BINDINGS, "preact", "@preact/signals"],
  "@weft/react/react": [...BINDINGS, "react"],
  "@weft/react/ssr": [...BINDINGS, "node:async_hooks"],
  "@weft/weft": modules.map(({ name }) => name),
};

const graph = moduleGraph();

describe("what the packages import", () => {
  for (const [entry, file] of Object.entries(entries)) {
    it(`${entry} imports only what its layer allows`, () => {
      const list = allowed[entry] ?? allowed[packageNameOf(entry)];
      const refused = bareImportsOf([file], graph).filter(({ specifier, typeOnly }) => {
        const name = packageNameOf(specifier);
        return !list.includes(name) && !(typeOnly && list.includes(`type ${name}`)) &&
          !(name.startsWith("node:") && list.includes("node:*"));
      });
      assertEquals(refused.map(({ specifier }) => specifier), []);
    });
  }

  it("no relative import leaves its package", () => {
    const ownerOf = (url) =>
      modules.find(({ folder }) => url.startsWith(`${pathToFileURL(folder)}/`))?.name;
    for (const [file, imports] of graph) {
      for (const item of imports.filter(({ specifier }) => specifier.startsWith("."))) {
        assertEquals(ownerOf(item.file), ownerOf(file), `${file} imports ${item.specifier}`);
      }
    }
  });

  it("tables and entities pull no driver code into a browser bundle", async () => {
    const { inputs } = await bundle(
      'export * from "@weft/db/table"; export * from "@weft/db/entity";',
      { platform: "browser" },
    );
    assert(inputs.some((file) => file.startsWith("db/entity/")));
    assertEquals(inputs.filter((file) => /^db\/(postgres|embedded|migrate|crud)\//.test(file)), []);
  });
});

describe("published code", () => {
  it("decodes forms with the same file in the browser and on the server", () => {
    const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
    assertEquals(read("fetch/contract/form_data.ts"), read("query/form/form_data.ts"));
  });

  it("uses neither eval, new Function nor the Deno namespace", () => {
    assert(graph.size > Object.keys(entries).length);
    for (const file of graph.keys()) {
      const code = readFileSync(new URL(file), "utf8").replace(/\/\*[^]*?\*\/|\/\/ .*/g, "");
      assertEquals(/(?<![.\w])(eval|Function)\(|\bDeno\.\w/.exec(code)?.[0], undefined, file);
    }
  });

  it("is imported with no permission, and adds no global", () => {
    // React reads NODE_ENV as it loads, which is beyond Weft's control.
    const program = `
      const before = new Set(Reflect.ownKeys(globalThis));
      ${
      Object.keys(entries).filter((entry) => entry !== "@weft/react/react")
        .map((entry) => `await import("${entry}");`).join("")
    }
      console.log(JSON.stringify(Reflect.ownKeys(globalThis).filter((key) => !before.has(key)).map(String)));`;
    const url = `data:application/typescript,${encodeURIComponent(program)}`;
    assertEquals(JSON.parse(run("deno", ["run", "--no-prompt", "--config", "deno.json", url])), []);
  });
});
