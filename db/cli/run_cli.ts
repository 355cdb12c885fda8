import { DataLossError, messageOf, MigrationError } from "../migrate/errors.ts";
import { EXIT, helpText, parseArguments, UsageError } from "./arguments.ts";
import { COMMANDS } from "./commands.ts";
import { openProject } from "./project.ts";

/** Options of {@linkcode runCli}. */
export interface CliOptions {
  /** Takes results, such as the SQL of a dry run. `console.log` by default. */
  readonly stdout?: (text: string) => void;
  /** Takes progress, warnings and errors. `console.error` by default. */
  readonly stderr?: (text: string) => void;
  /** Cancels the command and rolls the running migration back. */
  readonly signal?: AbortSignal;
}

/** The library's advice names options, which are flags here. */
function explain(error: unknown): string {
  if (error instanceof UsageError) return `${error.message}\nSee --help.`;
  if (error instanceof DataLossError) {
    const flags = error.losses.map(({ target }) => `--allow-loss-of ${JSON.stringify(target)}`);
    return error.message.replace(
      /allowDataLoss: .*$/,
      () => `${flags.join(" ")} or --allow-data-loss.`,
    );
  }
  if (!(error instanceof MigrationError)) return messageOf(error);
  return error.message
    .replace("use createOnly", "use --create-only")
    .replace("the baseline option", "deploy --baseline")
    .replace('Give the pool a "directUrl"', "Give the server's own --url")
    .replace('"sessionPooler"', "--session-pooler")
    .replace('"baseline"', "--baseline")
    .replace('"lockTimeout"', "--lock-timeout")
    .replace('"tableLockTimeout"', "--table-lock-timeout");
}

function exitCodeOf(error: unknown): number {
  if (error instanceof UsageError) return EXIT.usage;
  if (error instanceof DataLossError) return EXIT.dataLoss;
  return error instanceof MigrationError && error.code === "edited" ? EXIT.edited : EXIT.failed;
}

/** Runs a command line, such as `["deploy", "--dry-run"]`, and resolves to its exit code. */
export async function runCli(args: readonly string[], options: CliOptions = {}): Promise<number> {
  const { stdout: print = console.log, stderr: log = console.error, signal } = options;
  try {
    const { command, flags } = parseArguments(args);
    if (!command || flags.has("help")) {
      print(helpText(command));
      return EXIT.ok;
    }
    const project = await openProject(flags);
    try {
      return await COMMANDS[command]({ flags, project, signal, print, log });
    } finally {
      await project.close();
    }
  } catch (error) {
    log(explain(error));
    return exitCodeOf(error);
  }
}
