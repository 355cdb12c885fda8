// The snapshot that the migrations of a folder lead to. Being one file, it merges as code does.
import { existsSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, MigrationError } from "../errors.ts";
import type { Snapshot } from "../snapshot.ts";
import { checkSnapshot } from "../snapshot_check.ts";
import { readText } from "./text_file.ts";

export function snapshotPath(directory: string): string {
  return join(directory, "snapshot.json");
}

export function parseSnapshot(text: string, source: string): Snapshot {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    const received = /^<{7} /m.test(text)
      ? "a merge conflict. Keep the changes of both sides, or delete the file: dev then writes it anew."
      : `text that is not (${messageOf(cause)})`;
    const message = `Cannot read ${source}: it must be JSON, received ${received}`;
    throw new MigrationError("invalid_snapshot", message, { cause });
  }
  return checkSnapshot(value, source);
}

/**
 * Reads and checks a snapshot file, for `previousSnapshot`. Resolves to `undefined` if there is no
 * such file, and rejects with a `MigrationError` if it holds no snapshot.
 */
export async function readSnapshot(path: string): Promise<Snapshot | undefined> {
  if (!existsSync(path)) return undefined;
  return parseSnapshot(await readText(path, "invalid_snapshot"), path);
}

/** Replaces the file in one step, so that a crash leaves the old snapshot or the new one. */
export async function writeSnapshot(path: string, snapshot: Snapshot): Promise<void> {
  await writeFile(`${path}.tmp`, `${JSON.stringify(snapshot, null, 2)}\n`);
  await rename(`${path}.tmp`, path);
}
