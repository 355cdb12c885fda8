import { Buffer } from "node:buffer";
import process from "node:process";
import { describe, it } from "node:test";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { type Pool, PostgresError, ValueError } from "@weft/db/postgres";
import { sharedPool } from "../support/shared_pool.ts";
import { column, one, type Target } from "../support/target.ts";

const SCHEMA = `
  create type mood as enum ('calm', 'a "b", {c}', 'NULL');
  create domain positive as int check (value > 0);
  create domain very_positive as positive;
  create domain moods as mood[];
  create domain settings as jsonb;
  create type pair as (a int, b text);
  create table kiosks (id int, prefs jsonb, memo text, picked_on date, left_at timestamptz(3))`;

const cycle: Record<string, unknown> = {};
cycle.self = cycle;

/** A type, a value that it cannot hold exactly, and a part of the message. */
const REFUSED: [string, unknown, string][] = [
  ["int2", 32768, "32768"],
  ["int4", 1.5, "1.5"],
  ["int4", NaN, "NaN"],
  ["int4", true, "true"],
  ["int4", undefined, "undefined"],
  ["int8", 2 ** 53, "bigint or a string"],
  ["int8", 2n ** 63n, "9223372036854775808n"],
  ["float4", 0.123456789, "32-bit"],
  ["float4", 1e39, "32-bit"],
  ["float8", 2n ** 53n + 1n, "9007199254740993n"],
  ["numeric", {}, "an object"],
  ["bool", 1, "boolean"],
  ["text", "a\0b", "U+0000"],
  ["text", "🦊".slice(0, 1), "surrogate"],
  ["text", { a: 1 }, "an object"],
  ["name", "n".repeat(64), "63 bytes"],
  ["bytea", [1, 2], "Uint8Array"],
  ["uuid", 7, "string"],
  ["jsonb", { memo: "a\0b" }, "U+0000"],
  ["jsonb", { ["🦊".slice(1)]: 1 }, "surrogate"],
  ["jsonb", [NaN], "NaN"],
  ["jsonb", [undefined], "undefined"],
  ["jsonb", { id: 1n }, "1n"],
  ["json", new Map([[1, 2]]), "Map"],
  ["json", { at: new Date(NaN) }, "invalid Date"],
  ["json", { file: Buffer.from("x") }, "Buffer"],
  ["json", cycle, "cycle"],
  ["date", new Date("2031-03-09T12:00Z"), "midnight UTC"],
  ["date", "2031-03-09T12:00Z", "no time"],
  ["date", "2031-03-09T103000", "no time"],
  ["date", "2031-03-09T00:00+02:00", "no time"],
  ["time", "10:00:00+02", "no zone"],
  ["time", "10:00 EST", "no zone"],
  ["time", "2031-03-09 10:00", "no day"],
  ["timestamp", "2031-03-09 10:00:00 +02", "ISO 8601"],
  ["timestamp", "2031-03-09 10:00 Asia/Tokyo", "ISO 8601"],
  ["timestamp", "Sun, 09 Mar 2031 10:00:00 +0200", "ISO 8601"],
  ["timestamp", "20310309T100000-0500", "ISO 8601"],
  ["timestamp[]", ["2031-03-09T10:00:00+05:45:30"], "ISO 8601"],
  ["interval", "1.0000001 seconds", "six decimals"],
  ["int4", [1, 2], "= any($2)"],
  ["time", "10:00:00.1234567", "six decimals"],
  ["timestamptz", new Date(NaN), "invalid Date"],
  ["timestamptz", 0, "Date"],
  ["interval", 5, "string"],
  ["int4[]", 1, "array"],
  ["int4[]", [1, 2.5], "2.5"],
  ["int4[]", [1, undefined], "undefined"],
  ["int4[]", [[1], [2, 3]], "one length"],
  ["text[]", ["a", "\0"], "U+0000"],
];

