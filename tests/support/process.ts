// A program that runs beside a test.
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { until } from "./until.ts";

export interface Running extends AsyncDisposable {
  readonly pid: number;
  readonly stdout: string;
  readonly stderr: string;
  /** The exit code, or null after a signal that it did not handle. */
  readonly exited: Promise<number | null>;
  /** Waits for `pattern` in the output. Fails with the output if the program ends first. */
  printed(pattern: RegExp): Promise<RegExpExecArray>;
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

export function start(
  program: string,
  args: string[],
  { cwd, env }: { cwd?: string; env?: Record<string, string> } = {},
): Running {
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, NO_COLOR: "1", ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  let hasEnded = false;
  const exited = once(child, "close").then(([code]) => (hasEnded = true, code as number | null));
  const running = {
    pid: child.pid!,
    stdout: "",
    stderr: "",
    exited,
    printed: (pattern: RegExp): Promise<RegExpExecArray> =>
      until(() => {
        const output = running.stdout + running.stderr;
        const match = pattern.exec(output);
        if (!match && hasEnded) throw new Error(`${program} ended before ${pattern}:\n${output}`);
        return match;
      }, 120_000),
    stop(signal: NodeJS.Signals = "SIGKILL") {
      // Deno's `child.kill` hides the exit code of a program that handles the signal.
      if (child.exitCode === null && child.signalCode === null) process.kill(child.pid!, signal);
      return exited;
    },
    [Symbol.asyncDispose]: async (): Promise<void> => void await running.stop(),
  };
  child.stdout.setEncoding("utf8").on("data", (text) => running.stdout += text);
  child.stderr.setEncoding("utf8").on("data", (text) => running.stderr += text);
  return running;
}
