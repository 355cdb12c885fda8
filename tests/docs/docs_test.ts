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
import { describe, it } from "node:test";
import { assert } from "@std/assert";
import { run } from "../../tools/run.ts";
import { root } from "../../tools/workspace.ts";
import { createDatabase } from "../support/postgres.ts";
import { filesOf, MAIN_FILE } from "./page.ts";

const pages = [
  "README.md",
  ...["schema", "fetch", "query", "model", "db", "react"].map((name) => `${name}/README.md`),
  ...readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md")).map((name) =>
    `docs/${name}`
  ),
].filter((page) => page.includes(process.env.WEFT_TEST_PAGE ?? "") && existsSync(join(root, page)));

describe("the docs", () => {
  for (const page of pages) {
    const markdown = readFileSync(join(root, page), "utf8");
    const files = filesOf(markdown);

    it(`${page} links only to files that exist`, () => {
      for (const [, link] of markdown.matchAll(/\]\((?!\w+:|#)([\w./-]+)/g)) {
        assert(existsSync(join(root, dirname(page), link)), `${page} links to ${link}`);
      }
    });

    if (files.size === 0) continue;
    it(`${page} has code that type-checks and runs`, async () => {
      await using database = await createDatabase();
      // Inside the workspace, so that the code resolves its imports as the rest does.
      const folder = mkdtempSync(join(root, ".scratch-"));
      try {
        if (!files.has(MAIN_FILE)) {
          files.set(MAIN_FILE, [...files.keys()].map((name) => `import "./${name}";`).join("\n"));
        }
        for (const [name, code] of files) {
          mkdirSync(dirname(join(folder, name)), { recursive: true });
          writeFileSync(join(folder, name), code);
        }
        run("deno", ["check", ...files.keys()], { cwd: folder });
        const env = { DATABASE_URL: database.url };
        run("deno", ["run", "-A", MAIN_FILE], { cwd: folder, env, timeoutMs: 120_000 });
      } finally {
        rmSync(folder, { recursive: true });
      }
    });
  }
});
