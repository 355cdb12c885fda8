import { MigrationError } from "./errors.ts";
import { directoryOf, inRunOrder, readMigrations } from "./files/directory.ts";
import { assertRunnable } from "./files/migration_file.ts";
import { applyFiles } from "./run/apply.ts";
import { assertUnedited, recordApplied, standingOf } from "./run/history.ts";
import { withLock } from "./run/lock.ts";
import type { RunOptions } from "./run/session.ts";
import { named } from "./snapshot.ts";

/** Options of {@linkcode migrateDeploy}. */
export interface MigrateDeployOptions extends RunOptions {
  /** The folder of `.sql` files: a path, or a `file:` URL. */
  readonly migrationsDir: string | URL;
  /**
   * A migration whose changes the database has already. It and those before it are recorded as
   * applied without being run.
   */
  readonly baseline?: string | undefined;
}

/** What {@linkcode migrateDeploy} did, or would do in a dry run. */
export interface MigrateDeployResult {
  /** How many migrations were run. */
  readonly appliedCount: number;
  /** Their names, in order. */
  readonly applied: readonly string[];
  /** Those of them that sort before one that was applied earlier, as after a merge. */
  readonly outOfOrder: readonly string[];
  /** Those that `baseline` recorded without running them. */
  readonly baselined: readonly string[];
  /** Those that the database has had and the folder lacks, as when a newer release ran first. */
  readonly missing: readonly string[];
}

const namesOf = (items: readonly { name: string }[]) => items.map(({ name }) => name);

/**
 * Runs every migration that the database has not had, under a lock and each in a transaction. Any
 * number of processes may call it at once.
 *
 * Rejects with a `MigrationError` if an applied file was edited or a statement fails.
 */
export async function migrateDeploy(options: MigrateDeployOptions): Promise<MigrateDeployResult> {
  const files = await readMigrations(directoryOf(options));
  const baseline = named(files, options.baseline?.replace(/\.sql$/i, ""));
  if (options.baseline !== undefined && !baseline) {
    const problem = `"baseline" must name a migration, received "${options.baseline}"`;
    throw new MigrationError("invalid_file", `Cannot deploy: ${problem}`);
  }
  return await withLock(options, async (session) => {
    const standing = await standingOf(session, files);

    const baselined = standing.pending.filter((file) =>
      baseline && inRunOrder(file, baseline) <= 0
    );
    const toRun = standing.pending.slice(baselined.length);
    assertUnedited({ ...standing, pending: toRun });
    // A malformed file stops the run before it starts, not halfway.
    toRun.forEach(assertRunnable);
    if (!options.dryRun) {
      for (const file of baselined) {
        session.log(`Recording ${file.name} as applied`);
        await recordApplied(session, file);
      }
      await applyFiles(session, toRun);
    }
    return {
      appliedCount: toRun.length,
      applied: namesOf(toRun),
      outOfOrder: namesOf(standing.outOfOrder.filter((file) => toRun.includes(file))),
      baselined: namesOf(baselined),
      missing: namesOf(standing.missing),
    };
  });
}
