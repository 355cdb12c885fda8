import process from "node:process";
import { runCli } from "./run_cli.ts";

/**
 * Runs the process's own command line and exits with its code. The first SIGINT or SIGTERM cancels
 * the running statement, which the server would otherwise go on with.
 */
export async function main(): Promise<never> {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) {
    process.once(name, () => controller.abort(new Error(`Stopped by ${name}`)));
  }
  const write = (stream: typeof process.stdout | typeof process.stderr, text: string) =>
    new Promise((resolve) => stream.write(`${text}\n`, resolve));
  const writes: Promise<unknown>[] = [];
  const code = await runCli(process.argv.slice(2), {
    stdout: (text) => writes.push(write(process.stdout, text)),
    stderr: (text) => writes.push(write(process.stderr, text)),
    signal: controller.signal,
  });
  // Exiting would cut piped output short, and not exiting would wait for whatever --schema started.
  await Promise.all(writes);
  process.exit(code);
}
