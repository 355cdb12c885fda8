// Turns a Markdown page into programs, so that the code in the docs is code that runs.
//
// - A `ts` or `tsx` block whose first line is a comment with a file name, such as `// tables.ts`,
//   is that file. Other blocks can import it as `./tables.ts`.
// - The page's remaining blocks are one module, in order.
// - A line `expression; // => value` asserts that the two are deeply equal.

const BLOCK = /^```tsx?\n([^]*?)^```$/gm;
const FILE_NAME = /^\/\/ ([\w./-]+\.tsx?)\b/;
const EXPECTATION = /^(\s*)(.+); \/\/ => (.+)$/gm;
const ASSERT = 'import { deepStrictEqual as $expect } from "node:assert";\n';

export const MAIN_FILE = "__main__.tsx";

/** The files that a page's code makes, by name. */
export function filesOf(markdown: string): Map<string, string> {
  const files = new Map<string, string>();
  for (const [, code] of markdown.matchAll(BLOCK)) {
    const name = FILE_NAME.exec(code)?.[1] ?? MAIN_FILE;
    const checked = code.replace(EXPECTATION, "$1$$expect($2 as unknown, $3);");
    files.set(name, (files.get(name) ?? ASSERT) + checked);
  }
  return files;
}
