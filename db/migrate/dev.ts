import { existsSync } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { assertConsent, type ChangeOptions, snapshotsOf } from "./consent.ts";
import { type DataLoss, MigrationError } from "./errors.ts";
import { directoryOf, migrationPath, nextName, readMigrations } from "./files/directory.ts";
import {
  assertRunnable,
  type MigrationFile,
  migrationFile,
  renderMigration,
  sqlOf,
} from "./files/migration_file.ts";
import { readSnapshot, snapshotPath, writeSnapshot } from "./files/snapshot_file.ts";
import { compareWithLive, driftOf } from "./live/compare.ts";
import { readRecord, writeRecord } from "./live/record.ts";
import { isEmpty, type Plan, planMigration } from "./plan/plan.ts";
import { applyFiles, runMigration } from "./run/apply.ts";
import { assertUnedited, recordApplied, standingOf } from "./run/history.ts";
import { withLock } from "./run/lock.ts";
import type { Session } from "./run/session.ts";
import { EMPTY_SNAPSHOT, named, type Snapshot } from "./snapshot.ts";

/** Options of {@linkcode migrateDev}. */
export interface MigrateDevOptions extends ChangeOptions {
  /** The folder of `.sql` files: a path, or a `file:` URL. It is made if need be. */
  readonly migrationsDir: string | URL;
  /** Words for the file's name, after its timestamp. By default they come from the change. */
  readonly name?: string | undefined;
  /** Writes the file and runs nothing, so that it can be edited. With no change, it is empty. */
  readonly createOnly?: boolean | undefined;
}

/** What {@linkcode migrateDev} did, or would do in a dry run. */
export interface MigrateDevResult {
  /** The new migration's name, or null if the schema has not changed. */
  readonly migrationName: string | null;
  /** Its text, or an empty string. */
  readonly sql: string;
  /** The migrations that were applied, in order: those that were pending, then the new one. */
  readonly applied: readonly string[];
  /** Those that the database has had and the folder lacks, so that no other database gets them. */
  readonly missing: readonly string[];
  /** The new migration's changes that lose data. */
  readonly losses: readonly DataLoss[];
  /** Its changes that fail on data that this database may lack. */
  readonly warnings: readonly string[];
  /** A sentence for each difference that is left between the database and the schema. */
  readonly drift: readonly string[];
}

/** The folder, as it was found. */
interface Folder {
  directory: string;
  files: MigrationFile[];
  snapshot: Snapshot | undefined;
}

async function readFolder(directory: string): Promise<Folder> {
  const files = existsSync(directory) ? await readMigrations(directory) : [];
  return { directory, files, snapshot: await readSnapshot(snapshotPath(directory)) };
}

/** Where migrations were written by hand, only a database that has had them knows their result. */
async function planFromLive(session: Session, folder: Folder, current: Snapshot): Promise<Plan> {
  const record = await readRecord(session);
  const { pending } = await standingOf(session, folder.files);
  if (record?.pushed || pending.length > 0) {
    throw new MigrationError(
      "invalid_snapshot",
      `Cannot generate a migration: without ${
        snapshotPath(folder.directory)
      } the database must have had every migration and no push, received one that ${
        record?.pushed ? "was pushed to" : `lacks ${pending[0].name}`
      }`,
    );
  }
  return (await compareWithLive(session, current, [record?.snapshot])).plan;
}

/**
 * What is left to do in a database that is ahead of the folder, and so cannot run the new file: one
 * that was pushed to, or one that predates its migrations and matches the schema.
 */
async function planRemainder(
  session: Session,
  folder: Folder,
  current: Snapshot,
): Promise<Plan | undefined> {
  const record = await readRecord(session);
  if (!record?.pushed && folder.files.length > 0) return undefined;
  const { plan } = await compareWithLive(session, current, [record?.snapshot, folder.snapshot]);
  return record?.pushed || isEmpty(plan) ? plan : undefined;
}

