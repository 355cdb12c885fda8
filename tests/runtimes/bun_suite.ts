// Lays the test suite out in a project, so that it tests the installed packages.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { modules, root } from "../../tools/workspace.ts";
import type { Project } from "./project.ts";

const NAMES = modules.map(({ name }) => name.split("/")[1]);
const INNER_IMPORT = new RegExp(`from "((?:\\.\\./)+)(${NAMES.join("|")})/([\\w/]+)\\.ts"`, "g");

/** Tests of what a bundler or Deno's type checker makes of the source. */
const NEEDS_CHECKOUT = /\/tools\/|\/browser\/|deno\.json/;

/** Returns the test files to run: the modules', but for those that need the checkout. */
export function copySuite(project: Project): string[] {
  cpSync(join(root, "tests"), join(project.folder, "tests"), {
    recursive: true,
    filter: (path) => !path.endsWith("node_modules"),
  });
  const adapter = (name: string) => [`./tests/support/std/${name}.ts`];
  project.write("tsconfig.json", {
    compilerOptions: {
      jsx: "react-jsx",
      jsxImportSource: "preact",
      paths: { "@std/assert": adapter("assert"), "@std/testing/*": adapter("*") },
    },
  });

  const tests = [];
  for (
    const name of readdirSync(join(project.folder, "tests"), { recursive: true, encoding: "utf8" })
  ) {
    if (!/\.tsx?$/.test(name)) continue;
    const path = `tests/${name}`;
    const source = readFileSync(join(project.folder, path), "utf8");
    // Tests of an inner layer import its file, which is in the package too.
    project.write(
      path,
      source.replace(
        INNER_IMPORT,
        (whole, up, module, file) =>
          up.length / 3 === path.split("/").length - 1
            ? `from "${up}node_modules/@weft/${module}/${file}.js"`
            : whole,
      ),
    );
    if (
      /_test\.tsx?$/.test(name) && NAMES.includes(name.split("/")[0]) &&
      !NEEDS_CHECKOUT.test(source)
    ) tests.push(`./${path}`);
  }
  return tests.sort();
}
