/** The base of the database client's errors, and of the driver's `ConnectionError`. */
export class DbError extends Error {
  /** The class's name. */
  override readonly name: string = "DbError";
  /** The SQLSTATE if the server raised it, and otherwise a word such as `CONNECTION_LOST`. */
  readonly code: string;
  /** The database name of the table concerned. */
  readonly table: string | undefined;

  /** Keeps `cause` when there is one. */
  constructor(message: string, details: { code: string; table?: string; cause?: unknown }) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = details.code;
    this.table = details.table;
  }
}
