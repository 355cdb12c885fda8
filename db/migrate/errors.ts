/** Why a migration could not be made or run. */
export type MigrationErrorCode =
  | "data_loss"
  | "edited"
  | "failed"
  | "invalid_file"
  | "invalid_schema"
  | "invalid_snapshot"
  | "locked"
  | "pooled"
  | "unsupported_version";

/** What a {@linkcode MigrationError} carries besides its message. */
export interface MigrationErrorOptions {
  /** The name of the migration concerned. */
  migration?: string;
  /** The line of its file on which the fault is. */
  line?: number;
  /** The underlying error, such as the server's. */
  cause?: unknown;
}

/** A migration could not be made or run. */
export class MigrationError extends Error {
  /** The name of the class. */
  override name = "MigrationError";
  /** The reason, to branch on. */
  readonly code: MigrationErrorCode;
  /** The name of the migration concerned, if there is one. */
  readonly migration: string | undefined;
  /** The line of its file on which the fault is, if that is known. */
  readonly line: number | undefined;

  /** Makes an error with a reason and a message. */
  constructor(code: MigrationErrorCode, message: string, options: MigrationErrorOptions = {}) {
    super(message, "cause" in options ? { cause: options.cause } : undefined);
    this.code = code;
    this.migration = options.migration;
    this.line = options.line;
  }
}

/** A change that drops or narrows data, or removes a wall between tenants. */
export interface DataLoss {
  /** As `allowDataLoss` names it: `table`, `table.column`, an enum or `table:tenancy`. */
  readonly target: string;
  /** The change, such as `drops the column members.nick`. */
  readonly description: string;
}

/** A change would lose or expose data without consent. No part of it was written or run. */
export class DataLossError extends MigrationError {
  /** The name of the class. */
  override name = "DataLossError";
  /** The changes that lack consent. */
  readonly losses: readonly DataLoss[];

  /** Makes an error that lists `losses`. */
  constructor(losses: readonly DataLoss[]) {
    const targets = JSON.stringify(losses.map((loss) => loss.target));
    const remedy = losses.every(({ target }) => target.endsWith(":tenancy"))
      ? "Keep d.tenant and rowLevelSecurity"
      : "Declare a rename with renamedFrom";
    super(
      "data_loss",
      [
        "Cannot migrate: a change that loses or exposes data needs consent, received a schema that",
        ...losses.map((loss) => `  - ${loss.description}`),
        `${remedy}, or consent with allowDataLoss: ${targets}.`,
      ].join("\n"),
    );
    this.losses = losses;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
