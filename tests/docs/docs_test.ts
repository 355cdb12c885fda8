import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { after, before, describe, it } from "node:test";
import { assert } from "@std/assert";
import { run } from "../../tools/run.ts";
import { packages, root } from "../../tools/workspace.ts";
import { createDatabase } from "../support/postgres.ts";
import { filesOf, MAIN_FILE } from "./page.ts";

const pages = [
  ...packages.map(({ folder }) => join(folder, "README.md").slice(root.length)),
  ...readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md")).map((name) =>
    `docs/${name}`
  ),
  "llms.txt",
]
  .filter((page) => page.startsWith(process.env.WEFT_TEST_PAGE ?? ""))
  .map((page) => ({ page, markdown: readFileSync(join(root, page), "utf8") }));

function anchorsOf(markdown: string): string[] {
  return [...markdown.matchAll(/^#+ (.+)$/gm)]
    .map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

describe("the docs' links", () => {
  for (const { page, markdown } of pages) {
    it(`${page} links only to files and headings that exist`, () => {
      for (const [, link, anchor] of markdown.matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
        const target = link ? join(root, dirname(page), link) : join(root, page);
        assert(existsSync(target), `${page} links to ${link}`);
        if (anchor) {
          assert(
            anchorsOf(readFileSync(target, "utf8")).includes(anchor),
            `${page} links to ${link}#${anchor}`,
          );
        }
      }
    });
  }
});

describe("the docs' code", () => {
  const programs = pages
    .map(({ page, markdown }) => ({ page, files: filesOf(markdown) }))
    .filter(({ files }) => files.size > 0);
  let scratch: string;

  before(() => {
    // Inside the workspace, so that the code resolves its imports as the rest does.
    scratch = mkdtempSync(join(root, ".scratch-"));
    for (const { page, files } of programs) {
      if (!files.has(MAIN_FILE)) {
        // Such a page only defines things, so nothing in it would close an idle pool.
        const imports = [...files.keys()].map((name) => `import "./${name}";`);
        files.set(MAIN_FILE, [...imports, "Deno.exit();"].join("\n"));
      }
      for (const [name, code] of files) {
        mkdirSync(dirname(join(scratch, page, name)), { recursive: true });
        writeFileSync(join(scratch, page, name), code);
      }
    }
  });
  after(() => rmSync(scratch, { recursive: true }));

  if (programs.length > 0) {
    it("type-checks", () => {
      const files = programs.flatMap(({ page, files }) =>
        [...files.keys()].map((name) => join(page, name))
      );
      run("deno", ["check", ...files], { cwd: scratch });
    });
  }

  // The tutorial ends in a server and a browser, so tests/runtimes follows it instead.
  for (const { page } of programs.filter(({ page }) => page !== "docs/tutorial.md")) {
    it(`of ${page} runs`, async () => {
      await using database = await createDatabase();
      const env = { DATABASE_URL: database.url };
      run("deno", ["run", "-A", MAIN_FILE], { cwd: join(scratch, page), env, timeoutMs: 120_000 });
    });
  }
});
