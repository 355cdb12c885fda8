// What each command does and says. Results go to `print`, progress and warnings to `log`.
import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { readMigrations } from "../migrate/files/directory.ts";
import { snapshotPath } from "../migrate/files/snapshot_file.ts";
import {
  type ChangeOptions,
  migrateDeploy,
  migrateDev,
  migrateStatus,
  type MigrateStatusResult,
  push,
  readSnapshot,
  type RunOptions,
} from "../migrate/mod.ts";
import { isEmpty, planMigration } from "../migrate/plan/plan.ts";
import { EMPTY_SNAPSHOT, named } from "../migrate/snapshot.ts";
import { type Command, EXIT, type Flag, type Flags, UsageError } from "./arguments.ts";
import type { Project } from "./project.ts";
import { pull } from "./pull/pull.ts";

export interface Context {
  flags: Flags;
  project: Project;
  signal: AbortSignal | undefined;
  print(text: string): void;
  log(text: string): void;
}

const valueOf = ({ flags }: Context, flag: Flag) => flags.get(flag)?.[0];
const directoryOf = (context: Context) => valueOf(context, "dir") ?? "migrations";
const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function millisecondsOf(context: Context, flag: Flag): number | undefined {
  const value = valueOf(context, flag);
  if (value === undefined) return undefined;
  if (/^[1-9]\d{0,8}$/.test(value)) return Number(value);
  throw new UsageError(
    `Cannot run: --${flag} must be a number of milliseconds, received "${value}"`,
  );
}

function runOptions(context: Context): RunOptions {
  return {
    queryFn: context.project.queryFn,
    signal: context.signal,
    log: context.log,
    dryRun: context.flags.has("dry-run"),
    lockTimeout: millisecondsOf(context, "lock-timeout"),
    sessionPooler: context.flags.has("session-pooler"),
    tableLockTimeout: millisecondsOf(context, "table-lock-timeout"),
  };
}

function changeOptions(context: Context): ChangeOptions {
  const { flags, project: { snapshot } } = context;
  if (!snapshot) throw new UsageError("Cannot run: this command needs --schema, received none");
  const allowDataLoss = flags.has("allow-data-loss") || flags.get("allow-loss-of");
  return { ...runOptions(context), currentSnapshot: snapshot, allowDataLoss };
}

function logList({ log }: Context, heading: string, items: readonly string[]): void {
  if (items.length > 0) log([`${heading}:`, ...items.map((item) => `  - ${item}`)].join("\n"));
}

async function dev(context: Context): Promise<number> {
  const { flags, print } = context;
  const { migrationName, sql, applied, missing, warnings, drift } = await migrateDev({
    ...changeOptions(context),
    migrationsDir: directoryOf(context),
    name: valueOf(context, "name"),
    createOnly: flags.has("create-only"),
  });
  logList(context, "Applied, but not in the folder", missing);
  if (flags.has("dry-run")) {
    logList(context, "Would apply", applied);
    print(sql || "-- The schema has not changed.");
    return EXIT.ok;
  }
  logList(context, "Warnings", warnings);
  logList(context, "Drift", drift);
  print(migrationName ? `Created ${migrationName}` : "The schema has not changed");
  if (applied.length > 0) print(`Applied ${counted(applied.length, "migration")}`);
  return EXIT.ok;
}

async function deploy(context: Context): Promise<number> {
  const migrationsDir = directoryOf(context);
  const baseline = valueOf(context, "baseline");
  const result = await migrateDeploy({ ...runOptions(context), migrationsDir, baseline });
  logList(context, "Older than one that was applied before", result.outOfOrder);
  logList(context, "Applied, but not in the folder", result.missing);
  if (!context.flags.has("dry-run")) {
    context.print(`Applied ${counted(result.appliedCount, "migration")}`);
    return EXIT.ok;
  }
  logList(context, "Would record without running", result.baselined);
  const files = await readMigrations(migrationsDir);
  for (const name of result.applied) context.print(`-- ${name}\n${named(files, name)?.sql}`);
  context.log(`Would apply ${counted(result.appliedCount, "migration")}`);
  return EXIT.ok;
}

/** Whether `dev` would write a file. Without a snapshot, the database stands for the folder. */
async function hasUnmigratedChanges(
  context: Context,
  { migrations, upToDate }: MigrateStatusResult,
): Promise<boolean> {
  const { queryFn, snapshot: currentSnapshot } = context.project;
  if (!currentSnapshot) return false;
  const migrated = migrations.length === 0
    ? EMPTY_SNAPSHOT
    : await readSnapshot(snapshotPath(directoryOf(context)));
  if (migrated) return !isEmpty(planMigration(migrated, currentSnapshot));
  if (!upToDate) return false;
  const { sql } = await push({ queryFn, currentSnapshot, signal: context.signal, dryRun: true });
  return sql !== "";
}

async function status(context: Context): Promise<number> {
  const { project: { queryFn }, signal, print } = context;
  const migrationsDir = directoryOf(context);
  const found = await migrateStatus({ queryFn, signal, migrationsDir });
  const { migrations, upToDate, drift } = found;
  for (const { state, name, appliedAt } of migrations) {
    print(`${state.padEnd(7)}  ${name}${appliedAt ? `  ${appliedAt.toISOString()}` : ""}`);
  }
  logList(context, "Drift", drift);
  const hasChanges = await hasUnmigratedChanges(context, found);
  if (hasChanges) print("The schema has changes that no migration holds");
  if (migrations.some(({ state }) => state === "edited")) return EXIT.edited;
  if (!upToDate || hasChanges) return EXIT.behind;
  print("Up to date");
  return EXIT.ok;
}

async function pushCommand(context: Context): Promise<number> {
  const { sql, tablesAffected, drift } = await push(changeOptions(context));
  logList(context, "Left alone", drift);
  if (context.flags.has("dry-run")) context.print(sql || "-- The database matches the schema.");
  else if (sql === "") context.print("Nothing to push");
  else context.print(`Pushed changes to ${tablesAffected.join(", ") || "enums"}`);
  return EXIT.ok;
}

async function pullCommand(context: Context): Promise<number> {
  const { flags, project: { queryFn }, signal, print } = context;
  const casing = valueOf(context, "casing") ?? "snake_case";
  if (casing !== "snake_case" && casing !== "camelCase") {
    throw new UsageError(
      `Cannot pull: --casing must be snake_case or camelCase, received "${casing}"`,
    );
  }
  const path = valueOf(context, "out") ?? "tables.ts";
  if (existsSync(path) && !flags.has("force") && !flags.has("dry-run")) {
    throw new UsageError(
      `Cannot pull: ${path} exists. Pass --force to replace it, or another --out.`,
    );
  }
  context.log("Reading the database");
  const { source, tableCount, omitted } = await pull({ queryFn, signal }, casing);
  logList(context, "Could not express", omitted);
  if (flags.has("dry-run")) {
    print(source.trimEnd());
    return EXIT.ok;
  }
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, source);
  print(`Wrote ${counted(tableCount, "table")} to ${path}`);
  return EXIT.ok;
}

export const COMMANDS: Record<Command, (context: Context) => Promise<number>> = {
  dev,
  deploy,
  status,
  push: pushCommand,
  pull: pullCommand,
};
