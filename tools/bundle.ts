// Bundles a program against the workspace's packages, as a user's bundler would.
import { gzipSync } from "node:zlib";
import { build, type BuildOptions, type Plugin } from "esbuild";
import { entries, root } from "./workspace.ts";

const workspace: Plugin = {
  name: "workspace",
  setup(build) {
    build.onResolve({ filter: /^@weft\// }, ({ path }) => ({ path: entries[path] }));
  },
};

/** Bundles `source` (TSX) for a browser. Returns the code and the files that contributed to it. */
export async function bundle(
  source: string,
  { resolveDir = root, ...options }: BuildOptions & { resolveDir?: string } = {},
): Promise<{ code: string; inputs: string[] }> {
  const { outputFiles, metafile } = await build({
    stdin: { contents: source, loader: "tsx", resolveDir },
    absWorkingDir: root,
    bundle: true,
    format: "esm",
    target: "es2022",
    logLevel: "silent",
    ...options,
    plugins: [workspace, ...options.plugins ?? []],
    write: false,
    metafile: true,
  });
  return { code: outputFiles[0]!.text, inputs: Object.keys(metafile.inputs) };
}

/** The size of `source` when bundled, minified and gzipped, in kB of 1,000 bytes. */
export async function bundleSize(
  source: string,
  options: BuildOptions & { resolveDir?: string } = {},
): Promise<number> {
  const define = { "process.env.NODE_ENV": '"production"' };
  const { code } = await bundle(source, { minify: true, define, ...options });
  return gzipSync(code, { level: 9 }).length / 1000;
}
