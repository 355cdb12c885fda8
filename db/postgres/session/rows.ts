import type { Buffer } from "node:buffer";
import type { Codec, Decoder, ValueModes } from "../codecs/codec.ts";
import { readText } from "../codecs/text.ts";
import { messageOf, protocolViolation, ValueError } from "../errors.ts";
import { type Field, int16At, int32At } from "../protocol/backend.ts";

export function readsBinary(codec: Codec): boolean {
  return codec.read !== undefined && !codec.textual;
}

function decoderOf(codec: Codec, binary: boolean): Decoder {
  const { read, parse } = codec;
  if (read && (binary || codec.textual)) return read;
  if (!binary && parse) return (buffer, start, end) => parse(readText(buffer, start, end));
  if (!binary && !read) return readText;
  return () => {
    throw new Error("its type changed since the statement last ran; the next run will adapt");
  };
}

/** Turns the DataRow messages of one statement into rows. */
export class RowReader {
  readonly fields: readonly Field[];
  readonly binary: readonly boolean[];
  #codecs: Codec[];
  #decoders: Decoder[];
  #names: string[];
  /** Copying this is quicker than growing each row, and makes `__proto__` an ordinary key. */
  #template: Record<string, unknown>;

  constructor(fields: readonly Field[], codecs: Codec[], binary = codecs.map(readsBinary)) {
    this.fields = fields;
    this.binary = binary;
    this.#codecs = codecs;
    this.#decoders = codecs.map((codec, index) => decoderOf(codec, binary[index]));
    // A parsed object has its properties inline. One that grows key by key turns into a hash table.
    const template = Object.fromEntries(fields.map(({ name }) => [name, null]));
    this.#template = JSON.parse(JSON.stringify(template));
    // The engine's own copy of a key is the quickest to look up by.
    const keys = new Map(Object.keys(this.#template).map((key) => [key, key]));
    this.#names = fields.map(({ name }) => keys.get(name)!);
  }

  /** Throws a ValueError for a value that cannot be read, and anything else for a broken message. */
  read(buffer: Buffer, start: number, end: number, modes: ValueModes, asArray: boolean): unknown {
    const decoders = this.#decoders;
    const names = this.#names;
    const count = decoders.length;
    if (int16At(buffer, start) !== count) throw protocolViolation("a row has the wrong width");
    const array: unknown[] | undefined = asArray ? new Array(count) : undefined;
    const object = asArray ? undefined : { ...this.#template };
    let at = start + 2;
    for (let index = 0; index < count; index++) {
      const size = int32At(buffer, at);
      const from = at + 4;
      at = size < 0 ? from : from + size;
      if (at > end || size < -1) throw protocolViolation("a value overruns its row");
      let value = null;
      try {
        if (size >= 0) value = decoders[index](buffer, from, at, modes);
      } catch (cause) {
        throw this.#unreadable(index, cause);
      }
      if (array) array[index] = value;
      else object![names[index]] = value;
    }
    if (at !== end) throw protocolViolation("a row has the wrong length");
    return array ?? object;
  }

  #unreadable(index: number, cause: unknown): ValueError {
    const column = this.#names[index];
    const message = `Cannot read column "${column}" (${this.#codecs[index].name}): ${
      messageOf(cause)
    }`;
    return new ValueError(message, { column }, { cause });
  }
}
