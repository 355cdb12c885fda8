import type { Connection } from "./connection.ts";
import { ParseError } from "./errors.ts";
import type { RequestOptions } from "./options.ts";
import { createErrorFromStatus } from "./status_errors.ts";

const MAX_ERROR_BYTES = 2 ** 20;

let jsonDecoder: TextDecoder | undefined;

export async function readBody(
  connection: Connection,
  limit: number,
  responseType: RequestOptions["responseType"] = "json",
): Promise<unknown> {
  const { action, response: { headers } } = connection;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for (let chunk; (chunk = await connection.read());) {
    size += chunk.length;
    if (size > limit) {
      throw new ParseError(`Cannot ${action}: the body exceeds "maxResponseBytes" (${limit})`);
    }
    chunks.push(chunk as Uint8Array<ArrayBuffer>);
  }

  const type = headers.get("content-type") ?? "";
  if (responseType === "blob") return new Blob(chunks, { type });
  const bytes = chunks.length === 1
    ? chunks[0]!
    : new Uint8Array(await new Blob(chunks).arrayBuffer());
  if (responseType === "bytes") return bytes;
  let text;
  try {
    const charset = /charset="?([\w-]+)/i.exec(type)?.[1];
    if (responseType === "text") return new TextDecoder(charset).decode(bytes);
    // JSON is always UTF-8, and replacing a bad byte would change the data unnoticed.
    text = (jsonDecoder ??= new TextDecoder("utf-8", { fatal: true })).decode(bytes);
    return text ? JSON.parse(text) : undefined;
  } catch (cause) {
    const message = `Cannot ${action}: the body must be valid ${responseType}, received "${type}"`;
    throw new ParseError(message, 0, text, { headers, cause });
  }
}

/** Throws the error for a response that is not a success. */
export async function throwStatusError(connection: Connection): Promise<never> {
  const { status, statusText, headers } = connection.response;
  let body;
  try {
    body = await readBody(connection, MAX_ERROR_BYTES, "text") || undefined;
    body = JSON.parse(body as string);
  } catch {
    // The status is the failure to report, whatever became of the body.
  }
  const detail = body?.detail ?? body?.message;
  const reason = typeof detail === "string" ? detail : statusText;
  const message = `Cannot ${connection.action}: received ${status} ${reason}`;
  throw createErrorFromStatus(status, message.trim(), body, { statusText, headers });
}
