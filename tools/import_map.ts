import config from "../deno.json" with { type: "json" };

const adapter = (file: string) => new URL(`../tests/support/std/${file}`, import.meta.url).href;

/** The workspace's imports, with `@std` pointing at the adapter that needs no JSR. */
export const offlineImports: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries(config.imports)
      .filter(([name]) => !name.startsWith("@std/"))
      // Unlike deno.json, a plain import map needs an entry of its own for subpaths.
      .flatMap(([name, target]) => [[name, target], [`${name}/`, `npm:/${target.slice(4)}/`]]),
  ),
  "@std/assert": adapter("assert.ts"),
  "@std/testing/mock": adapter("mock.ts"),
  "@std/testing/time": adapter("time.ts"),
  "@std/testing/types": adapter("types.ts"),
};
