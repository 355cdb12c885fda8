import { NetworkError, ParseError } from "./errors.ts";
import type { RequestOptions } from "./options.ts";
import { createErrorFromStatus } from "./status_errors.ts";

const MAX_ERROR_BYTES = 2 ** 20;

/** Gives the body's next chunk, or undefined at its end. */
export type NextChunk = () => Promise<Uint8Array | undefined>;

/** Reads a body until `signal` aborts, which releases it even if the fetch ignores signals. */
export function chunksOf(response: Response, signal: AbortSignal, action: string): NextChunk {
  if (response.bodyUsed) {
    throw new ParseError(`Cannot ${action}: a hook must clone the response to read it`);
  }
  const reader = response.body?.getReader();
  const cancel = () => reader?.cancel().catch(() => {});
  if (signal.aborted) cancel();
  else signal.addEventListener("abort", cancel);
  return async () => {
    try {
      return (await reader?.read())?.value;
    } catch (cause) {
      throw new NetworkError(`Cannot ${action}: the connection broke`, 0, undefined, { cause });
    }
  };
}

async function readBytes(next: NextChunk, limit: number, action: string): Promise<Uint8Array> {
  const chunks = [];
  let size = 0;
  for (let chunk; (chunk = await next());) {
    size += chunk.length;
    if (size > limit) {
      throw new ParseError(`Cannot ${action}: the body exceeds "maxResponseBytes" (${limit})`);
    }
    chunks.push(chunk);
  }
  if (chunks.length === 1) return chunks[0]!;
  const bytes = new Uint8Array(size);
  while (chunks.length > 0) {
    const chunk = chunks.pop()!;
    bytes.set(chunk, size -= chunk.length);
  }
  return bytes;
}

/** Decodes by the declared charset, or as UTF-8. If `fatal`, damage throws. */
function decodeText(bytes: Uint8Array, type: string, fatal: boolean): string {
  return new TextDecoder(/charset="?([\w-]+)/i.exec(type)?.[1], { fatal }).decode(bytes);
}

export async function readBody(
  response: Response,
  signal: AbortSignal,
  action: string,
  limit: number,
  responseType: RequestOptions["responseType"],
): Promise<unknown> {
  const bytes = await readBytes(chunksOf(response, signal, action), limit, action);
  const { headers } = response;
  const type = headers.get("content-type") ?? "";
  if (responseType === "bytes") return bytes;
  if (responseType === "blob") return new Blob([bytes as BlobPart], { type });
  let text;
  try {
    text = decodeText(bytes, type, responseType !== "text");
    if (responseType === "text") return text;
    return text ? JSON.parse(text) : undefined;
  } catch (cause) {
    const message = `Cannot ${action}: the body must be valid ${
      responseType ?? "JSON"
    }, received "${type}"`;
    throw new ParseError(message, 0, text, { headers, cause });
  }
}

/** Throws the error for a response that is not a success. */
export async function throwStatusError(
  response: Response,
  signal: AbortSignal,
  action: string,
): Promise<never> {
  const { status, statusText, headers } = response;
  let body;
  try {
    body = await readBody(response, signal, action, MAX_ERROR_BYTES, "text") || undefined;
    body = JSON.parse(body as string);
  } catch {
    // The status is the failure to report, whatever became of the body.
  }
  const detail = [body?.detail, body?.message, body?.title].find((it) => typeof it === "string");
  const message = `Cannot ${action}: received ${status} ${detail ?? statusText}`.trim();
  throw createErrorFromStatus(status, message, body, { statusText, headers });
}
