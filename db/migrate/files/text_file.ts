// The one place where bytes on disk become text.
import { readFile, stat } from "node:fs/promises";
import { messageOf, MigrationError, type MigrationErrorCode } from "../errors.ts";

const MAX_FILE_BYTES = 64 * 1024 * 1024;

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  return bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8";
}

/** Reads UTF-8, or UTF-16 with a byte-order mark. The mark is removed and each line ends in LF. */
export async function readText(path: string, code: MigrationErrorCode): Promise<string> {
  const refuse = (problem: string, cause?: unknown) =>
    new MigrationError(code, `Cannot read ${path}: ${problem}`, cause ? { cause } : {});
  const failed = (cause: unknown): never => {
    throw refuse(messageOf(cause), cause);
  };
  const { size } = await stat(path).catch(failed);
  if (size > MAX_FILE_BYTES) throw refuse(`it must be at most 64 MiB, received ${size} bytes`);
  const bytes = await readFile(path).catch(failed);

  const decode = (fatal: boolean) =>
    new TextDecoder(encodingOf(bytes), { fatal }).decode(bytes)
      .replace(/^\ufeff+/, "").replace(/\r{1,2}\n|\r/g, "\n");
  const wrongEncoding = (text: string, at: number, what = "other bytes") =>
    refuse(
      `it must be UTF-8, or UTF-16 with a byte-order mark, received ${what} on line ${
        text.slice(0, at).split("\n").length
      }. Save it as UTF-8.`,
    );
  let text: string;
  try {
    text = decode(true);
  } catch {
    text = decode(false);
    throw wrongEncoding(text, text.indexOf("\ufffd"));
  }
  if (text.includes("\0")) throw wrongEncoding(text, text.indexOf("\0"), "U+0000");
  return text;
}
