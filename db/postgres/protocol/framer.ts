import { Buffer } from "node:buffer";
import { protocolViolation } from "../errors.ts";
import { COPY_DATA, DATA_ROW, ERROR, int32At, NOTICE } from "./backend.ts";

const HEADER_SIZE = 5;
const TYPES = "123ACDEGHIKNRSTZcdnst";
/** Postgres cannot build a larger message. */
const MAX_DATA_SIZE = 2 ** 30;
const MAX_OTHER_SIZE = 2 ** 20;

/** The largest body for each type, or 0 for a type that does not exist. */
const SIZE_LIMITS = /* @__PURE__ */ Uint32Array.from({ length: 256 }, (_, type) => {
  if ([DATA_ROW, COPY_DATA, ERROR, NOTICE].includes(type)) return MAX_DATA_SIZE;
  return TYPES.includes(String.fromCharCode(type)) ? MAX_OTHER_SIZE : 0;
});

export type MessageHandler = (type: number, buffer: Buffer, start: number, end: number) => void;

/**
 * Cuts a byte stream into messages. Those that lie within one chunk are read in place. One that
 * spans chunks is copied once, when it is whole, so a length alone never allocates anything.
 */
export class Framer {
  /** Until the server has logged us in, it gets no room for large messages. */
  trusted = false;
  #handle: MessageHandler;
  #parts: Buffer[] = [];
  #held = 0;
  /** The size of the unfinished message, or of its header while that is unfinished. */
  #needed = 0;

  constructor(handle: MessageHandler) {
    this.#handle = handle;
  }

  push(bytes: Uint8Array): void {
    const chunk = bytes instanceof Buffer
      ? bytes as Buffer
      : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    while (this.#held > 0) {
      const part = chunk.subarray(at, at + this.#needed - this.#held);
      at += part.length;
      this.#held += part.length;
      this.#parts.push(part);
      if (this.#held < this.#needed) return;
      const joined = Buffer.concat(this.#parts, this.#held);
      this.#parts = [];
      this.#held = 0;
      this.#scan(joined, 0);
    }
    this.#scan(chunk, at);
  }

  #scan(buffer: Buffer, at: number): void {
    const { length } = buffer;
    while (at < length) {
      const size = length - at < HEADER_SIZE ? HEADER_SIZE : this.#sizeAt(buffer, at);
      if (at + size > length) {
        this.#parts.push(buffer.subarray(at));
        this.#held = length - at;
        this.#needed = size;
        return;
      }
      this.#handle(buffer[at], buffer, at + HEADER_SIZE, at + size);
      at += size;
    }
  }

  #sizeAt(buffer: Buffer, at: number): number {
    const type = buffer[at];
    const bodySize = int32At(buffer, at + 1) - 4;
    const limit = this.trusted ? SIZE_LIMITS[type] : Math.min(SIZE_LIMITS[type], MAX_OTHER_SIZE);
    if (limit === 0) throw protocolViolation(`Postgres has no message of type ${type}`);
    if (bodySize < 0 || bodySize > limit) {
      throw protocolViolation(
        `a message "${
          String.fromCharCode(type)
        }" must have 0 to ${limit} bytes, received ${bodySize}`,
      );
    }
    return HEADER_SIZE + bodySize;
  }
}
