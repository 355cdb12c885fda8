import { describe, it } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { d } from "@weft/db/table";
import { s } from "@weft/schema";
import { accepts, faults, issuesOf, messages, refuses } from "./expect.ts";

describe("primitives", () => {
  const samples = {
    string: "a",
    number: 1.5,
    boolean: false,
    bigint: 1n,
    date: new Date(0),
    symbol: Symbol(),
    null: null,
    undefined: undefined,
  };
  const all = [...Object.values(samples), {}, [], () => {}];

  for (const [name, sample] of Object.entries(samples)) {
    it(`s.${name}() takes its own type and no other`, () => {
      const schema = s[name as keyof typeof samples]();
      accepts(schema, sample);
      refuses(schema, ...all.filter((value) => value !== sample));
    });
  }

  it("any and unknown take everything, never nothing, and void only undefined", () => {
    accepts(s.any(), ...all);
    accepts(s.unknown(), ...all);
    refuses(s.never(), ...all);
    accepts(s.void(), undefined);
    refuses(s.void(), null);
  });

  it("names what it found in place of a number or a date", () => {
    assertEquals(messages(s.number(), NaN), ["Expected number, received NaN"]);
    assertEquals(messages(s.number(), -Infinity), ["Expected number, received -Infinity"]);
    assertEquals(messages(s.number(), []), ["Expected number, received array"]);
    assertEquals(messages(s.date(), new Date(NaN)), ["Expected date, received invalid date"]);
  });
});

describe("strings", () => {
  const text = s.string();

  it("checks lengths at their edges", () => {
    accepts(text.min(2).max(3), "ab", "abc");
    refuses(text.min(2).max(3), "a", "abcd");
    accepts(text.length(2), "ab");
    assertEquals([faults(text.length(2), "a"), faults(text.length(2), "abc")], [
      [": too_small"],
      [": too_big"],
    ]);
    refuses(text.nonempty(), "");
    accepts(text.max(0), "");
  });

  it("counts three fox emoji as three characters, and a lone surrogate as one", () => {
    accepts(text.max(3), "🦊🦊🦊");
    accepts(text.length(3), "🦊🦊🦊", "a\ud83eb");
    refuses(text.min(4), "🦊🦊🦊");
    refuses(text.max(3), "🦊🦊🦊🦊");
  });

  it("treats a prefix, a suffix and a part as text, not as patterns", () => {
    accepts(text.startsWith("a.").endsWith("$)").includes("[\\"), "a.[\\$)");
    refuses(text.startsWith("a."), "ab", "\na.");
    refuses(text.endsWith("z"), "z\n", "za");
    refuses(text.includes("a|b"), "a");
  });

  it("gives a global pattern the same answer every time", () => {
    const pattern = /a/g;
    accepts(text.regex(pattern), "a", "a", "a");
    refuses(text.regex(pattern), "b");
    assertEquals(pattern.lastIndex, 0);
  });

  it("checks case in any script", () => {
    accepts(text.uppercase(), "ÉTÉ 1", "");
    refuses(text.uppercase(), "ÉTé", "A\nb");
    accepts(text.lowercase(), "été 1", "ж".repeat(20_000_000));
    refuses(text.lowercase(), "Été");
  });

  it("applies changes and checks in order", () => {
    assertEquals(text.trim().toUpperCase().parse(" ab "), "AB");
    assertEquals(text.toLowerCase().parse("AB"), "ab");
    assertEquals(text.normalize().parse("e\u0301"), "é");
    assertEquals(text.normalize("NFD").parse("é"), "e\u0301");
    refuses(text.trim().min(1), " ");
    assertEquals(text.min(1).trim().parse(" "), "");
  });

  it("keeps a format through other string methods", () => {
    const email = s.email().toLowerCase().max(20);
    assertEquals(email.parse("Ada@Example.com"), "ada@example.com");
    refuses(email, "ada");
    assertEquals(s.toJSONSchema(email).format, "email");
  });

  it("reports every check that fails, and leaves the schema that it came from alone", () => {
    assertEquals(faults(text.min(3).regex(/\d/), "a"), [": too_small", ": invalid_format"]);
    accepts(text, "a");
  });
});

