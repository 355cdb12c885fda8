import { ProblemError } from "@weft/fetch/server";
import { NotNullError } from "../client/errors.ts";
import { dbErrorToHttpError } from "../client/http_error.ts";
import { TenantError } from "../query/errors.ts";

const FIELD_MESSAGES: Record<string, string> = {
  UNIQUE_VIOLATION: "Already taken",
  FOREIGN_KEY_VIOLATION: "Refers to a row that does not exist, or that is still in use",
  NOT_NULL_VIOLATION: "Expected a value",
  CHECK_VIOLATION: "Not allowed",
  INVALID_VALUE: "Cannot be stored",
};

/**
 * The 4xx for a database error that the caller caused, such as a 409 that names a duplicate field,
 * a 503 if the database is out of reach, and undefined for any other error. `crud` applies it; pass
 * it as `mapError` for services.
 */
export function problemOfDbError(error: unknown): ProblemError | undefined {
  const { status, code, message, fields } = dbErrorToHttpError(error);
  if (status === 503) {
    return new ProblemError(status, message, { headers: { "retry-after": "1" }, cause: error });
  }
  // Only the server's own code can give a hidden column its value.
  if (status >= 500 || (error instanceof NotNullError && fields.length === 0)) return undefined;
  // One that names no table is about how the server is set up, as when its role ignores policies.
  if (error instanceof TenantError && error.table === undefined) return undefined;
  const issues = fields.map((field) => ({
    path: [field],
    message: FIELD_MESSAGES[code] ?? message,
  }));
  return new ProblemError(status, message, {
    issues: issues.length > 0 ? issues : undefined,
    cause: error,
  });
}
