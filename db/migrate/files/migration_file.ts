// The format of a migration: plain SQL, with directives in comments.
import { createHash } from "node:crypto";
import { MigrationError } from "../errors.ts";
import { isEmpty, type Plan } from "../plan/plan.ts";
import { tokenize } from "../tokens.ts";
import { splitStatements, type Statement } from "./statements.ts";

const FILE_VERSION = 1;

export interface MigrationFile {
  name: string;
  sql: string;
  checksum: string;
}

export interface Script {
  transactional: boolean;
  /** Each part is committed before the next starts. */
  parts: Statement[][];
}

/** Editors add and remove space at the ends of lines. Only inside quotes does that change anything. */
function withoutTrailingSpace(sql: string): string {
  const trimmed = (text: string) =>
    text.split("\n").map((line, at, { length }) => at < length - 1 ? line.trimEnd() : line).join(
      "\n",
    );
  let result = "";
  let from = 0;
  for (const { kind, text, start } of tokenize(sql)) {
    if (kind !== "string" && kind !== "quoted") continue;
    result += trimmed(sql.slice(from, start)) + text;
    from = start + text.length;
  }
  return (result + trimmed(sql.slice(from))).trimEnd();
}

/** `sql` has LF line ends. */
export function migrationFile(name: string, sql: string): MigrationFile {
  const checksum = createHash("sha256").update(withoutTrailingSpace(sql)).digest("hex");
  return { name, sql, checksum };
}

function transactionControl({ words }: Statement): "opens" | "closes" | undefined {
  const [first] = words;
  if (first === "begin" || first === "start") return "opens";
  if (first === "rollback" && words.includes("to")) return undefined;
  return ["commit", "end", "rollback", "abort"].includes(first) ? "closes" : undefined;
}

export function parseScript({ name, sql }: MigrationFile): Script {
  const error = (code: "invalid_file" | "unsupported_version", line: number, problem: string) =>
    new MigrationError(code, `Cannot run ${name}, line ${line}: ${problem}`, {
      migration: name,
      line,
    });
  const refuse = (line: number, problem: string) => error("invalid_file", line, problem);

  const script: Script = { transactional: true, parts: [[]] };
  for (const item of splitStatements(sql, refuse)) {
    if (!("directive" in item)) {
      script.parts.at(-1)!.push(item);
      continue;
    }
    const written = `${item.directive} ${item.argument}`.trim();
    if (written === "commit") script.parts.push([]);
    else if (written === "no-transaction") script.transactional = false;
    else if (!/^migration \d+$/.test(written)) {
      const known = "weft:migration, weft:no-transaction or weft:commit";
      throw refuse(item.line, `a directive must be ${known}, received "weft:${written}"`);
    } else if (Number(item.argument) > FILE_VERSION) {
      const problem =
        `its format must be version ${FILE_VERSION} or older, received version ${item.argument}. Upgrade @weft/db.`;
      throw error("unsupported_version", item.line, problem);
    }
  }

  const statements = script.parts.flat();
  const copy = statements.find(({ words }) =>
    words[0] === "copy" && /\bstdin\b/.test(words.join())
  );
  if (copy) throw refuse(copy.line, "rows must come from INSERT, received COPY FROM STDIN");
  const controls = statements.filter(transactionControl);
  if (script.transactional && controls.length > 0) {
    throw refuse(
      controls[0].line,
      `it runs in a transaction already, received ${
        controls[0].words[0].toUpperCase()
      }. Remove that, or add the line "-- weft:no-transaction".`,
    );
  }
  const last = controls.at(-1);
  if (last && transactionControl(last) === "opens") {
    throw refuse(last.line, "each transaction must end, received one without COMMIT");
  }
  return script;
}

/** An empty file is one that is yet to be written. Once recorded, it could never be filled in. */
export function assertRunnable(file: MigrationFile): void {
  if (parseScript(file).parts.some((part) => part.length > 0)) return;
  throw new MigrationError(
    "invalid_file",
    `Cannot run ${file.name}: it must hold a statement, received none. Write it, or delete it.`,
    { migration: file.name },
  );
}

/** Line ends are normalised when a file is read, which must not change a string. */
function escapeCarriageReturns(statement: string): string {
  let escaped = statement;
  for (const { kind, text, start } of [...tokenize(statement)].reverse()) {
    if (kind !== "string" || !text.includes("\r") || text[0] === "$") continue;
    const literal = text[0] === "'" ? `E${text.replaceAll("\\", "\\\\")}` : text;
    escaped = escaped.slice(0, start) + literal.replaceAll("\r", "\\r") +
      escaped.slice(start + text.length);
  }
  return escaped.replace(/\r\n?/g, "\n");
}

export function renderMigration(plan: Plan): string {
  const header = [
    `-- weft:migration ${FILE_VERSION}`,
    ...plan.losses.map((loss) => `-- Data loss: this ${loss.description}.`),
    ...plan.warnings.map((warning) => `-- Warning: ${warning}.`),
  ];
  const terminated = (statement: string) => `${escapeCarriageReturns(statement)};`;
  const barrier =
    "-- Postgres lets nothing use a new label before it is committed.\n-- weft:commit";
  const blocks = [
    header.join("\n"),
    ...plan.prelude.map(terminated),
    ...(plan.prelude.length > 0 && plan.statements.length > 0 ? [barrier] : []),
    ...plan.statements.map(terminated),
  ];
  return `${blocks.join("\n\n")}\n`;
}

/** As {@linkcode renderMigration}, but empty when there is nothing to do. */
export function sqlOf(plan: Plan): string {
  return isEmpty(plan) ? "" : renderMigration(plan);
}
