// The schema that was last pushed or migrated to. It tells Weft's objects from those made by hand.
import { parseSnapshot } from "../files/snapshot_file.ts";
import type { Session } from "../run/session.ts";
import type { Snapshot } from "../snapshot.ts";

export const RECORD_TABLE = "_weft_schema";

export interface SchemaRecord {
  snapshot: Snapshot;
  /** Whether the database has changes that no migration file holds. */
  pushed: boolean;
}

export async function readRecord(session: Session): Promise<SchemaRecord | undefined> {
  if (!await session.hasTable(RECORD_TABLE)) return undefined;
  const [row] = await session.rows<{ snapshot: string; pushed: boolean }>(
    `select snapshot::text, pushed from ${session.qualified(RECORD_TABLE)}`,
  );
  return row && { ...row, snapshot: parseSnapshot(row.snapshot, `the table ${RECORD_TABLE}`) };
}

export async function writeRecord(session: Session, record: SchemaRecord): Promise<void> {
  const table = await session.ensureTable(
    RECORD_TABLE,
    "id boolean primary key default true check (id), snapshot json not null, pushed boolean not null",
  );
  await session.rows(
    `insert into ${table} (snapshot, pushed) values ($1::text::json, $2)
     on conflict (id) do update set snapshot = excluded.snapshot, pushed = excluded.pushed`,
    [JSON.stringify(record.snapshot), record.pushed],
  );
}
