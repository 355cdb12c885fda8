// Which migrations a database has had, and how that compares with a folder.
import { MigrationError } from "../errors.ts";
import { inRunOrder } from "../files/directory.ts";
import type { MigrationFile } from "../files/migration_file.ts";
import type { Session } from "./session.ts";

export const HISTORY_TABLE = "_weft_migrations";
const HISTORY_VERSION = 1;

export interface HistoryRow {
  name: string;
  checksum: string;
  appliedAt: Date;
}

/** How a folder and a history relate. */
export interface Standing {
  history: HistoryRow[];
  pending: MigrationFile[];
  /** Applied, and changed since. */
  edited: MigrationFile[];
  /** Applied, and not in the folder. */
  missing: HistoryRow[];
  /** Pending, though a later one has been applied. */
  outOfOrder: MigrationFile[];
}

async function readHistory(session: Session): Promise<HistoryRow[]> {
  if (!await session.hasTable(HISTORY_TABLE)) return [];
  // As JSON, the rows read the same whatever the pool's options, and whatever a later format adds.
  const rows = await session.rows<{ json: string }>(
    `select to_json(history)::text as json from ${session.qualified(HISTORY_TABLE)} history`,
  );
  return rows.map(({ json }) => {
    const { name, checksum, applied_at, format_version } = JSON.parse(json);
    if (!(format_version <= HISTORY_VERSION)) {
      throw new MigrationError(
        "unsupported_version",
        `Cannot read the table ${HISTORY_TABLE}: its format must be version ${HISTORY_VERSION} or older, received version ${format_version}. Upgrade @weft/db.`,
      );
    }
    return { name, checksum, appliedAt: new Date(applied_at) };
  }).sort(inRunOrder);
}

export async function recordApplied(session: Session, file: MigrationFile): Promise<void> {
  const table = await session.ensureTable(
    HISTORY_TABLE,
    `name text primary key, checksum text not null,
     applied_at timestamptz not null default clock_timestamp(), format_version integer not null`,
  );
  await session.rows(
    `insert into ${table} (name, checksum, format_version) values ($1, $2, ${HISTORY_VERSION})`,
    [file.name, file.checksum],
  );
}

export async function standingOf(
  session: Session,
  files: readonly MigrationFile[],
): Promise<Standing> {
  const history = await readHistory(session);
  const checksums = new Map(history.map((row) => [row.name, row.checksum]));
  const names = new Set(files.map((file) => file.name));
  const pending = files.filter((file) => !checksums.has(file.name));
  const newest = history.at(-1);
  return {
    history,
    pending,
    edited: files.filter((file) => (checksums.get(file.name) ?? file.checksum) !== file.checksum),
    missing: history.filter((row) => !names.has(row.name)),
    outOfOrder: pending.filter((file) => newest && inRunOrder(file, newest) < 0),
  };
}

/** Refuses a folder that no longer says what the database has had. */
export function assertUnedited({ edited, pending, missing }: Standing): void {
  if (edited.length > 0) {
    const names = edited.map((file) => file.name);
    throw new MigrationError(
      "edited",
      `Cannot migrate: an applied migration must not change, received an edit of ${
        names.join(", ")
      }. Restore it from version control, and put the change in a new migration.`,
      { migration: names[0] },
    );
  }
  for (const { name, checksum } of pending) {
    const original = missing.find((row) => row.checksum === checksum);
    if (!original) continue;
    throw new MigrationError(
      "edited",
      `Cannot migrate: an applied migration must keep its name, received ${original.name} as ${name}. Rename it back, or it would run twice.`,
      { migration: name },
    );
  }
}
