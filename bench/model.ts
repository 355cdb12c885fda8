import { execFileSync } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { bundleSize } from "../tools/bundle.ts";
import { type Comparison, Suite } from "./harness.ts";
import { type App, createApp, createRow, LIBRARIES } from "./model/contestants.ts";

const ROWS = 10_000;

const suite = new Suite(
  "model",
  "Each library holds a count and rows of four fields, in its production build. Subscribers are " +
    "told synchronously. A library is left out of a workload that it has no means for. The heap " +
    "is measured in a process of its own, with one subscriber that has read every field.",
);

/** Gives each library an app, and the operation that `prepare` makes for it. */
async function compare(
  workload: string,
  rows: number,
  targets: Comparison["targets"],
  prepare: (app: App) => (() => unknown) | undefined,
): Promise<void> {
  if (!suite.selects(workload)) return;
  const operations = LIBRARIES.map((library) => [library, prepare(createApp(library, rows))]);
  const contestants = Object.fromEntries(operations.filter(([, operation]) => operation));
  await suite.compare({ workload, targets, contestants, rounds: 11, turnMs: 30 });
}

await compare("a counter action with one subscriber", 0, [{ peer: "MobX", atLeast: 1 }], (app) => {
  if (!app.watchCount) return;
  let heard = 0;
  app.watchCount(() => void heard++);
  return () => (app.increment(), heard);
});

await compare(
  "toggling one of 10,000 rows, with 1,000 row subscribers",
  ROWS,
  [{ peer: "MobX", atLeast: 1 }, { peer: "Zustand with Immer", atLeast: 25 }],
  (app) => {
    if (!app.watchRow) return;
    let heard = 0;
    let turn = 0;
    for (let i = 0; i < 1000; i++) app.watchRow(i * 10, () => void heard++);
    return () => (app.toggle(turn++ % 1000 * 10), heard);
  },
);

await compare("a push onto 10,000 rows", ROWS, [{ peer: "MobX", atLeast: 2 }], (app) => {
  let length = ROWS;
  return () => {
    // Every library pays alike for keeping the list between 10,000 and 11,000 rows.
    if (length === ROWS + 1000) app.truncate(length = ROWS);
    app.push(createRow(length++));
    return app.length();
  };
});

await compare("a view that sums 10,000 rows, after one change", ROWS, [{
  peer: "MobX",
  atLeast: 1,
}], (app) => {
  let turn = 0;
  return () => (app.score(turn++ % ROWS), app.total());
});

await compare("one change plus a snapshot", ROWS, [{ peer: "Mutative", atLeast: 0.8 }], (app) => {
  if (!app.snapshot) return;
  let turn = 0;
  return () => {
    const index = turn++ % ROWS;
    app.score(index);
    return app.snapshot!().rows[index].points;
  };
});

const heap = "heap for 10,000 observed rows";
if (suite.selects(heap)) {
  const script = fileURLToPath(new URL("model/heap.ts", import.meta.url));
  const measure = (library: string) =>
    parseFloat(
      execFileSync(process.execPath, ["run", "-A", "--v8-flags=--expose-gc", script, library], {
        env: { ...process.env, NO_COLOR: "1" },
        encoding: "utf8",
      }),
    );
  const values = Object.fromEntries(
    ["Weft", "MobX", "Valtio"].map((library) => [library, measure(library)]),
  );
  suite.record({
    workload: heap,
    unit: "MB",
    values,
    targets: [{ peer: "MobX", atLeast: 1 / 0.6 }],
  });
}

const size = "size of defineModel and createStore, with queries and signals";
if (suite.selects(size)) {
  const resolveDir = fileURLToPath(new URL(".", import.meta.url));
  const values = {
    "Weft": await bundleSize('export { createStore, defineModel } from "@weft/model";'),
    "MobX and TanStack Query": await bundleSize(
      'export { action, autorun, computed, observable } from "mobx"; export { QueryClient, QueryObserver } from "@tanstack/query-core";',
      { resolveDir },
    ),
  };
  suite.record({ workload: size, unit: "kB", values, atMost: 12 });
}

suite.finish();