/** Applies a new migration. If it fails, the folder is put back, so that the next try starts anew. */
async function applyNew(
  session: Session,
  folder: Folder,
  file: MigrationFile,
  current: Snapshot,
  remainder: Plan | undefined,
): Promise<void> {
  const record = async () => {
    await recordApplied(session, file);
    await writeRecord(session, { snapshot: current, pushed: false });
  };
  try {
    if (!remainder) session.log(`Applying ${file.name}`);
    else if (isEmpty(remainder)) session.log(`Recording ${file.name}: the database has it already`);
    else session.log(`Applying what push has left of ${file.name}`);
    await runMigration(session, remainder ? { ...file, sql: sqlOf(remainder) } : file, record);
  } catch (error) {
    // A lost connection hides whether the commit happened. The file then stays, as a pending one.
    const standing = await standingOf(session, [file]).catch(() => undefined);
    if (!standing || named(standing.history, file.name)) throw error;
    await rm(migrationPath(folder.directory, file.name));
    const path = snapshotPath(folder.directory);
    await (folder.snapshot ? writeSnapshot(path, folder.snapshot) : rm(path));
    if (error instanceof MigrationError) {
      error.message += "\nThe file was not kept. To edit it before it runs, use createOnly.";
    }
    throw error;
  }
}

function labelOf(plan: Plan, { files }: Folder): string {
  if (files.length === 0) return "init";
  return plan.tablesAffected.slice(0, 3).join(" ");
}

/**
 * Applies the pending migrations, then writes and applies one for what has changed since
 * `previousSnapshot`. That defaults to the `snapshot.json` that this function keeps in the folder.
 *
 * Rejects with a `DataLossError` if data would be lost without `allowDataLoss`.
 */
export async function migrateDev(options: MigrateDevOptions): Promise<MigrateDevResult> {
  const { current, previous } = snapshotsOf(options);
  const directory = directoryOf(options);
  const { dryRun, createOnly } = options;
  return await withLock(options, async (session) => {
    const folder = await readFolder(directory);
    const standing = await standingOf(session, folder.files);
    assertUnedited(standing);
    const pending = createOnly ? [] : standing.pending;
    pending.forEach(assertRunnable);
    const start = previous ?? (folder.files.length === 0 ? EMPTY_SNAPSHOT : folder.snapshot);
    const known = start && planMigration(start, current);
    if (known) assertConsent(known, options);
    if (!dryRun) await applyFiles(session, pending);

    const plan = known ?? await planFromLive(session, folder, current);
    assertConsent(plan, options);
    const name = nextName(folder.files, options.name ?? labelOf(plan, folder));
    const file = isEmpty(plan) && !createOnly
      ? undefined
      : migrationFile(name, renderMigration(plan));
    const result = {
      migrationName: file?.name ?? null,
      sql: file?.sql ?? "",
      applied: [...pending, ...file && !createOnly ? [file] : []].map(({ name }) => name),
      missing: standing.missing.map(({ name }) => name),
      losses: plan.losses,
      warnings: plan.warnings,
      drift: [],
    };
    if (dryRun) return result;

    const remainder = file && !createOnly
      ? await planRemainder(session, folder, current)
      : undefined;
    if (remainder) assertConsent(remainder, options);
    await mkdir(directory, { recursive: true });
    if (file) {
      await writeFile(migrationPath(directory, name), file.sql, { flag: "wx" });
      session.log(`Wrote ${migrationPath(directory, name)}`);
    }
    // An unchanged file must not be touched, or a watcher would restart the app for ever.
    if (JSON.stringify(folder.snapshot) !== JSON.stringify(current)) {
      await writeSnapshot(snapshotPath(directory), current);
    }
    if (createOnly) return result;
    if (file) await applyNew(session, folder, file, current, remainder);
    else if (!(await readRecord(session))?.pushed) {
      await writeRecord(session, { snapshot: current, pushed: false });
    }
    return { ...result, drift: driftOf(await compareWithLive(session, current, [current])) };
  });
}
