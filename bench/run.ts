// Runs the benchmarks one after another, then rewrites docs/benchmarks.md and its chart.
//
//   deno task bench           every suite
//   deno task bench schema    only the named suites; the others keep the results of their last run
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../tools/run.ts";
import { root } from "../tools/workspace.ts";
import { chartOf } from "./chart.ts";
import { formatFigures, type SuiteResult } from "./figures.ts";

const TITLES: Record<string, string> = {
  schema: "Schemas",
  driver: "The driver",
  driver_bun: "The driver on Bun",
  db: "The database client",
  db_types: "Type checking",
  fetch: "FetchClient",
  api: "Endpoints",
  live: "Live queries",
  query: "The query cache",
  model: "Models",
  react: "Rendering, and the whole client",
};

const folder = join(root, "bench");
const resultPath = (name: string) => join(folder, "results", `${name}.json`);

function measure(name: string): void {
  if (!(name in TITLES)) {
    throw new Error(`Cannot run "${name}": the suites are ${Object.keys(TITLES).join(", ")}`);
  }
  console.log(`== ${TITLES[name]}`);
  const options = { cwd: folder, show: true };
  if (name === "driver_bun") run("npx", ["--yes", "bun@1.5.0", "driver.ts"], options);
  else run("deno", ["run", "--quiet", "-A", `${name}.ts`], options);
}

function pageOf(suites: SuiteResult[]): string {
  const sections = suites.map(({ name, method, machine, figures }) => {
    const where = machine === suites[0].machine ? "" : ` Measured on ${machine}.`;
    return `## ${name}\n\n${method}${where}\n\n${formatFigures(figures)}`;
  });
  return `# Benchmarks

\`deno task bench\` writes this page. It ran on ${suites[0].machine}, which the contestants, the
load and Postgres all share. The peers' versions are in [bench/deno.json](../bench/deno.json).

Contestants must first give the same result. They then take turns, and a time is the median of
their turns. A ratio is the peer's figure divided by Weft's, so above 1 Weft is ahead. Ratios move
by a tenth or more from run to run, and a network between server and Postgres brings those of the
driver and client closer to 1.

![Each ratio beside its target](benchmarks.svg)

${sections.join("\n\n")}
`;
}

const names = Object.keys(TITLES);
for (const name of Deno.args.length > 0 ? Deno.args : names) measure(name);

const missing = names.filter((name) => !existsSync(resultPath(name)));
if (missing.length > 0) {
  console.log(`The page stays as it is until these have run too: ${missing.join(", ")}`);
} else {
  const suites: SuiteResult[] = names
    .map((name) => ({ ...JSON.parse(readFileSync(resultPath(name), "utf8")), name: TITLES[name] }));
  writeFileSync(join(root, "docs/benchmarks.md"), pageOf(suites));
  writeFileSync(join(root, "docs/benchmarks.svg"), chartOf(suites));
  run("deno", ["fmt", "docs/benchmarks.md", "docs/benchmarks.svg"]);
}
