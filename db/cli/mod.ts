/**
 * The command line for migrations: `dev`, `deploy`, `status`, `push` and `pull`. Run this module
 * with `--help`, or call it from a script of your own.
 *
 * ```ts
 * import { runCli } from "@weft/db/cli";
 *
 * const exitCode = await runCli(["status", "--dir", "./migrations"]);
 * ```
 *
 * @module
 */
import { main } from "./main.ts";

export { main };
export { type CliOptions, runCli } from "./run_cli.ts";

if (import.meta.main) void main();
