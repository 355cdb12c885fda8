// Runs the tests against one shared Postgres server, then checks the type tests.
//
//   deno task test [--std-adapter] [paths and flags of `deno test`]
import { join, relative } from "node:path";
import { offlineImports } from "./import_map.ts";

const args = Deno.args.filter((arg) => arg !== "--std-adapter");
const isPath = (arg: string, index: number) =>
  !arg.startsWith("-") && args[index - 1] !== "--filter";
const paths = args.filter(isPath).map((path) => relative(".", path).replaceAll("\\", "/"));
const flags = args.filter((arg, index) => !isPath(arg, index));
if (paths.length === 0) paths.push("tests/types", "tests");
const isTypeTest = (path: string) => path.startsWith("tests/types");

// A run that is interrupted still ends its tests and removes its server.
const stop = new AbortController();
Deno.addSignalListener("SIGINT", () => stop.abort());
if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => stop.abort());

async function deno(args: string[], options: Deno.CommandOptions = {}): Promise<boolean> {
  const child = new Deno.Command(Deno.execPath(), { args, signal: stop.signal, ...options })
    .spawn();
  return (await child.status).success;
}

async function hasRealStd(): Promise<boolean> {
  if (Deno.args.includes("--std-adapter")) return false;
  const reached = await deno(["eval", "--no-lock", 'import "@std/assert";'], {
    stderr: "null",
    signal: AbortSignal.timeout(20_000),
  });
  if (!reached) console.log("Cannot fetch @std from JSR: using the adapter in tests/support/std");
  return reached;
}

await using cleanup = new AsyncDisposableStack();
const scratch = await Deno.makeTempDir({ prefix: "weft-test-" });
cleanup.defer(() => Deno.remove(scratch, { recursive: true }));

// Either choice of @std would rewrite the lock file, so the run gets a copy.
const resolution = [`--lock=${join(scratch, "deno.lock")}`];
await Deno.copyFile("deno.lock", join(scratch, "deno.lock"));
const env: Record<string, string> = {};
if (await hasRealStd()) {
  env.WEFT_TEST_REAL_STD = "1";
} else {
  const map = join(scratch, "import_map.json");
  await Deno.writeTextFile(map, JSON.stringify({ imports: offlineImports }));
  resolution.push(`--import-map=${map}`);
}

let passed = true;
const typeTests = paths.filter(isTypeTest);
if (typeTests.length > 0) passed = await deno(["check", ...resolution, ...typeTests]);

const runTests = paths.filter((path) => !isTypeTest(path));
if (runTests.length > 0 && !stop.signal.aborted) {
  if (!Deno.env.has("WEFT_TEST_DATABASE_URL")) {
    const { startPostgres } = await import("../tests/support/postgres_server.ts");
    const server = await startPostgres({ max_connections: "300" });
    cleanup.defer(server.remove);
    env.WEFT_TEST_DATABASE_URL = server.url;
  }
  // The runtimes' tests install from npm and run the suite again, so they run only when named.
  const ignored = paths.includes("tests") ? "tests/types,tests/runtimes" : "tests/types";
  const options = ["-A", "--no-check", "--unstable-bundle", `--ignore=${ignored}`];
  passed = await deno(["test", ...options, ...resolution, ...flags, ...runTests], { env }) &&
    passed;
}
await cleanup.disposeAsync();
// The Postgres package installs an exit hook that would reset `Deno.exitCode`.
Deno.exit(passed ? 0 : 1);
