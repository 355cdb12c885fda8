import { mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { after, before } from "node:test";
import { fileURLToPath } from "node:url";
import { runCli } from "@weft/db/cli";

export interface Outcome {
  code: number;
  stdout: string;
  stderr: string;
}

export async function weft(...args: string[]): Promise<Outcome> {
  const [stdout, stderr]: string[][] = [[], []];
  const code = await runCli(args, {
    stdout: (text) => stdout.push(text),
    stderr: (text) => stderr.push(text),
  });
  return { code, stdout: stdout.join("\n"), stderr: stderr.join("\n") };
}

/** Gives a new path for a module each time, inside the project so that it can import `@weft/db`. */
export function useModulePaths(): () => string {
  let folder: string;
  let count = 0;
  before(async () => {
    folder = await mkdtemp(fileURLToPath(new URL("./.scratch-", import.meta.url)));
  });
  after(() => rm(folder, { recursive: true, force: true }));
  return () => join(folder, `schema_${++count}.ts`);
}
