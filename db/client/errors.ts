import { DbError } from "../postgres/db_error.ts";

/** What a {@linkcode FieldError} is made from. */
export interface FieldErrorDetails {
  /** The SQLSTATE. */
  readonly code: string;
  /** The table's database name. */
  readonly table?: string | undefined;
  /** The constraint's name. */
  readonly constraint?: string | undefined;
  /** The fields at fault. */
  readonly fields?: readonly string[];
  /** Those of them that are hidden. */
  readonly hiddenFields?: readonly string[];
  /** The driver's or the validator's error. */
  readonly cause?: unknown;
}

/** A write or a value that was refused, with the fields at fault. */
export class FieldError extends DbError {
  /** The fields at fault, by their TypeScript names, without the tenant column. May be empty. */
  readonly fields: readonly string[];
  /** Those of `fields` that are hidden, which no response may name. */
  readonly hiddenFields: readonly string[];
  /** The first of `fields`. */
  readonly column: string | undefined;
  /** The constraint's name, if one was violated. */
  readonly constraint: string | undefined;

  /** Makes the error. */
  constructor(message: string, details: FieldErrorDetails) {
    super(message, details);
    this.fields = details.fields ?? [];
    this.hiddenFields = details.hiddenFields ?? [];
    this.column = this.fields[0];
    this.constraint = details.constraint;
  }
}

/** Another row already has these values. */
export class UniqueConstraintError extends FieldError {
  /** The class's name. */
  override readonly name = "UniqueConstraintError";
}

/** A row refers to one that does not exist, or is still referred to. */
export class ForeignKeyError extends FieldError {
  /** The class's name. */
  override readonly name = "ForeignKeyError";
}

/** A required column was left without a value. */
export class NotNullError extends FieldError {
  /** The class's name. */
  override readonly name = "NotNullError";
}

/** A row does not satisfy a check constraint. */
export class CheckConstraintError extends FieldError {
  /** The class's name. */
  override readonly name = "CheckConstraintError";
}

/** A value that its column cannot hold, or that the column's validator refused. */
export class InvalidValueError extends FieldError {
  /** The class's name. */
  override readonly name = "InvalidValueError";
}

/** No row matched where one had to. */
export class NotFoundError extends DbError {
  /** The class's name. */
  override readonly name = "NotFoundError";

  /** Makes the error, with the code `NOT_FOUND`. */
  constructor(message: string, table?: string) {
    super(message, { code: "NOT_FOUND", table });
  }
}

/** Several rows matched an `update` or a `delete`. None was changed. */
export class TooManyRowsError extends DbError {
  /** The class's name. */
  override readonly name = "TooManyRowsError";

  /** Makes the error, with the code `TOO_MANY_ROWS`. */
  constructor(message: string, table?: string) {
    super(message, { code: "TOO_MANY_ROWS", table });
  }
}
