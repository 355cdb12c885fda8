import { ConnectionError, QueryTimeoutError } from "../postgres/mod.ts";
import { DbError } from "../postgres/db_error.ts";
import { FieldError, InvalidValueError } from "./errors.ts";

/** What a response may say of an error: no SQL, no values and no hidden field. */
export interface HttpErrorBody {
  /** The HTTP status. */
  status: number;
  /** A stable name, such as `UNIQUE_VIOLATION`. */
  code: string;
  /** A sentence for the caller. */
  message: string;
  /** The fields at fault. May be empty. */
  fields: string[];
}

type Answer = readonly [status: number, code: string, message: string];

const FOREIGN_KEY: Answer = [409, "FOREIGN_KEY_VIOLATION", "A related record is missing or in use"];
const CONFLICT: Answer = [409, "CONFLICT", "The request conflicts with another"];
const INVALID: Answer = [422, "INVALID_VALUE", "A value is not valid"];
const UNAVAILABLE: Answer = [503, "UNAVAILABLE", "The service is unavailable"];
const INTERNAL: Answer = [500, "INTERNAL_ERROR", "Internal server error"];

const ANSWERS = new Map<string, Answer>([
  ["NOT_FOUND", [404, "NOT_FOUND", "The record was not found"]],
  ["TENANT", [403, "FORBIDDEN", "The request is not allowed for this tenant"]],
  ["TOO_MANY_ROWS", [409, "CONFLICT", "More than one record matches"]],
  ["23505", [409, "UNIQUE_VIOLATION", "A record with this value already exists"]],
  ["23503", FOREIGN_KEY],
  ["23001", FOREIGN_KEY],
  ["23502", [422, "NOT_NULL_VIOLATION", "A required value is missing"]],
  ["23514", [422, "CHECK_VIOLATION", "A value is not allowed"]],
  ["23P01", CONFLICT],
  ["40001", CONFLICT],
  ["40P01", CONFLICT],
  ["55P03", CONFLICT],
]);

function answerTo(error: unknown): Answer {
  if (error instanceof ConnectionError || error instanceof QueryTimeoutError) return UNAVAILABLE;
  if (!(error instanceof DbError)) return INTERNAL;
  return ANSWERS.get(error.code) ?? (error instanceof InvalidValueError ? INVALID : INTERNAL);
}

/** The status and body for an error. One that is not the caller's fault is a bare 500 or 503. */
export function dbErrorToHttpError(error: unknown): HttpErrorBody {
  const [status, code, message] = answerTo(error);
  const fields = error instanceof FieldError
    ? error.fields.filter((field) => !error.hiddenFields.includes(field))
    : [];
  const named = fields.length > 0 ? `${message}: ${fields.join(", ")}` : message;
  return { status, code, message: named, fields };
}