export function valueSuite(target: Target): void {
  describe("values", () => {
    let pool: Pool;
    sharedPool(target, SCHEMA, (shared) => pool = shared);

    it("takes the server's other spellings of a time that lose nothing", async () => {
      for (
        const [type, text, expected] of [
          ["timestamp", "March 9, 2031 10:00 PM", "2031-03-09 22:00:00"],
          ["timestamp", "Sun, 09 Mar 2031 10:00:00 GMT", "2031-03-09 10:00:00"],
          ["timestamp", "Sun Mar 09 10:00:00 2031", "2031-03-09 10:00:00"],
          ["timestamp", "2031-03-09 10:00:00 +00:00", "2031-03-09 10:00:00"],
          ["timestamp", "0044-03-15 10:00:00 BC", "0044-03-15 10:00:00 BC"],
          ["date", "2031-03-09T00:00:00.000Z", "2031-03-09"],
          ["date", "09OCT2031", "2031-10-09"],
          ["time", "4:05 pm", "16:05:00"],
        ]
      ) assertEquals(await one(pool, `select $1::${type}::text`, text), expected);
    });

    it("reads short text of every length, whether or not it is ASCII", async () => {
      const texts = Array.from({ length: 30 }, (_, length) => "a".repeat(length))
        .flatMap((text) => [text, `${text}é`, `\ufeff${text}`]);
      assertEquals(await one(pool, "select $1::text[]", texts), texts);
    });

    it("refuses each value that its type cannot hold exactly, and names it", async () => {
      for (const [type, value, part] of REFUSED) {
        const sent = () => one(pool, `select $1::int, $2::${type}`, 1, value);
        const error = await assertRejects(sent, ValueError, part);
        assertEquals(error.index, 1);
        assertStringIncludes(error.message, `$2 as ${type}`);
      }
    });

    it("refuses each result that JavaScript cannot hold exactly, and names its column", async () => {
      for (
        const [expression, part] of [
          ["9007199254740992::int8", 'int8: "bigint" | "string"'],
          ["array[-9007199254740993]", "-9007199254740993"],
          ["'infinity'::timestamptz", 'timestamps: "string"'],
          ["'294000-01-01'::timestamp", "294000-01-01T00:00:00"],
          [`'{"id": 9007199254741007}'::jsonb`, "9007199254741007"],
          ["'[1e400]'::json", "1e400"],
          ["'[0:1]={1,2}'::int[]", "index 1"],
          ["'[0:0]={a}'::text[]", "index 1"],
        ]
      ) {
        const read = () => pool.query(`select ${expression} as odd`);
        assertEquals((await assertRejects(read, ValueError, part)).column, "odd");
      }
    });

    it("keeps a date column a calendar day in a process on Tokyo time", async () => {
      const zone = process.env.TZ;
      process.env.TZ = "Asia/Tokyo";
      try {
        const text = "insert into kiosks (picked_on) values ($1) returning picked_on";
        assertEquals(JSON.stringify(await one(pool, text, "2031-03-09")), '"2031-03-09"');
        assertEquals(await one(pool, text, new Date("2031-03-09")), "2031-03-09");
      } finally {
        if (zone === undefined) delete process.env.TZ;
        else process.env.TZ = zone;
      }
    });

    it("stores the same instant whatever the session's zone and date style", async () => {
      const instant = new Date("2031-03-09T12:00Z");
      await pool.transaction(async (tx) => {
        await tx.script("set local timezone = 'Asia/Kathmandu'; set local datestyle = 'German'");
        for (const type of ["timestamptz", "timestamp"]) {
          for (const value of [instant, "2031-03-09T17:45+05:45"]) {
            const epoch = await one(tx, `select extract(epoch from $1::${type})::int8`, value);
            assertEquals(epoch, instant.getTime() / 1000);
          }
        }
        assertEquals(await one(tx, "select timestamptz '2031-03-09 17:45'"), instant);
        assertEquals(await one(tx, "select timestamp '2031-03-09 12:00'"), instant);
        assertEquals(await one(tx, "select date '2031-03-09'"), "2031-03-09");
      });
    });

    it("finds a row by the time that was read from it", async () => {
      const insert = "insert into kiosks (id, left_at) values (9, '2031-03-09 12:00:00.482913Z')";
      const read = await one(pool, `${insert} returning left_at`);
      assertEquals(await one(pool, "select id from kiosks where left_at = $1", read), 9);
    });

    it("drops microseconds from a Date towards the past, and keeps them in a string", async () => {
      const text =
        `select '1969-12-31 23:59:59.999913Z'::timestamptz, '1000-01-01 00:00:00.0009'::timestamp,
        '-infinity'::timestamptz is null, '0044-03-15 12:00Z BC'::timestamptz`;
      assertEquals((await pool.query(text, [], { rowMode: "array" })).rows as unknown, [[
        new Date(-1),
        new Date("1000-01-01T00:00Z"),
        false,
        new Date("-000043-03-15T12:00Z"),
      ]]);
      assertEquals(
        (await pool.query(text, [], { rowMode: "array", timestamps: "string" })).rows as unknown,
        [
          [
            "1969-12-31T23:59:59.999913Z",
            "1000-01-01T00:00:00.0009",
            false,
            "0044-03-15T12:00:00Z BC",
          ],
        ],
      );
    });

    it("keeps the digits of a large id and the scale of a fee", async () => {
      const text = "select $1::int8 as id, $2::numeric as fee";
      const params = [9007199254741007n, "7.10"];
      const read = async (int8: "bigint" | "string") =>
        (await pool.query(text, params, { int8 })).rows;
      assertEquals(await read("bigint"), [{ id: 9007199254741007n, fee: "7.10" }]);
      assertEquals(await read("string"), [{ id: "9007199254741007", fee: "7.10" }]);
      await using bigints = target.pool({ int8: "bigint" });
      assertEquals(await one(bigints, "select count(*)"), 1n);
      assertEquals(await one(pool, "select count(*)"), 1);
    });

    it("encodes an object, an empty array and a string for jsonb once", async () => {
      const text =
        "insert into kiosks (prefs) values ($1) returning jsonb_typeof(prefs) as kind, prefs";
      const cases = { object: { night_mode: 1e21 }, array: [], string: "42", number: 0.1 + 0.2 };
      for (const [kind, prefs] of Object.entries(cases)) {
        assertEquals((await pool.query(text, [prefs])).rows, [{ kind, prefs }]);
      }
      assertEquals((await pool.query(text, [null])).rows, [{ kind: null, prefs: null }]);
    });

    it("decodes by the column's type, never by the look of its value", async () => {
      for (const text of ["2031-03-09 12:00 lunch", '{"a":1}', "\ufeffmarked", "t", ""]) {
        assertEquals(await one(pool, "select $1::text", text), text);
      }
      const id = "12345678901234567890";
      assertEquals(await one(pool, "select $1::jsonb", { [id]: `\\"${id}` }), { [id]: `\\"${id}` });
    });

    it("takes a string as the text form of any type but JSON", async () => {
      const text = "select $1::int, $2::bool, $3::int[], $4::date, $5::bytea, $6::uuid";
      const params = ["12", "yes", "{1,2}", "March 9, 2031", "\\x01", `{${"A".repeat(32)}}`];
      assertEquals((await pool.query(text, params, { rowMode: "array" })).rows as unknown, [
        [12, true, [1, 2], "2031-03-09", Uint8Array.of(1), "aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa"],
      ]);
      assertEquals(await one(pool, "select $1::int8[]", [1, "2", 3n, null]), [1, 2, 3, null]);
      await assertRejects(() => one(pool, "select $1::uuid", "banana"), PostgresError, "banana");
    });

    it("handles enums, domains and arrays of them", async () => {
      const labels = ["calm", 'a "b", {c}', "NULL", null];
      assertEquals(await one(pool, "select $1::mood", "calm"), "calm");
      assertEquals(await one(pool, "select $1::mood[]", labels), labels);
      assertEquals(await one(pool, "select $1::moods", labels), labels);
      assertEquals(await one(pool, "select $1::very_positive[]", [[1], [2]]), [[1], [2]]);
      assertEquals(await one(pool, "select $1::settings[]", ["1", [2]]), ["1", [2]]);
      await assertRejects(() => one(pool, "select $1::very_positive", 0), PostgresError, "check");
      await assertRejects(() => one(pool, "select $1::very_positive", 1.5), ValueError);
    });

    it("gives other types as text, and arrays of them as arrays of text", async () => {
      const boxes = ["(1,1),(0,0)", "(2,2),(1,1)"];
      assertEquals(await one(pool, "select $1::pair", '(1,"a b")'), '(1,"a b")');
      assertEquals(await one(pool, "select $1::int4range[]", ["[1,3)"]), ["[1,3)"]);
      assertEquals(await one(pool, "select $1::box[]", boxes), boxes);
      assertEquals(await one(pool, "select '1 2'::int2vector"), "1 2");
    });

    it("uses a registered codec for its type and for arrays of it", async () => {
      const point = {
        decode: (text: string) => text.slice(1, -1).split(",").map(Number),
        encode: ([x, y]: number[]) => `(${x},${y})`,
      };
      await using custom = target.pool({
        codecs: {
          point,
          numeric: { decode: Number, encode: String },
          "public.mood": { decode: () => assert(false, "no moods"), encode: String },
        },
      });
      assertEquals(await one(custom, "select $1::point", [1, 2]), [1, 2]);
      assertEquals(await one(custom, "select $1::point[]", [[1, 2], null]), [[1, 2], null]);
      assertEquals(await one(custom, "select array[1.50]"), [1.5]);
      await assertRejects(() => one(custom, "select 'calm'::mood"), ValueError, "no moods");
    });

    it("binds a list of 70,000 ids as one array", async () => {
      const ids = Array.from({ length: 70_000 }, (_, index) => index);
      assertEquals(await one(pool, "select count(*) from unnest($1::int[])", ids), 70_000);
      assertEquals(await one(pool, "select 5 = any($1)", []), false);
    });

    it("carries values of several megabytes", async () => {
      const text = "é🦊x".repeat(400_000);
      assert(await one(pool, "select $1::text", text) === text);
      const [bytes] = await column<Uint8Array>(pool, "select decode(repeat('ab', 2000000), 'hex')");
      assertEquals([bytes.length, bytes.buffer.byteLength, bytes.at(-1)], [2e6, 2e6, 0xab]);
    });

    it("treats a column named __proto__ as any other", async () => {
      const { rows: [row] } = await pool.query(`select '{"admin": true}'::jsonb as "__proto__"`);
      assertEquals(Object.entries(row), [["__proto__", { admin: true }]]);
      assertEquals(row.admin, undefined);
    });
  });
}
