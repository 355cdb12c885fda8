// Lets one process at a time migrate a schema. The server frees the lock if that process dies.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { checkInteger } from "../../postgres/pool/options.ts";
import { MigrationError } from "../errors.ts";
import { type RunOptions, type Session, withSession } from "./session.ts";

/** "weft" in ASCII. Every release must use the same key, since two may deploy at once. */
const LOCK_CLASS = 0x77656674;
const MAX_PAUSE = 500;

/** By the schema's name, since a migration that drops and recreates the schema changes its id. */
function keyOf({ schema }: Session): string {
  return `${LOCK_CLASS}, ${createHash("sha256").update(schema).digest().readInt32BE() >> 1}`;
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
  const { lockTimeout = 600_000, tableLockTimeout = 30_000 } = options;
  checkInteger("migrate", "lockTimeout", lockTimeout, 1);
  checkInteger("migrate", "tableLockTimeout", tableLockTimeout, 1);
  return await withSession(options, async (session) => {
    if (options.dryRun) return await work(session);
    if (session.pooled && !options.sessionPooler) {
      throw new MigrationError(
        "pooled",
        'Cannot migrate: the lock needs a connection to the server itself, received one to a pooler. Give the pool a "directUrl", or pass "sessionPooler" if the pooler is in session mode.',
      );
    }
    try {
      await session.configure({
        lock_timeout: String(tableLockTimeout),
        statement_timeout: "0",
        standard_conforming_strings: "on",
        // Forced policies bind the owner too: an UPDATE would silently miss every row.
        "weft.unscoped": "on",
      });
      await acquire(session, lockTimeout);
      return await work(session);
    } finally {
      // An abort can arrive after the server has granted the lock, so every path unlocks.
      await session.restore(`select pg_advisory_unlock(${keyOf(session)})`);
    }
  });
}
