// Turns the packages into JavaScript with declarations.
//
//   deno task pack [folder]    one npm tarball per package, in dist/ unless a folder is given
//   deno task pack --merged    dist/ as the single package `weft`, for installs from git
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { moduleGraph } from "./module_graph.ts";
import { CLI, manifestOf } from "./npm_manifest.ts";
import { run } from "./run.ts";
import { modules, type Package, packages, root } from "./workspace.ts";

/** Compiles one package into `<folder>/package`, and returns that path. */
function compile(pkg: Package, folder: string): string {
  const tarball = join(folder, "compiled.tgz");
  // Source maps would carry the paths of the machine that packs.
  const flags = ["--allow-dirty", "--no-source-maps"];
  run("deno", ["pack", ...flags, "--output", tarball], { cwd: pkg.folder });
  run("tar", ["-xzf", tarball], { cwd: folder });
  const compiled = join(folder, "package");
  // `deno pack` copies the members' sources into the root's package, which imports them by name.
  if (pkg.folder === root) {
    for (const { folder } of modules) {
      rmSync(join(compiled, basename(folder)), { recursive: true, force: true });
    }
  }
  if (pkg.name === CLI.package) {
    writeFileSync(join(compiled, CLI.file), CLI.source, { mode: 0o755 });
  }
  return compiled;
}

function writeTarball(pkg: Package, compiled: string, destination: string): void {
  const path = join(compiled, "package.json");
  const manifest = manifestOf(pkg, JSON.parse(readFileSync(path, "utf8")), graph);
  writeFileSync(path, `${JSON.stringify(manifest, null, 2)}\n`);
  cpSync(join(root, "LICENSE"), join(compiled, "LICENSE"));
  const tarball = join(destination, `${pkg.name.slice(1).replace("/", "-")}-${pkg.version}.tgz`);
  run("tar", ["-czf", tarball, "package"], { cwd: join(compiled, "..") });
  console.log(tarball);
}

function merge(pkg: Package, compiled: string, destination: string): void {
  rmSync(join(compiled, "package.json"));
  for (const name of readdirSync(compiled, { recursive: true, encoding: "utf8" })) {
    if (!/\.[jt]s$/.test(name)) continue;
    const path = join(compiled, name);
    writeFileSync(path, readFileSync(path, "utf8").replaceAll('"@weft/', '"weft/'));
  }
  const folder = pkg.folder === root ? "" : basename(pkg.folder);
  cpSync(compiled, join(destination, folder), { recursive: true });
}

const merged = Deno.args.includes("--merged");
const [chosen] = Deno.args.filter((arg) => arg !== "--merged");
const destination = chosen ? resolve(chosen) : join(root, "dist");
if (!chosen) rmSync(destination, { recursive: true, force: true });
mkdirSync(destination, { recursive: true });

const graph = moduleGraph();
for (const pkg of packages) {
  const scratch = mkdtempSync(join(tmpdir(), "weft-pack-"));
  try {
    (merged ? merge : writeTarball)(pkg, compile(pkg, scratch), destination);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
