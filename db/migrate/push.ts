import { assertConsent, type ChangeOptions, snapshotsOf } from "./consent.ts";
import type { DataLoss } from "./errors.ts";
import { migrationFile, sqlOf } from "./files/migration_file.ts";
import { compareWithLive } from "./live/compare.ts";
import { readRecord, writeRecord } from "./live/record.ts";
import { isEmpty, planMigration } from "./plan/plan.ts";
import { runMigration } from "./run/apply.ts";
import { withLock } from "./run/lock.ts";

/** Options of {@linkcode push}. */
export type PushOptions = ChangeOptions;

/** What {@linkcode push} did, or would do in a dry run. */
export interface PushResult {
  /** The statements. Empty if the database matched already. */
  readonly sql: string;
  /** The tables that were created, changed or dropped, sorted. */
  readonly tablesAffected: readonly string[];
  /** The changes that lose data. */
  readonly losses: readonly DataLoss[];
  /** A sentence for each object that was left alone because no schema has declared it. */
  readonly drift: readonly string[];
}

/**
 * Makes the database match `currentSnapshot` and writes no file. It is for development and tests.
 * Without `previousSnapshot` it starts from the live database.
 *
 * Rejects with a `DataLossError` if data would be lost without `allowDataLoss`.
 */
export async function push(options: PushOptions): Promise<PushResult> {
  const { current, previous } = snapshotsOf(options);
  return await withLock(options, async (session) => {
    const record = await readRecord(session);
    const { plan, unmanaged } = previous
      ? { plan: planMigration(previous, current), unmanaged: [] }
      : await compareWithLive(session, current, [record?.snapshot]);
    assertConsent(plan, options);
    const { tablesAffected, losses } = plan;
    const sql = sqlOf(plan);
    if (!options.dryRun) {
      const pushed = !isEmpty(plan) || (record?.pushed ?? false);
      session.log(isEmpty(plan) ? "The database matches the schema" : "Pushing the schema");
      await runMigration(
        session,
        migrationFile("the schema", sql),
        () => writeRecord(session, { snapshot: current, pushed }),
      );
    }
    return { sql, tablesAffected, losses, drift: unmanaged };
  });
}
