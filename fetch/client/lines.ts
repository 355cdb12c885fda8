import { ParseError } from "./errors.ts";

const LF = 10;
const CR = 13;

/** Cuts a stream's bytes into lines of UTF-8 text, wherever its chunks happen to end. */
export class LineReader {
  /** The size of the line that is being read, or that was just yielded. */
  bytes = 0;
  #number = 1;
  #text = "";
  #previous = 0;
  #decoder: TextDecoder;
  #maxBytes: number;
  #action: string;

  constructor(action: string, maxBytes: number, decoding: TextDecoderOptions) {
    this.#action = action;
    this.#maxBytes = maxBytes;
    this.#decoder = new TextDecoder("utf-8", decoding);
  }

  /** Yields each line that `chunk` completes. A line ends with LF, CRLF or CR. */
  *read(chunk: Uint8Array): Generator<string> {
    let start = 0;
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index];
      if (byte !== LF && byte !== CR) continue;
      const endsCrlf = byte === LF && (index ? chunk[index - 1] : this.#previous) === CR;
      if (!endsCrlf) {
        yield this.#append(chunk.subarray(start, index), false);
        this.#text = "";
        this.bytes = 0;
        this.#number++;
      }
      start = index + 1;
    }
    if (start < chunk.length) this.#append(chunk.subarray(start), true);
    this.#previous = chunk.at(-1) ?? this.#previous;
  }

  /** Throws if an event of this size is over the limit. */
  checkSize(bytes: number): void {
    if (bytes > this.#maxBytes) this.fail(`exceeds "maxEventBytes" (${this.#maxBytes})`);
  }

  /** Throws an error that names the current line. */
  fail(problem: string, cause?: unknown): never {
    const message = `Cannot ${this.#action}: line ${this.#number} ${problem}`;
    throw new ParseError(message, 0, undefined, { cause });
  }

  #append(bytes: Uint8Array, stream: boolean): string {
    this.checkSize(this.bytes += bytes.length);
    try {
      return this.#text += this.#decoder.decode(bytes, { stream });
    } catch (cause) {
      this.fail("must be UTF-8", cause);
    }
  }
}
