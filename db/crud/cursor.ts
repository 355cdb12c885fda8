// A cursor is the order that it belongs to, and the last row's sort values as Postgres prints them.
import { Buffer } from "node:buffer";
import { type ListRequest, ProblemError } from "@weft/fetch/server";

type SortValues = readonly (string | null)[];

const nameOf = (orderBy: ListRequest["orderBy"]) => orderBy.map((term) => term.join(":")).join();

export function invalidCursor(cause?: unknown): ProblemError {
  const message = `Expected the "nextCursor" of a list with the same "orderBy"`;
  const issues = [{ path: ["cursor"], message }];
  return new ProblemError(422, `Cannot accept "cursor": ${message}`, { issues, cause });
}

export function encodeCursor(orderBy: ListRequest["orderBy"], values: SortValues): string {
  return Buffer.from(JSON.stringify([nameOf(orderBy), ...values])).toString("base64url");
}

export function decodeCursor(orderBy: ListRequest["orderBy"], cursor: string): SortValues {
  let parts: unknown;
  try {
    parts = JSON.parse(Buffer.from(cursor, "base64url").toString());
  } catch (cause) {
    throw invalidCursor(cause);
  }
  if (!Array.isArray(parts) || parts[0] !== nameOf(orderBy)) throw invalidCursor();
  const values = parts.slice(1);
  if (values.every((value) => value === null || typeof value === "string")) return values;
  throw invalidCursor();
}
