// The migrations of a folder, their order, and the name of the next one.
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf, MigrationError } from "../errors.ts";
import { byName } from "../snapshot.ts";
import { type MigrationFile, migrationFile } from "./migration_file.ts";
import { readText } from "./text_file.ts";

const EXTENSION = /\.sql$/i;
const MAX_LABEL_LENGTH = 50;

const numberOf = (name: string) => BigInt(/^\d*/.exec(name)![0]);

/** By the leading number, so that 2 runs before 10, and then by the rest. */
export function inRunOrder(a: { name: string }, b: { name: string }): number {
  return Number(numberOf(a.name) - numberOf(b.name)) || byName(a, b);
}

export function directoryOf({ migrationsDir }: { migrationsDir: string | URL }): string {
  if (migrationsDir instanceof URL) return fileURLToPath(migrationsDir);
  if (typeof migrationsDir === "string" && migrationsDir !== "") return migrationsDir;
  throw new TypeError(
    `Cannot migrate: "migrationsDir" must be a path or a URL, received ${
      JSON.stringify(migrationsDir)
    }`,
  );
}

export function migrationPath(directory: string, name: string): string {
  return join(directory, `${name}.sql`);
}

export async function readMigrations(directory: string): Promise<MigrationFile[]> {
  const refuse = (problem: string, options?: { cause: unknown }) =>
    new MigrationError(
      "invalid_file",
      `Cannot read migrations in ${directory}: ${problem}`,
      options,
    );
  const entries = await readdir(directory, { withFileTypes: true }).catch((cause) => {
    throw refuse(messageOf(cause), { cause });
  });
  const files: MigrationFile[] = [];
  for (const entry of entries) {
    const isNumbered = /^\d/.test(entry.name);
    if (entry.isDirectory() && isNumbered) {
      throw refuse(`each must be one .sql file, received the folder ${entry.name}`);
    }
    if (entry.name.startsWith(".") || !EXTENSION.test(entry.name)) continue;
    if (!isNumbered) throw refuse(`each name must start with a number, received ${entry.name}`);
    if (/\.down\.sql$/i.test(entry.name)) {
      throw refuse(`each file is run forwards, received the down migration ${entry.name}`);
    }
    const sql = await readText(join(directory, entry.name), "invalid_file");
    // macOS and Linux spell accented file names differently.
    files.push(migrationFile(entry.name.replace(EXTENSION, "").normalize(), sql));
  }
  return files.sort(inRunOrder);
}

/** A UTC timestamp and a label. It sorts after `files` even when the clock is behind them. */
export function nextName(files: readonly MigrationFile[], label: string): string {
  const now = BigInt(new Date().toISOString().replace(/\D/g, "").slice(0, 14));
  const next = numberOf(files.at(-1)?.name ?? "") + 1n;
  const words = label.normalize().toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["migration"];
  return `${now > next ? now : next}_${[...words.join("_")].slice(0, MAX_LABEL_LENGTH).join("")}`;
}
