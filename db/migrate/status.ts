import { directoryOf, inRunOrder, readMigrations } from "./files/directory.ts";
import { readSnapshot, snapshotPath } from "./files/snapshot_file.ts";
import { compareWithLive, driftOf } from "./live/compare.ts";
import { standingOf } from "./run/history.ts";
import { type ConnectionOptions, withSession } from "./run/session.ts";
import { named } from "./snapshot.ts";

/** Options of {@linkcode migrateStatus}. */
export interface MigrateStatusOptions extends ConnectionOptions {
  /** The folder of `.sql` files: a path, or a `file:` URL. */
  readonly migrationsDir: string | URL;
}

/** Where one migration stands. */
export interface MigrationStatus {
  /** Its file's name, without `.sql`. */
  readonly name: string;
  /** Whether the database has had it. */
  readonly applied: boolean;
  /** When, or null. */
  readonly appliedAt: Date | null;
  /** `edited` and `missing` are applied migrations whose file has changed, or is gone. */
  readonly state: "applied" | "pending" | "edited" | "missing";
}

/** What {@linkcode migrateStatus} found. */
export interface MigrateStatusResult {
  /** Every migration of the folder or the history, in order. */
  readonly migrations: readonly MigrationStatus[];
  /** Whether none is pending or edited. */
  readonly upToDate: boolean;
  /**
   * A sentence for each difference between the database and the folder's snapshot. They are compared
   * only when the folder and the history agree.
   */
  readonly drift: readonly string[];
}

/** Compares the folder with the database. It takes no lock and changes nothing. */
export async function migrateStatus(options: MigrateStatusOptions): Promise<MigrateStatusResult> {
  const directory = directoryOf(options);
  const files = await readMigrations(directory);
  const snapshot = await readSnapshot(snapshotPath(directory));
  return await withSession(options, async (session) => {
    const { history, pending, edited, missing } = await standingOf(session, files);
    const migrations = [
      ...pending.map(({ name }): MigrationStatus => (
        { name, applied: false, appliedAt: null, state: "pending" }
      )),
      ...history.map(({ name, appliedAt }): MigrationStatus => {
        const state = named(edited, name) ? "edited" : named(missing, name) ? "missing" : "applied";
        return { name, applied: true, appliedAt, state };
      }),
    ].sort(inRunOrder);
    const upToDate = pending.length + edited.length === 0;
    const comparable = snapshot && upToDate && missing.length === 0;
    const drift = comparable ? driftOf(await compareWithLive(session, snapshot, [snapshot])) : [];
    return { migrations, upToDate, drift };
  });
}