describe("numbers, bigints and dates", () => {
  const number = s.number();

  it("checks signs and limits at their edges", () => {
    const cases: [s.Schema, unknown, unknown][] = [
      [number.positive(), 0.1, 0],
      [number.negative(), -0.1, -0],
      [number.nonpositive(), 0, 0.1],
      [number.nonnegative(), 0, -0.1],
      [number.min(1), 1, 0.9],
      [number.max(1), 1, 1.1],
      [number.gte(1), 1, 0.9],
      [number.lte(1), 1, 1.1],
      [number.gt(1), 1.1, 1],
      [number.lt(1), 0.9, 1],
      [number.finite(), 1e308, Infinity],
      [s.bigint().positive(), 1n, 0n],
      [s.bigint().max(2n ** 64n), 2n ** 64n, 2n ** 64n + 1n],
      [s.bigint().multipleOf(3n), 9n, 10n],
      [s.date().min(new Date(5)), new Date(5), new Date(4)],
      [s.date().max(5), new Date(5), new Date(6)],
    ];
    for (const [schema, good, bad] of cases) {
      accepts(schema, good);
      refuses(schema, bad);
    }
  });

  it("takes only integers that a number holds exactly", () => {
    accepts(s.int(), 0, -3, Number.MAX_SAFE_INTEGER);
    assertEquals(faults(number.int(), 1.5), [": invalid_type"]);
    assertEquals(faults(s.int(), 2 ** 53), [": too_big"]);
    assertEquals(faults(s.int(), -(2 ** 53)), [": too_small"]);
  });

  it("finds multiples of a decimal step", () => {
    accepts(number.multipleOf(0.01), ...Array.from({ length: 20000 }, (_, cents) => cents / 100));
    refuses(number.multipleOf(0.01), 0.015, 1e-20, 1234567.891);
    accepts(number.multipleOf(5), -10, 0);
    refuses(number.multipleOf(1), 1e15 + 0.5);
  });

  it("puts the limit in the issue", () => {
    assertEquals(issuesOf(number.gt(2), 2), [{
      code: "too_small",
      origin: "number",
      minimum: 2,
      inclusive: false,
      path: [],
      message: "Expected more than 2",
    }]);
  });

  it("refuses a limit that nothing could be compared with", () => {
    assertThrows(() => number.min(NaN), RangeError, "received NaN");
    assertThrows(() => number.max(undefined as never), RangeError, "received undefined");
    assertThrows(() => number.multipleOf(0), RangeError, "more than 0");
    assertThrows(() => s.string().min(-1), RangeError, "whole number");
    assertThrows(() => s.date().min(new Date(NaN)), RangeError, "valid date");
  });
});

describe("literals and enums", () => {
  it("matches exact values", () => {
    accepts(s.literal("yes"), "yes");
    refuses(s.literal(1), "1", 1n, true);
    accepts(s.literal([null, 2n]), null, 2n);
    refuses(s.enum([]), undefined);
    assertEquals(s.literal("yes").value, "yes");
  });

  it("lists, names and narrows an enum's values", () => {
    const size = s.enum(["s", "m", "l"]);
    assertEquals([size.values, size.options], [["s", "m", "l"], ["s", "m", "l"]]);
    assertEquals(size.enum, { s: "s", m: "m", l: "l" });
    assertEquals([size.extract(["l"]).values, size.exclude(["l"]).values], [["l"], ["s", "m"]]);
    assertEquals(messages(size, "toString"), ['Expected one of "s", "m", "l"']);
    assertThrows(() => size.exclude(["xl" as never]), RangeError, '"xl"');
  });

  it("skips the reverse entries of a numeric TypeScript enum", () => {
    const level = s.enum({ 0: "Low", Low: 0, Named: "Low2" });
    assertEquals(level.values, [0, "Low2"]);
    assertEquals(level.enum.Low, 0);
  });

  it("takes the labels of an enum column, and no other column", () => {
    assertEquals(s.fromDbEnum(d.enum("mood", ["up", "down"])).values, ["up", "down"]);
    assertThrows(() => s.fromDbEnum(d.text()), TypeError, "enum column");
  });
});

