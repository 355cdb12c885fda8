import { spawnSync } from "node:child_process";
import process from "node:process";
import { root } from "./workspace.ts";

export interface RunOptions {
  /** Defaults to the workspace's root. */
  cwd?: string;
  /** Added to this process's environment. */
  env?: Record<string, string | undefined>;
  /** Gives the program the terminal, in place of returning its output. */
  show?: boolean;
  timeoutMs?: number;
}

/** Runs a program to its end and returns what it printed. Throws, with the output, if it fails. */
export function run(program: string, args: string[], options: RunOptions = {}): string {
  const { cwd = root, env, show, timeoutMs = 600_000 } = options;
  const { status, signal, error, stdout, stderr } = spawnSync(
    program === "deno" ? process.execPath : program,
    args,
    {
      cwd,
      env: { ...process.env, ...(show ? {} : { NO_COLOR: "1" }), ...env },
      stdio: show ? "inherit" : ["ignore", "pipe", "pipe"],
      encoding: "utf8",
      maxBuffer: 1 << 28,
      timeout: timeoutMs,
    },
  );
  if (status === 0) return stdout ?? "";
  const cause = error?.message ?? signal ?? `status ${status}`;
  throw new Error(`${program} ${args.join(" ")} failed (${cause})\n${stdout ?? ""}${stderr ?? ""}`);
}
