import { Buffer } from "node:buffer";
import { describe, it } from "node:test";
import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { TypeRegistry } from "../../../db/postgres/codecs/registry.ts";
import { ConnectionError, PostgresError, ValueError } from "../../../db/postgres/errors.ts";
import { Framer } from "../../../db/postgres/protocol/framer.ts";
import { Writer } from "../../../db/postgres/protocol/writer.ts";
import { Connection } from "../../../db/postgres/session/connection.ts";
import { Execute } from "../../../db/postgres/session/execute.ts";
import { RowReader } from "../../../db/postgres/session/rows.ts";
import { SchemaState } from "../../../db/postgres/session/schema_state.ts";
import { Statement } from "../../../db/postgres/session/statement.ts";
import { int32, message } from "./support/scripted_server.ts";

const REPLY = Buffer.concat([
  message("2"),
  message("N", "SNOTICE\0Mhello\0\0"),
  message("D", Uint8Array.of(0, 2), int32(4), int32(7), int32(6), "é🦊"),
  message("A", int32(1), "jobs\0payload\0"),
  message("D", Uint8Array.of(0, 2), int32(-1), int32(0)),
  message("C", "SELECT 2\0"),
  message("Z", "I"),
]);
const schema = new SchemaState();

/** Feeds chunks to a connection that awaits the rows of `select n, label`, and then closes it. */
function receive(chunks: Uint8Array[]): Promise<{ rows: unknown[] }> {
  const fields = Object.entries({ n: 23, label: 25 })
    .map(([name, typeOid]) => ({ name, typeOid, typeModifier: -1, tableOid: 0, columnNumber: 0 }));
  const rows = new RowReader(fields, fields.map(({ typeOid }) => schema.types.get(typeOid)));
  const connection = new Connection(1);
  connection.wire = { write() {}, close() {} };
  connection.onNotice = connection.onNotification = () => {};
  connection.writer.byte(0);
  const request = { text: "", params: [], timeout: 0, asArrays: true, pipelined: false };
  const result = connection.send(
    new Execute(new Statement("s", "", [], [], rows), request, schema),
  );
  connection.flush();
  for (const chunk of chunks) connection.onData(chunk);
  connection.onClose();
  return result;
}

describe("the message parser", () => {
  it("reads a reply that is split at any two offsets", async () => {
    for (let first = 0; first <= REPLY.length; first++) {
      for (let second = first; second <= REPLY.length; second++) {
        const { rows } = await receive([
          REPLY.subarray(0, first),
          REPLY.subarray(first, second),
          REPLY.subarray(second),
        ]);
        assertEquals(rows, [[7, "é🦊"], [null, ""]]);
      }
    }
  });

  it("frames any messages in any chunks", async () => {
    const messages = fc.array(
      fc.tuple(fc.constantFrom(..."DdECZ"), fc.uint8Array({ maxLength: 300 })),
    );
    await fc.assert(
      fc.property(
        messages,
        fc.array(fc.integer({ min: 1, max: 99 }), { minLength: 1 }),
        (sent, sizes) => {
          const bytes = Buffer.concat(sent.map(([type, body]) => message(type, body)));
          const seen: unknown[] = [];
          const framer = new Framer((type, buffer, start, end) => {
            seen.push([String.fromCharCode(type), new Uint8Array(buffer.subarray(start, end))]);
          });
          for (let at = 0, turn = 0; at < bytes.length; turn++) {
            framer.push(bytes.subarray(at, at += sizes[turn % sizes.length]));
          }
          assertEquals(seen, sent);
        },
      ),
      { seed: 3, numRuns: 300 },
    );
  });

  it("settles with a result or one of its own errors, whatever bytes are damaged", async () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("ETDSRZtGH\0")));
    const damage = fc.array(fc.tuple(fc.nat(REPLY.length - 1), byte), {
      minLength: 1,
      maxLength: 4,
    });
    await fc.assert(
      fc.property(damage, async (changes) => {
        const bytes = Buffer.from(REPLY);
        for (const [at, value] of changes) bytes[at] = value;
        await receive([bytes]).catch((error) => {
          const own = [ConnectionError, PostgresError, ValueError].some((kind) =>
            error instanceof kind
          );
          assert(own || /needs copy/.test(error.message), error);
        });
      }),
      { seed: 3, numRuns: 3000 },
    );
  });
});

describe("the codecs", () => {
  const codecs = [...new TypeRegistry().builtIn.values()];
  const writer = new Writer();
  const refusesOrGives = (run: () => unknown) => {
    try {
      return run();
    } catch (error) {
      assert(error instanceof RangeError || error instanceof SyntaxError, error as string);
      return "refused";
    }
  };

  it("read any bytes without looking beyond them", async () => {
    const words = fc.array(fc.oneof(fc.integer({ min: -1, max: 8 }), fc.integer())).map((all) =>
      Buffer.concat(all.map(int32))
    );
    await fc.assert(
      fc.property(fc.oneof(words, fc.uint8Array()), (bytes) => {
        for (const { read } of codecs) {
          const [zeros, ones] = [0, 1].map((fill) => {
            const buffer = Buffer.concat([bytes, Buffer.alloc(32, fill)]);
            return refusesOrGives(() => read?.(buffer, 0, bytes.length, {}));
          });
          assertEquals(zeros, ones);
        }
      }),
      { seed: 3, numRuns: 150 },
    );
  });

  it("parse any text, and encode any value, or refuse it", async () => {
    const text = fc.string({ unit: fc.constantFrom(...'{}",\\1 N') }).map((rest) => `{${rest}`);
    const value = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withTypedArray: true,
      maxDepth: 2,
    });
    await fc.assert(
      fc.property(text, value.filter((value) => value !== null), (text, value) => {
        for (const { parse, format, write } of codecs) {
          refusesOrGives(() => parse?.(text));
          refusesOrGives(() => write?.(writer, value));
          assertEquals(typeof refusesOrGives(() => format(value)), "string");
          writer.truncate(0);
        }
      }),
      { seed: 3, numRuns: 150 },
    );
  });
});
