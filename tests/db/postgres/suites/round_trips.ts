// Seeded values of every type go to the server by each route, and are compared with its own text.
import { Buffer } from "node:buffer";
import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import type { Pool } from "@weft/db/postgres";
import * as fc from "fast-check";
import { sharedPool } from "../support/shared_pool.ts";
import { column, type Target } from "../support/target.ts";

interface Kind {
  values: fc.Arbitrary<unknown>;
  /** Reads the server's text without the driver's help. */
  fromText?: (text: string) => unknown;
}

const pad = (value: number, width = 2) => String(value).padStart(width, "0");
const range = (min: number, max: number) => fc.integer({ min, max });
const text = fc.oneof(
  fc.string({ unit: "binary" }).map((value) => value.replaceAll("\0", "")),
  fc.string({ unit: fc.constantFrom(..."\\\"{},'\t\n\r .N") }),
  fc.constantFrom("NULL", "\\N", "\\."),
);
const digits = fc.stringMatching(/^[0-9]{0,25}$/);
const json = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    text,
    fc.boolean(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.dictionary(text, tie("value"), { maxKeys: 3, noNullPrototype: true }),
  ),
})).value;
const day = (lastYear: number) =>
  fc.tuple(fc.oneof(range(1, 4700), range(1, lastYear)), range(1, 12), range(1, 28), fc.boolean())
    .map(([year, month, day, early]) => [
      `${pad(year, 4)}-${pad(month)}-${pad(day)}`,
      early && year <= 4700 ? " BC" : "",
    ]);
const clock = fc.tuple(range(0, 23), range(0, 59), range(0, 59), range(0, 999_999))
  .map(([h, m, s, micros]) =>
    `${pad(h)}:${pad(m)}:${pad(s)}${`.${pad(micros, 6)}`.replace(/\.?0+$/, "")}`
  );
const endless = fc.constantFrom("infinity", "-infinity");
const timestamp = (zone: string) =>
  fc.oneof(endless, {
    weight: 20,
    arbitrary: fc.tuple(day(294_275), clock).map(([[day, era], clock]) =>
      `${day}T${clock}${zone}${era}`
    ),
  });

const KINDS: Record<string, Kind> = {
  bool: { values: fc.boolean(), fromText: (text) => text === "true" },
  int2: { values: range(-32768, 32767), fromText: Number },
  int4: { values: fc.integer(), fromText: Number },
  int8: { values: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fromText: BigInt },
  float4: {
    values: fc.tuple(range(-999_999, 999_999), range(-30, 30)).map(([a, b]) => Number(`${a}e${b}`)),
    fromText: (text) => Number(Math.fround(Number(text)).toPrecision(6)),
  },
  float8: { values: fc.double(), fromText: Number },
  numeric: {
    values: fc.oneof(
      fc.constantFrom("NaN", "Infinity", "-Infinity", "0", "0.000", "0.00001", "10000", "-0.5"),
      fc.tuple(fc.bigInt(), digits).map(([whole, part]) => `${whole}${part && "."}${part}`),
      digits.map((part) => `0.0${part}`),
    ),
  },
  text: { values: text },
  varchar: { values: text },
  bytea: {
    values: fc.uint8Array(),
    fromText: (text) => new Uint8Array(Buffer.from(text.slice(2), "hex")),
  },
  uuid: { values: fc.uuid() },
  json: { values: json, fromText: JSON.parse },
  jsonb: { values: json, fromText: JSON.parse },
  date: {
    values: fc.oneof(endless, {
      weight: 20,
      arbitrary: day(5_874_896).map((parts) => parts.join("")),
    }),
  },
  time: { values: fc.oneof(clock, fc.constant("24:00:00")) },
  timestamp: { values: timestamp(""), fromText: (text) => text.replace(" ", "T") },
  timestamptz: {
    values: timestamp("Z"),
    fromText: (text) => text.replace(" ", "T").replace("+00", "Z"),
  },
  interval: {
    values: fc.tuple(
      range(2, 9999),
      range(2, 11),
      range(2, 99_999),
      clock.filter((time) => time !== "00:00:00"),
    )
      .map(([years, months, days, time]) => `${years} years ${months} mons ${days} days ${time}`),
  },
};

export function roundTripSuite(target: Target): void {
  describe("round trips", () => {
    let pool: Pool;
    sharedPool(target, "", (shared) => pool = shared);
    const options = { int8: "bigint", timestamps: "string", rowMode: "array" } as const;

    for (const [type, { values: arbitrary, fromText = String }] of Object.entries(KINDS)) {
      it(`keeps any ${type} as a parameter, in an array and through COPY`, async () => {
        const values = await fc.sample(fc.option(arbitrary, { freq: 20 }), {
          seed: 3,
          numRuns: 150,
        });
        await pool.transaction(async (tx) => {
          await tx.script(`set local timezone = 'UTC';
            create temp table trip (n int, value ${type}, list ${type}[]) on commit drop`);
          const rows = values.map((value, index) => [index, value, [value, null]]);
          const places = rows.map((_, row) =>
            `($${row * 3 + 1}, $${row * 3 + 2}, $${row * 3 + 3})`
          );
          await tx.query(`insert into trip values ${places}`, rows.flat());
          await tx.copyRows("trip", ["n", "value", "list"], rows);
          const read = await tx.query("select * from trip order by n", [], options);
          assertEquals(read.rows as unknown, rows.flatMap((row) => [row, row]));
          for (const expression of ["value", "list[1]"]) {
            const texts = await column<string | null>(
              tx,
              `select ${expression}::text from trip order by n`,
            );
            assertEquals(
              texts.map((text) => text === null ? null : fromText(text)),
              values.flatMap((value) => [value, value]),
            );
          }
        });
      });
    }

    it("keeps any Date that Postgres can hold, and agrees with it on the instant", async () => {
      const arbitrary = fc.date({ min: new Date("-004000-01-01T00:00Z"), noInvalidDate: true });
      const dates = await fc.sample(arbitrary, { seed: 3, numRuns: 300 });
      // One string makes the whole array travel as text.
      for (const sent of [dates, [...dates, "epoch"]]) {
        const { rows } = await pool.query(
          `select at, (extract(epoch from at) * 1000)::int8 as time
          from unnest($1::timestamptz[]) at limit 300`,
          [sent],
        );
        assertEquals(rows, dates.map((at) => ({ at, time: at.getTime() })));
      }
    });

    it("gives back any 32-bit float as a number that means the same float", async () => {
      const floats = await fc.sample(fc.float(), { seed: 3, numRuns: 500 });
      const { rows } = await pool.query<{ value: number }>("select unnest($1::float4[]) as value", [
        floats,
      ]);
      assertEquals(rows.map(({ value }) => Math.fround(value)), floats);
    });
  });
}
