// The package.json of each npm tarball. `deno pack` knows neither siblings, types-only imports nor peers.
import { bareImportsOf, type Import } from "./module_graph.ts";
import { type Package, packageNameOf, packages } from "./workspace.ts";

/** The app chooses its renderer and its version, and must have only one copy of it. */
export const RENDERERS: Record<string, string> = {
  "@preact/signals": "^2.11.4",
  "preact": "^11.3.0",
  "react": "^18.3.0 || ^19.0.0",
};

/** Files that must run even when nothing of them is used: these install Preact's signal hooks. */
const SIDE_EFFECTS: Record<string, string[]> = { "@weft/react": ["./mod.js", "./preact_host.js"] };

/** Node 20 has no `import.meta.main`, so the command needs a file of its own. */
export const CLI = {
  package: "@weft/db",
  file: "bin.js",
  source: '#!/usr/bin/env node\nimport { main } from "./cli/mod.js";\nawait main();\n',
};

/** The npm packages that `pkg` needs, renderers aside, with their ranges. */
export function dependenciesOf(
  pkg: Package,
  graph: Map<string, Import[]>,
): Record<string, string> {
  const names = bareImportsOf(Object.values(pkg.entries), graph)
    .map(({ specifier }) => packageNameOf(specifier))
    .filter((name) => !name.startsWith("node:") && !(name in RENDERERS) && name !== pkg.name);
  return Object.fromEntries(
    [...new Set(names)].sort().map((name) => [
      name,
      packages.find((sibling) => sibling.name === name)?.version ??
        pkg.imports[name].replace(/^npm:.+@/, ""),
    ]),
  );
}

function peersOf({ name }: Package): object {
  // The flat entry loads the Preact bindings, so there Preact is not optional.
  if (name === "@weft/weft") {
    const { react: _, ...peerDependencies } = RENDERERS;
    return { peerDependencies };
  }
  if (name !== "@weft/react") return {};
  const optional = Object.keys(RENDERERS).map((name) => [name, { optional: true }]);
  return { peerDependencies: RENDERERS, peerDependenciesMeta: Object.fromEntries(optional) };
}

/** Completes the manifest that `deno pack` wrote. */
export function manifestOf(pkg: Package, packed: object, graph: Map<string, Import[]>): object {
  return {
    ...packed,
    engines: { node: ">=20" },
    sideEffects: SIDE_EFFECTS[pkg.name] ?? false,
    dependencies: dependenciesOf(pkg, graph),
    ...peersOf(pkg),
    ...pkg.name === CLI.package && { bin: { weft: CLI.file } },
  };
}
