// The commands and their flags. The parser and the help text both come from these two tables.

/** The command line makes no sense, or names something that cannot be used. */
export class UsageError extends Error {
  override name = "UsageError";
}

const FLAGS = {
  "schema": ["<file>", "The module that exports your client, or `tables`"],
  "url": ["<url>", "The database. By default the client's, or DATABASE_URL"],
  "dir": ["<folder>", "The migrations. By default ./migrations"],
  "name": ["<words>", "Words for the new file's name"],
  "create-only": ["", "Write the file and run nothing, so that you can edit it"],
  "allow-data-loss": ["", "Consent to every change that drops, narrows or exposes data"],
  "allow-loss-of": ["<target>", "Consent for one change, as the refusal names it. May be repeated"],
  "baseline": ["<name>", "Record migrations up to this one as applied, without running them"],
  "lock-timeout": ["<ms>", "How long to wait for another process that is migrating"],
  "table-lock-timeout": ["<ms>", "How long a statement may wait for a table"],
  "session-pooler": ["", "The URL is of a pooler in session mode, where the lock holds"],
  "out": ["<file>", "The file to write. By default ./tables.ts"],
  "casing": ["<casing>", "snake_case (the default) or camelCase"],
  "force": ["", "Replace the file if it exists"],
  "dry-run": ["", "Show what would be done, and change nothing"],
  "help": ["", "Show this help"],
} as const;

export type Flag = keyof typeof FLAGS;

const LOCKS = ["lock-timeout", "table-lock-timeout", "session-pooler"] as const;
const CONSENT = ["allow-data-loss", "allow-loss-of"] as const;

const COMMANDS = {
  dev: [
    "Apply pending migrations, then write and apply one for what changed",
    ["dir", "name", "create-only", ...CONSENT, ...LOCKS, "dry-run"],
  ],
  deploy: ["Apply pending migrations", ["dir", "baseline", ...LOCKS, "dry-run"]],
  status: ["List the migrations and report drift; changes nothing", ["dir", "dry-run"]],
  push: [
    "Make the database match the schema, with no file; for development",
    [...CONSENT, ...LOCKS, "dry-run"],
  ],
  pull: [
    "Write table and relation definitions for an existing database",
    ["out", "casing", "force", "dry-run"],
  ],
} as const satisfies Record<string, [string, Flag[]]>;

export type Command = keyof typeof COMMANDS;

/** The values of each flag that was given. One that takes no value has an empty string. */
export type Flags = ReadonlyMap<Flag, readonly string[]>;

export const EXIT = { ok: 0, failed: 1, usage: 2, dataLoss: 3, behind: 4, edited: 5 } as const;

const EXIT_HELP = `Exit codes:
  0  Done, or up to date
  1  The database could not be reached, or a migration failed
  2  The command line is wrong
  3  Data would be lost or exposed, and consent was not given
  4  status: a migration is pending, or the schema has changes that no migration holds
  5  An applied migration was edited or renamed`;

const flagsOf = (command: Command): Flag[] => ["schema", "url", ...COMMANDS[command][1], "help"];

export function helpText(command?: Command): string {
  const columns = (rows: string[][]) => {
    const width = Math.max(...rows.map(([left]) => left.length));
    return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
  };
  if (command) {
    const rows = flagsOf(command).map((flag) => [`--${flag} ${FLAGS[flag][0]}`, FLAGS[flag][1]]);
    const usage = `Usage: weft ${command} [flags]\n\n${COMMANDS[command][0]}.`;
    return `${usage}\n\nFlags:\n${columns(rows)}\n\n${EXIT_HELP}`;
  }
  const rows = Object.entries(COMMANDS).map(([name, [summary]]) => [name, summary]);
  const more = "Each takes --dry-run, and lists its flags with --help.";
  return `Usage: weft <command> [flags]\n\nCommands:\n${columns(rows)}\n\n${more}\n\n${EXIT_HELP}`;
}

/** What was typed in the wrong place may be a URL with a password. */
const shown = (word: string) => /[:@=]/.test(word) ? "a value without its flag" : `"${word}"`;

export function parseArguments(args: readonly string[]): { command?: Command; flags: Flags } {
  // npm and deno task pass on the separator that their own flags end with.
  const [first, ...rest] = args.filter((word) => word !== "--");
  if (["--help", "-h", "help"].includes(first)) {
    const command = Object.hasOwn(COMMANDS, rest[0]) ? rest[0] as Command : undefined;
    return { command, flags: new Map([["help", [""]]]) };
  }
  if (!Object.hasOwn(COMMANDS, first)) {
    const commands = Object.keys(COMMANDS).join(", ");
    const received = first === undefined ? "none" : shown(first);
    throw new UsageError(
      `Cannot run: the command must be one of ${commands}, received ${received}`,
    );
  }
  const command = first as Command;
  const refuse = (problem: string) => new UsageError(`Cannot run ${command}: ${problem}`);
  const flags = new Map<Flag, string[]>();
  while (rest.length > 0) {
    const word = rest.shift()!;
    const [, name, attached] = /^--([\w-]+)(?:=([^]*))?$/.exec(word === "-h" ? "--help" : word) ??
      [];
    const flag = flagsOf(command).find((known) => known === name);
    if (!flag) {
      const known = flagsOf(command).map((known) => `--${known}`).join(", ");
      throw refuse(`it takes ${known}, received ${shown(name ? `--${name}` : word)}`);
    }
    const takesValue = FLAGS[flag][0] !== "";
    if (!takesValue && attached !== undefined) {
      throw refuse(`--${flag} takes no value, received one`);
    }
    const value = takesValue ? attached ?? (rest[0]?.startsWith("--") ? "" : rest.shift()) : "";
    if (takesValue && !value) throw refuse(`--${flag} needs ${FLAGS[flag][0]}, received nothing`);
    if (flags.has(flag) && flag !== "allow-loss-of") {
      throw refuse(`--${flag} may be given once, received it twice`);
    }
    flags.set(flag, [...flags.get(flag) ?? [], value!]);
  }
  return { command, flags };
}
