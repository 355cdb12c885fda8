// Runs server programs that refuse to run as root.
import { type ChildProcess, execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chown, mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import { until } from "./until.ts";

function account(): { uid?: number; gid?: number } {
  if (process.getuid?.() !== 0) return {};
  const id = (flag: string) => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

/** Makes a file or folder the server's own. */
export async function handOver(path: string): Promise<string> {
  const { uid, gid } = account();
  if (uid !== undefined) await chown(path, uid, gid!);
  return path;
}

export async function serverFolder(prefix: string): Promise<string> {
  return await handOver(await mkdtemp(join(tmpdir(), prefix)));
}

/** Bun's `spawn` has no `uid`. */
function commandOf(path: string, args: string[]): [string, string[]] {
  const { uid, gid } = account();
  if (uid === undefined) return [path, args];
  return ["setpriv", [`--reuid=${uid}`, `--regid=${gid}`, "--clear-groups", path, ...args]];
}

export async function runAsServer(path: string, args: string[]): Promise<void> {
  await promisify(execFile)(...commandOf(path, args), { cwd: tmpdir() });
}

export interface Daemon {
  stop(signal: NodeJS.Signals): Promise<void>;
}

/** Starts a program, and resolves once its log matches `ready`. */
export async function startDaemon(path: string, args: string[], ready: RegExp): Promise<Daemon> {
  const child: ChildProcess = spawn(...commandOf(path, args), {
    cwd: tmpdir(),
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(child, "exit");
  let log = "";
  let started = false;
  child.stderr!.on("data", (text) => started ||= ready.test(log += text));
  await until(() => started || child.exitCode !== null, 60_000);
  if (!started) throw new Error(`Cannot start ${path}:\n${log}`);
  return {
    async stop(signal) {
      if (child.exitCode === null && child.signalCode === null) child.kill(signal);
      await exited;
      child.stderr!.destroy();
    },
  };
}
