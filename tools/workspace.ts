// The workspace's packages, as their deno.json files describe them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export interface Package {
  /** `@weft/schema` */
  name: string;
  version: string;
  folder: string;
  /** Absolute file by import specifier, such as `@weft/query/form`. */
  entries: Record<string, string>;
  imports: Record<string, string>;
}

export const root: string = fileURLToPath(new URL("../", import.meta.url));

function readConfig(folder: string) {
  return JSON.parse(readFileSync(join(folder, "deno.json"), "utf8"));
}

function readPackage(folder: string): Package {
  const { name, version, exports, imports = {} } = readConfig(folder);
  const entries = Object.entries<string>(typeof exports === "string" ? { ".": exports } : exports)
    .map(([subpath, file]) => [name + subpath.slice(1), join(folder, file)]);
  return { name, version, folder, entries: Object.fromEntries(entries), imports };
}

/** The six modules, each after those that it imports. */
export const modules: Package[] = readConfig(root).workspace
  .map((member: string) => readPackage(join(root, member)));

/** The modules, and last the package that gathers them. */
export const packages: Package[] = [...modules, readPackage(root)];

/** Every entry point's file, by import specifier. */
export const entries: Record<string, string> = Object.assign(
  {},
  ...packages.map(({ entries }) => entries),
);

/** The package that a bare specifier belongs to: `preact` for `preact/hooks`. */
export function packageNameOf(specifier: string): string {
  return /^(@[^/]+\/)?[^/]+/.exec(specifier)![0];
}
