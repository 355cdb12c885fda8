import { invalidAt, ProblemError } from "./problem.ts";
import { parsePairs } from "./query_string.ts";

export type FormEntries = [string, string | File][];

export interface BodyLimits {
  maxBytes: number;
  timeoutMs: number;
}

const MAX_JSON_DEPTH = 64;
const JSON_TYPE = /^application\/(?:[\w.-]+\+)?json\s*(?:;|$)/i;
const URLENCODED_TYPE = /^application\/x-www-form-urlencoded\s*(?:;|$)/i;
const MULTIPART_TYPE = /^multipart\/form-data\s*(?:;|$)/i;

export function isForm(request: Request): boolean {
  const type = request.headers.get("content-type") ?? "";
  return URLENCODED_TYPE.test(type) || MULTIPART_TYPE.test(type);
}

export function tooLarge(maxBytes: number): ProblemError {
  return new ProblemError(413, `Cannot read the body: it must be at most ${maxBytes} bytes`);
}

function join(chunks: Uint8Array[], size: number): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** Reads a body, and stops as soon as it is too large or too slow. */
async function readBytes(request: Request, limits: BodyLimits): Promise<Uint8Array<ArrayBuffer>> {
  const { maxBytes, timeoutMs } = limits;
  const encoding = request.headers.get("content-encoding") ?? "identity";
  if (encoding !== "identity") {
    throw new ProblemError(415, "Cannot read the body: it must not have a content encoding", {
      headers: { "accept-encoding": "identity" },
    });
  }
  if (Number(request.headers.get("content-length")) > maxBytes) throw tooLarge(maxBytes);
  const reader = request.body?.getReader();
  if (!reader) return new Uint8Array();

  let failure: ProblemError | undefined;
  const stop = (problem: ProblemError) => {
    failure ??= problem;
    reader.cancel().catch(() => {/* The connection is gone already. */});
  };
  const timer = setTimeout(() => {
    stop(new ProblemError(408, `Cannot read the body: it must arrive within ${timeoutMs} ms`));
  }, timeoutMs);
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    while (!failure) {
      const { done, value } = await reader.read();
      if (done) break;
      size += value.length;
      if (size > maxBytes) stop(tooLarge(maxBytes));
      else chunks.push(value);
    }
  } catch (cause) {
    failure ??= new ProblemError(400, "Cannot read the body: it was cut short", { cause });
  } finally {
    clearTimeout(timer);
  }
  if (failure) throw failure;
  return join(chunks, size);
}

function textOf(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new ProblemError(400, "Cannot read the body: it must be UTF-8", { cause });
  }
}

function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((child) => nestsDeeperThan(child, levels - 1));
}

/** Parses JSON that code which recurses can then walk. `path` names it in a problem. */
export function parseJson(text: string, path: string[] = []): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw invalidAt(path, "Expected well-formed JSON", 400);
  }
  if (nestsDeeperThan(value, MAX_JSON_DEPTH)) {
    const field = Object.entries(value as object)
      .find(([, child]) => nestsDeeperThan(child, MAX_JSON_DEPTH - 1))![0];
    throw invalidAt([...path, field], `Expected at most ${MAX_JSON_DEPTH} levels of nesting`);
  }
  return value;
}

/** A JSON body's value, or undefined when there is no body. */
export async function readJson(request: Request, limits: BodyLimits): Promise<unknown> {
  const bytes = await readBytes(request, limits);
  if (bytes.length === 0) return undefined;
  if (!JSON_TYPE.test(request.headers.get("content-type") ?? "")) {
    throw new ProblemError(
      415,
      "Cannot read the body: its type must be application/json, application/x-www-form-urlencoded or multipart/form-data",
    );
  }
  return parseJson(textOf(bytes));
}

async function parseMultipart(bytes: Uint8Array<ArrayBuffer>, type: string): Promise<FormEntries> {
  let entries: FormEntries;
  try {
    entries = [...await new Response(bytes, { headers: { "content-type": type } }).formData()];
  } catch (cause) {
    throw new ProblemError(400, "Cannot read the body: it must be well-formed multipart data", {
      cause,
    });
  }
  // The parser turns bytes that are not UTF-8 into U+FFFD. One that was sent is among the bytes.
  const replaced = entries.find(([, value]) =>
    typeof value === "string" && value.includes("\uFFFD")
  );
  const spellsIt = (byte: number, i: number) =>
    byte === 0xef && bytes[i + 1] === 0xbf && bytes[i + 2] === 0xbd;
  if (replaced && !bytes.some(spellsIt)) throw invalidAt([replaced[0]], "Expected UTF-8", 400);
  return entries;
}

export interface FormBody {
  entries: FormEntries;
  /** The size on the wire, in bytes. */
  size: number;
}

export async function readForm(request: Request, limits: BodyLimits): Promise<FormBody> {
  const type = request.headers.get("content-type")!;
  const bytes = await readBytes(request, limits);
  const size = bytes.length;
  if (MULTIPART_TYPE.test(type)) return { entries: await parseMultipart(bytes, type), size };
  const text = textOf(bytes);
  // curl calls any body a form unless told otherwise, and a real form would encode these characters.
  if (/^\s*\{\s*"/.test(text)) {
    throw new ProblemError(415, "Cannot read the body: JSON needs the type application/json");
  }
  return { entries: parsePairs(text), size };
}
