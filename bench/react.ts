// What the bindings add to a render, and what the whole client stack adds to a bundle.
import { strictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Window } from "happy-dom";
import { bundle, bundleSize } from "../tools/bundle.ts";
import { Suite } from "./harness.ts";

const suite = new Suite(
  "react",
  "A production build of React 19 shows 1,000 rows in happy-dom. One operation changes a row's " +
    "number in an action and renders synchronously; each binding must render that row alone. " +
    "React spends time on each other row that reads a context, as Weft's do, so MobX is measured " +
    "with its store in a module and in a context. " +
    "The sizes are those of one small app (a schema, an HTTP client, a query, a mutation, a form " +
    "and a store), minified and gzipped, without React. The peers are Zod, ky, TanStack Query, " +
    "Zustand, Immer and React Hook Form.",
);

const resolveDir = fileURLToPath(new URL(".", import.meta.url));

const rows = "change 1 of 1,000 rendered rows";
if (suite.selects(rows)) {
  const window = new Window();
  Object.assign(globalThis, { window, document: window.document });
  // Bundled, so that both bindings get one React and their production builds.
  const { code } = await bundle(`export * from "./react/rows.js";`, {
    resolveDir,
    alias: { react: `${resolveDir}node_modules/react` },
    define: { "process.env.NODE_ENV": '"production"' },
  });
  const lists = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  await suite.compare({
    workload: rows,
    targets: [{ peer: "mobx-react-lite", atLeast: 1 }],
    contestants: {
      "Weft": lists.weft(),
      "mobx-react-lite": lists.mobx(),
      "mobx-react-lite with context": lists.mobxInContext(),
    },
    outcome(returned) {
      strictEqual((returned as { renders: number }).renders, 1);
      return returned;
    },
    rounds: 31,
  });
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
