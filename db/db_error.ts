/** What a {@linkcode DbError} is made from. */
export interface DbErrorDetails {
  /** The SQLSTATE, or a name such as `NOT_FOUND` if the server did not refuse anything. */
  readonly code: string;
  /** The database name of the table concerned. */
  readonly table?: string | undefined;
  /** The error behind this one. */
  readonly cause?: unknown;
}

/** The base of the database client's errors. */
export class DbError extends Error {
  /** The class's name. */
  override name = "DbError";
  /** The SQLSTATE, or a name such as `NOT_FOUND` if the server did not refuse anything. */
  readonly code: string;
  /** The database name of the table concerned, if known. */
  readonly table: string | undefined;

  /** Makes the error. */
  constructor(message: string, { code, table, cause }: DbErrorDetails) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.table = table;
  }
}
