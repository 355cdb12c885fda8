import { ParseError } from "./errors.ts";

const LF = 10;
const CR = 13;

/** Cuts a stream's bytes into lines of UTF-8 text, wherever its chunks happen to end. */
export interface LineReader {
  /** Yields each line that `chunk` completes. A line ends with LF, CRLF or CR. */
  read(chunk: Uint8Array): Generator<string>;
  /** Counts the line that was just read towards the limit of the lines that follow it. */
  hold(): void;
  /** Throws an error that names the current line. */
  fail(problem: string, cause?: unknown, text?: string): never;
}

/** `maxBytes` limits a line, together with those held since the last empty line. */
export function createLineReader(
  action: string,
  maxBytes: number,
  decoding: TextDecoderOptions,
): LineReader {
  const decoder = new TextDecoder("utf-8", decoding);
  let number = 1;
  let text = "";
  let bytes = 0;
  let held = 0;
  let previous: number | undefined;

  function fail(problem: string, cause?: unknown, text?: string): never {
    throw new ParseError(`Cannot ${action}: line ${number} ${problem}`, 0, text, { cause });
  }

  function append(part: Uint8Array, stream: boolean): void {
    bytes += part.length;
    if (held + bytes > maxBytes) fail(`exceeds "maxEventBytes" (${maxBytes})`);
    try {
      text += decoder.decode(part, { stream });
    } catch (cause) {
      fail("must be UTF-8", cause);
    }
  }

  function* read(chunk: Uint8Array): Generator<string> {
    let start = 0;
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index];
      if (byte === CR || (byte === LF && previous !== CR)) {
        append(chunk.subarray(start, index), false);
        yield text;
        if (!text) held = 0;
        text = "";
        bytes = 0;
        number++;
      }
      if (byte === CR || byte === LF) start = index + 1;
      previous = byte;
    }
    append(chunk.subarray(start), true);
  }

  return { read, hold: () => void (held += bytes), fail };
}
