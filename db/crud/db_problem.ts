import { ProblemError } from "@weft/fetch/server";
import { NotNullError } from "../client/errors.ts";
import { dbErrorToHttpError } from "../client/http_error.ts";

const FIELD_MESSAGES: Record<string, string> = {
  UNIQUE_VIOLATION: "Already taken",
  FOREIGN_KEY_VIOLATION: "Refers to a row that does not exist, or that is still in use",
  NOT_NULL_VIOLATION: "Expected a value",
  CHECK_VIOLATION: "Not allowed",
  INVALID_VALUE: "Cannot be stored",
};

/**
 * The 4xx for a database error that the caller caused, such as a 409 that names a duplicate field,
 * and undefined for any other error. `crud` applies it; pass it as `mapError` for services.
 */
export function problemOfDbError(error: unknown): ProblemError | undefined {
  const { status, code, message, fields } = dbErrorToHttpError(error);
  // Only the server's own code can give a hidden column its value.
  if (status >= 500 || (error instanceof NotNullError && fields.length === 0)) return undefined;
  const issues = fields.map((field) => ({
    path: [field],
    message: FIELD_MESSAGES[code] ?? message,
  }));
  return new ProblemError(status, message, {
    issues: issues.length > 0 ? issues : undefined,
    cause: error,
  });
}