describe("files", () => {
  const upload = (bytes: number, type: string) => new File(["x".repeat(bytes)], "a", { type });

  it("checks the size and the media type", () => {
    const picture = s.file().maxSize(4).minSize(1).mimeType(["image/png", "video/*"]);
    accepts(picture, upload(4, "image/png"), upload(1, "video/mp4; codecs=avc1"));
    assertEquals(faults(picture, upload(5, "image/gif")), [": too_big", ": invalid_value"]);
    refuses(picture, upload(0, "image/png"), upload(1, ""), new Blob(["x"]), "a.png");
    refuses(s.file().min(1).max(2).mime("text/csv"), upload(3, "text/csv"));
  });
});

describe("coercion", () => {
  function converts(schema: s.Schema, ...pairs: [unknown, unknown][]) {
    for (const [input, output] of pairs) assertEquals(schema.parse(input), output);
  }

  it('reads "false" as false, and refuses "" as a number', () => {
    converts(s.coerce.boolean(), ["false", false]);
    assertEquals(messages(s.coerce.number(), ""), ["Expected number, received string"]);
  });

  it("reads decimal numbers, and rounds no integer", () => {
    converts(s.coerce.number(), ["42", 42], [42, 42], [" -.5e1 ", -5], ["+1.", 1], [7n, 7]);
    refuses(s.coerce.number(), " ", "0x10", "1,5", "1_0", "Infinity", "1e999", null, true, [1]);
    refuses(s.coerce.number(), "9007199254740993", 2n ** 53n);
    assertEquals(faults(s.coerce.number().int().min(5), "4"), [": too_small"]);
  });

  it("reads the usual words for true and false", () => {
    converts(s.coerce.boolean(), ["TRUE", true], ["on", true], [1, true], ["no", false], [
      0,
      false,
    ]);
    refuses(s.coerce.boolean(), "", "maybe", 2, null, undefined, {});
  });

  it("reads bigints of a bounded length", () => {
    converts(s.coerce.bigint(), ["-9007199254740993", -9007199254740993n], ["+1", 1n], [3, 3n]);
    refuses(s.coerce.bigint(), "", "1.0", "0b1", 1.5, 2 ** 53, true, "1".repeat(4097));
  });

  it("reads ISO dates, as UTC when they have no zone", () => {
    const noon = new Date(Date.UTC(2024, 1, 29, 12));
    converts(
      s.coerce.date(),
      ["2024-02-29", new Date(Date.UTC(2024, 1, 29))],
      ["2024-02-29T12:00", noon],
      ["2024-02-29T07:00:00-05:00", noon],
      [noon.getTime(), noon],
    );
    refuses(s.coerce.date(), "2023-02-29", "1", "March 1", "", null, true, 1e20);
  });

  it("spells out primitives, but not null or objects", () => {
    const epoch = "1970-01-01T00:00:00.000Z";
    converts(s.coerce.string(), [1.5, "1.5"], [2n, "2"], [false, "false"], [new Date(0), epoch]);
    refuses(s.coerce.string(), null, undefined, {}, [], NaN, Symbol());
  });

  it("rounds no integer that is written with a decimal point", () => {
    assertEquals(s.coerce.number().parse("12.00"), 12);
    refuses(s.coerce.number(), "9007199254740993.0", "9007199254740993.");
  });

  it("reads a datetime that has a zone and no seconds", () => {
    for (const text of ["2024-01-01T10:00Z", "2024-01-01T12:00+02:00"]) {
      assertEquals(s.coerce.date().parse(text), new Date("2024-01-01T10:00:00Z"));
    }
    refuses(s.coerce.date(), "2023-02-29T10:00Z");
  });
});
