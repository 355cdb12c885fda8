import { Buffer } from "node:buffer";

const SLAB_SIZE = 64 * 1024;
/** Below this length a loop beats a call into the runtime's encoder. */
const SHORT_TEXT = 64;

/**
 * Builds outgoing bytes. What `take` has handed out is never overwritten, since a socket may still
 * be reading it. Positions count from the last `take`, so they survive the buffer's growth.
 */
export class Writer {
  #buffer: Buffer = Buffer.alloc(0);
  #view: DataView = new DataView(new ArrayBuffer(0));
  #start = 0;
  #end = 0;
  #messageAt = 0;

  /** How many bytes are waiting. */
  get length(): number {
    return this.#end - this.#start;
  }

  /** Drops what was written after `length`. */
  truncate(length: number): void {
    this.#end = this.#start + length;
  }

  take(): Uint8Array {
    const bytes = this.#buffer.subarray(this.#start, this.#end);
    this.#start = this.#end;
    // One huge value must not pin its memory for the life of the connection.
    if (this.#buffer.length > 4 * SLAB_SIZE) this.#moveTo(SLAB_SIZE);
    return bytes;
  }

  #moveTo(capacity: number): void {
    const buffer = Buffer.allocUnsafeSlow(capacity);
    buffer.set(this.#buffer.subarray(this.#start, this.#end));
    this.#end -= this.#start;
    this.#start = 0;
    this.#buffer = buffer;
    this.#view = new DataView(buffer.buffer, buffer.byteOffset, capacity);
  }

  /** Makes room for `size` bytes and returns their offset in the buffer. */
  #claim(size: number): number {
    if (this.#end + size > this.#buffer.length) {
      this.#moveTo(Math.max(SLAB_SIZE, this.length * 2 + size + 1024));
    }
    const offset = this.#end;
    this.#end += size;
    return offset;
  }

  byte(value: number): this {
    const offset = this.#claim(1);
    this.#buffer[offset] = value;
    return this;
  }

  int16(value: number): this {
    const offset = this.#claim(2);
    this.#view.setInt16(offset, value);
    return this;
  }

  int32(value: number): this {
    const offset = this.#claim(4);
    this.#view.setInt32(offset, value);
    return this;
  }

  /** A number must be a safe integer. */
  int64(value: number | bigint): this {
    if (typeof value === "number") return this.int32(Math.floor(value / 2 ** 32)).int32(value | 0);
    const offset = this.#claim(8);
    this.#view.setBigInt64(offset, value);
    return this;
  }

  float32(value: number): this {
    const offset = this.#claim(4);
    this.#view.setFloat32(offset, value);
    return this;
  }

  float64(value: number): this {
    const offset = this.#claim(8);
    this.#view.setFloat64(offset, value);
    return this;
  }

  bytes(value: Uint8Array): this {
    const offset = this.#claim(value.length);
    this.#buffer.set(value, offset);
    return this;
  }

  text(value: string): this {
    if (value.length <= SHORT_TEXT && this.#ascii(value)) return this;
    const size = Buffer.byteLength(value);
    const offset = this.#claim(size);
    this.#buffer.write(value, offset, size);
    return this;
  }

  #ascii(value: string): boolean {
    const offset = this.#claim(value.length);
    const buffer = this.#buffer;
    for (let index = 0; index < value.length; index++) {
      const code = value.charCodeAt(index);
      if (code > 127) {
        this.#end = offset;
        return false;
      }
      buffer[offset + index] = code;
    }
    return true;
  }

  cstring(value: string): this {
    return this.text(value).byte(0);
  }

  setInt16(position: number, value: number): void {
    this.#view.setInt16(this.#start + position, value);
  }

  setInt32(position: number, value: number): void {
    this.#view.setInt32(this.#start + position, value);
  }

  /** Leaves room for a value's size. Pass the result to `endValue`. */
  beginValue(): number {
    this.#claim(4);
    return this.length;
  }

  endValue(position: number): void {
    this.setInt32(position - 4, this.length - position);
  }

  /** Starts a message. Those of the start-up phase have no type. */
  begin(type?: string): this {
    if (type) this.byte(type.charCodeAt(0));
    this.#messageAt = this.length;
    return this.int32(0);
  }

  end(): this {
    this.setInt32(this.#messageAt, this.length - this.#messageAt);
    return this;
  }
}
