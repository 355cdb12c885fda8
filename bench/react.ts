// What the bindings add to a render, and what the whole client stack adds to a bundle.
import { strictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Window } from "happy-dom";
import { bundle, bundleSize } from "../tools/bundle.ts";
import { Suite } from "./harness.ts";

const suite = new Suite(
  "react",
  "A production build of React 19 shows 1,000 rows in happy-dom (`bench/react/rows.js`). One " +
    "operation changes a row's number in an action and renders synchronously; each binding must " +
    "render that row alone. Nearly all of the time is React's walk over the other rows, which is " +
    "longer if they read a context. So both bindings are measured with the store in a module, and " +
    "with the store from a provider, which server rendering needs. Identical lists differ in time, " +
    "so each figure is taken over eight lists. " +
    "The sizes are those of `bench/react/weft_app.js` and `peers_app.js`, bundled by esbuild for " +
    "production, minified and gzipped, without React. Each has two object schemas, an HTTP " +
    "client, a query, a mutation, a form and a store. Weft's contract is a `service`: the app has " +
    "no `entity` or table, which would add to it. The peers are Zod, ky, TanStack Query, Zustand, " +
    "Immer and React Hook Form.",
);

const resolveDir = fileURLToPath(new URL(".", import.meta.url));

/**
 * Identical lists in one process differ in time by up to a third. So each binding gets several,
 * mounted in alternation, and goes through them a few operations at a time.
 */
function overSeveralLists(mounts: (() => () => unknown)[]): (() => unknown)[] {
  const mounted = Array.from({ length: 8 }, () => mounts.map((mount) => mount()));
  return mounts.map((_, binding) => {
    let calls = 0;
    return () => mounted[Math.floor(calls++ / 32) % mounted.length]![binding]!();
  });
}

const rowWorkloads = [
  ["change 1 of 1,000 rendered rows, store in a module", "InModule"],
  ["change 1 of 1,000 rendered rows, store from a provider", "InContext"],
].filter(([workload]) => suite.selects(workload));
if (rowWorkloads.length > 0) {
  const window = new Window();
  Object.assign(globalThis, { window, document: window.document });
  // Bundled, so that both bindings get one React and their production builds.
  const { code } = await bundle(`export * from "./react/rows.js";`, {
    resolveDir,
    alias: { react: `${resolveDir}node_modules/react` },
    define: { "process.env.NODE_ENV": '"production"' },
  });
  const lists = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  for (const [workload, place] of rowWorkloads) {
    const [weft, mobx] = overSeveralLists([lists[`weft${place}`], lists[`mobx${place}`]]);
    await suite.compare({
      workload,
      targets: [{ peer: "mobx-react-lite", atLeast: 1 }],
      contestants: { "Weft": weft!, "mobx-react-lite": mobx! },
      outcome(returned) {
        strictEqual((returned as { renders: number }).renders, 1);
        return returned;
      },
      rounds: 31,
      turnMs: 80,
    });
  }
  await window.happyDOM.close();
}

const sizeOf = (source: string) => bundleSize(source, { resolveDir, external: ["react"] });
const read = (app: string) => readFileSync(`${resolveDir}react/${app}.js`, "utf8");
// esbuild drops a namespace's unused members only for `import * as`, with Zod as with Weft.
for (const isNamed of [false, true]) {
  const workload = `size of the client stack, with \`import ${isNamed ? "{ s }" : "* as s"}\``;
  if (!suite.selects(workload)) continue;
  const [weft, peers] = [read("weft_app"), read("peers_app")].map((source) =>
    isNamed ? source.replace(/import \* as (\w)/, "import { $1 }") : source
  );
  const values = { Weft: await sizeOf(weft), peers: await sizeOf(peers) };
  suite.record({ workload, unit: "kB", atMost: 35, values });
}

suite.finish();
