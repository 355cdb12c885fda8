// Lets one process at a time migrate a schema. The server frees the lock if that process dies.
import { setTimeout as sleep } from "node:timers/promises";
import { quoteLiteral } from "../../sql/quote.ts";
import { MigrationError } from "../errors.ts";
import { finishing, type RunOptions, type Session, timeoutOf, withSession } from "./session.ts";

/** "weft" in ASCII. Every release must use the same key, since two may deploy at once. */
const LOCK_CLASS = 0x77656674;
const MAX_PAUSE = 500;

function keyOf(session: Session): string {
  const schemaId = `select oid::int from pg_namespace where nspname = ${
    quoteLiteral(session.schema)
  }`;
  return `${LOCK_CLASS}, (${schemaId})`;
}

// It polls, because a statement that waits for the lock holds a snapshot. CREATE INDEX CONCURRENTLY
// in the lock's holder would wait for that snapshot, and the two would deadlock.
async function acquire(session: Session, timeout: number): Promise<void> {
  const deadline = performance.now() + timeout;
  for (let attempt = 0;; attempt++) {
    const [{ locked }] = await session.rows<{ locked: boolean }>(
      `select pg_try_advisory_lock(${keyOf(session)}) as locked`,
    );
    if (locked) return;
    const left = deadline - performance.now();
    if (left <= 0) {
      throw new MigrationError(
        "locked",
        `Cannot migrate: another process has been migrating this database for longer than "lockTimeout", ${timeout} ms`,
      );
    }
    if (attempt === 0) session.log("Waiting for another process to finish migrating");
    await sleep(Math.min(left, MAX_PAUSE, 10 * 2 ** attempt));
  }
}

/** Runs `work` under the lock, which a dry run does not need. */
export async function withLock<T>(
  options: RunOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const timeout = timeoutOf("lockTimeout", options.lockTimeout ?? 600_000);
  return await withSession(options, async (session) => {
    if (options.dryRun) return await work(session);
    // An abort can arrive after the server has granted the lock, so that case unlocks as well.
    return await finishing(async () => {
      await acquire(session, timeout);
      return await work(session);
    }, () => session.finish(`select pg_advisory_unlock(${keyOf(session)})`));
  });
}
