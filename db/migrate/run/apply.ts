// Runs one migration.
import { messageOf, MigrationError } from "../errors.ts";
import { type MigrationFile, parseScript } from "../files/migration_file.ts";
import type { Statement } from "../files/statements.ts";
import { nameOf, tokenize } from "../tokens.ts";
import { recordApplied } from "./history.ts";
import { type Session, sqlStateOf } from "./session.ts";

const ALREADY_EXISTS =
  "If it was made by hand, rename or remove it. If a file's changes were all made by push or by hand, record the file with the baseline option.";
const ADVICE = new Map([
  ["25001", 'Give it a migration of its own, with the line "-- weft:no-transaction".'],
  ["55P03", 'Another transaction holds the table: try again, or raise "tableLockTimeout".'],
  ["55P04", 'Put the line "-- weft:commit" after the statement that adds the label.'],
  ["42701", ALREADY_EXISTS],
  ["42710", ALREADY_EXISTS],
  ["42P07", ALREADY_EXISTS],
]);

/** The index that a statement builds concurrently, and its table as the statement spells it. */
function concurrentBuildOf({ text, words }: Statement): [index: string, table: string] | undefined {
  if (!/^create (unique )?index concurrently /.test(words.join(" "))) return undefined;
  const tokens = [...tokenize(text)].filter(({ kind }) => kind !== "comment");
  const positionOf = (word: RegExp) => tokens.findIndex((token) => word.test(token.text));
  const on = positionOf(/^on$/i);
  if (on < 0) return undefined;
  const table = tokens.slice(on + 1, positionOf(/^(using|\()$/i))
    .map((token) => token.text).filter((word) => !/^only$/i.test(word));
  return [nameOf(tokens[on - 1]) ?? "", table.join("")];
}

/** A concurrent build that fails leaves an invalid index, which IF NOT EXISTS would then accept. */
async function dropFailedIndex(session: Session, statement: Statement): Promise<void> {
  const build = concurrentBuildOf(statement);
  if (!build) return;
  const failed = await session.rows<{ name: string }>(
    `select indexrelid::regclass::text as name from pg_index join pg_class on oid = indexrelid
     where not indisvalid and relname = $1::text::name and indrelid = to_regclass($2::text)`,
    build,
  );
  for (const index of failed) await session.execute(`drop index concurrently ${index.name}`);
}

function lineOf(statement: Statement, error: unknown): number {
  const before = [...statement.text].slice(0, Number(Object(error).position ?? 1) - 1);
  return statement.line + before.filter((character) => character === "\n").length;
}

/** `record` runs in the migration's last transaction, so that both happen or neither does. */
export async function runMigration(
  session: Session,
  file: MigrationFile,
  record: () => Promise<void>,
): Promise<void> {
  const { transactional, parts } = parseScript(file);
  let running: Statement | undefined;
  let partlyApplied = false;

  async function runAlone(statement: Statement): Promise<void> {
    await dropFailedIndex(session, statement);
    await session.execute(statement.text).catch(async (error) => {
      // If this fails too, the next attempt does it. The first error is the one to report.
      await dropFailedIndex(session, statement).catch(() => {});
      throw error;
    });
    partlyApplied = true;
  }

  try {
    for (const part of parts) {
      if (transactional) await session.execute("begin");
      for (running of part) {
        await (transactional ? session.execute(running.text) : runAlone(running));
      }
      running = undefined;
      if (part === parts.at(-1)) {
        await session.reset();
        await record();
      }
      if (transactional) await session.finish("commit");
      partlyApplied = true;
    }
  } catch (cause) {
    // This fails only when the connection is gone, and the server has then rolled back.
    await session.finish("rollback").catch(() => {});
    session.signal?.throwIfAborted();
    const line = running && lineOf(running, cause);
    const { detail } = Object(cause);
    const lines = [
      `Cannot apply ${file.name}${line ? `, line ${line}` : ""}: ${messageOf(cause)}`,
      detail,
      running && `In: ${running.text.split("\n")[0].slice(0, 200)}`,
      ADVICE.get(sqlStateOf(cause) ?? ""),
      partlyApplied && "What it committed before this stays, and runs again on the next attempt.",
    ];
    const message = lines.filter(Boolean).join("\n");
    throw new MigrationError("failed", message, { migration: file.name, line, cause });
  }
}

export async function applyFiles(session: Session, files: readonly MigrationFile[]): Promise<void> {
  for (const [position, file] of files.entries()) {
    session.log(`Applying ${file.name} (${position + 1} of ${files.length})`);
    await runMigration(session, file, () => recordApplied(session, file));
  }
}
