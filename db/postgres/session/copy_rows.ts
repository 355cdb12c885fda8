import { quoteIdentifier } from "../../sql/quote.ts";
import { type Codec, refuse, show } from "../codecs/codec.ts";
import { messageOf, ValueError } from "../errors.ts";
import { Writer } from "../protocol/writer.ts";
import { copyIn } from "./copy_in.ts";
import type { ExchangeLimits } from "./exchange.ts";
import type { Session } from "./session.ts";

/** Small enough that the server works on one chunk while the next is encoded. */
const CHUNK_SIZE = 32 * 1024;
const SIGNATURE = [0x50, 0x47, 0x43, 0x4f, 0x50, 0x59, 0x0a, 0xff, 0x0d, 0x0a, 0x00];
const ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Rows for `copyRows`: each has one value for each column. */
export type RowSource = Iterable<readonly unknown[]> | AsyncIterable<readonly unknown[]>;

class RowEncoder {
  readonly writer = new Writer();
  /** One column with no binary form makes the whole copy text. */
  readonly binary: boolean;
  #columns: readonly string[];
  #codecs: Codec[];
  #count = 0;

  constructor(columns: readonly string[], codecs: Codec[]) {
    this.#columns = columns;
    this.#codecs = codecs;
    this.binary = codecs.every((codec) => codec.write);
  }

  async *encode(rows: RowSource): AsyncGenerator<Uint8Array> {
    const { writer } = this;
    if (this.binary) writer.bytes(Uint8Array.from(SIGNATURE)).int32(0).int32(0);
    if (Symbol.asyncIterator in rows) {
      let flushedAt = performance.now();
      for await (const row of rows) {
        this.#add(row);
        // A slow source must show progress, or the copy would time out.
        if (writer.length < CHUNK_SIZE && performance.now() - flushedAt < 10) continue;
        yield writer.take();
        flushedAt = performance.now();
      }
    } else {
      const iterator = rows[Symbol.iterator]();
      try {
        while (this.#fill(iterator)) yield writer.take();
      } finally {
        iterator.return?.();
      }
    }
    if (this.binary) writer.int16(-1);
    yield writer.take();
  }

  /** Adds rows until a chunk is full. False when there are no more. */
  #fill(rows: Iterator<readonly unknown[]>): boolean {
    while (this.writer.length < CHUNK_SIZE) {
      const next = rows.next();
      if (next.done) return false;
      this.#add(next.value);
    }
    return true;
  }

  #add(values: readonly unknown[]): void {
    const { writer, binary } = this;
    const codecs = this.#codecs;
    const row = this.#count++;
    if (!Array.isArray(values) || values.length !== codecs.length) {
      const received = Array.isArray(values) ? values.length : show(values);
      throw new ValueError(
        `Cannot copy row ${row}: it must be an array of ${codecs.length} values, received ${received}`,
        { row },
      );
    }
    if (binary) writer.int16(codecs.length);
    let index = 0;
    try {
      for (; index < codecs.length; index++) {
        const value = values[index];
        if (value === undefined) refuse("it must be a value or null", value);
        if (!binary) {
          const text = value === null ? "\\N" : escape(codecs[index].format(value));
          writer.text(text).text(index + 1 < codecs.length ? "\t" : "\n");
        } else if (value === null) {
          writer.int32(-1);
        } else {
          const position = writer.beginValue();
          codecs[index].write!(writer, value);
          writer.endValue(position);
        }
      }
    } catch (cause) {
      const column = this.#columns[index];
      throw new ValueError(
        `Cannot copy column "${column}" of row ${row} as ${codecs[index].name}: ${
          messageOf(cause)
        }`,
        { column, row },
        { cause },
      );
    }
  }
}

function escape(text: string): string {
  return text.replace(/[\\\n\r\t]/g, (char) => ESCAPES[char]);
}

/** Inserts rows by COPY. `table` is quoted already. */
export function copyRows(
  session: Session,
  table: string,
  columns: readonly string[],
  rows: RowSource,
  limits: ExchangeLimits,
): Promise<number> {
  const list = columns.map(quoteIdentifier).join(", ");
  return session.alone(limits, async () => {
    // Binary data carries no types, so they are asked for afresh: an old one could be misread.
    // An INSERT needs no right that the COPY does not, and it is only described, never run.
    const placeholders = columns.map((_, index) => `$${index + 1}`).join(", ");
    const insert =
      `insert into ${table} (${list}) overriding system value values (${placeholders})`;
    const encoder = new RowEncoder(columns, await session.parameterCodecs(insert, limits));
    const text = `copy ${table} (${list}) from stdin${encoder.binary ? " (format binary)" : ""}`;
    return await copyIn(session, text, encoder.encode(rows), limits);
  });
}
