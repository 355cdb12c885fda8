import { describe, it } from "node:test";
import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { s } from "@weft/schema";
import * as fc from "fast-check";
import { z } from "zod";
import { decodeForm, type DecodeOptions, shapeOf } from "../../../query/form/form_data.ts";
import { flatten } from "../../../query/form/tree.ts";

const decode = (schema: unknown, text: string, options?: DecodeOptions) =>
  decodeForm(new URLSearchParams(text), shapeOf(schema, "input"), options);

// The two libraries spell these builders alike.
for (const [library, v] of [["Weft", s], ["Zod", z as unknown as typeof s]] as const) {
  describe(`decoding a form by a ${library} schema`, () => {
    it("reads an unticked box as false, and zero, one or two ticks as an array", () => {
      const order = v.object({ giftWrap: v.boolean(), toppings: v.array(v.string()) });
      assertEquals(decode(order, ""), { giftWrap: false, toppings: [] });
      assertEquals(decode(order, "giftWrap=on&toppings=a"), { giftWrap: true, toppings: ["a"] });
      assertEquals(decode(order, "toppings=a&toppings=b").toppings, ["a", "b"]);
    });

    it("leaves out an optional box that is not on the form, unless a hidden input speaks", () => {
      const change = v.object({ urgent: v.boolean(), tags: v.array(v.string()) }).partial();
      assertEquals(decode(change, "", { patch: true }), {});
      assertEquals(decode(change, "urgent=&tags="), { urgent: false, tags: [] });
      assertEquals(decode(change, "urgent=false&urgent=on&tags=&tags=a"), {
        urgent: true,
        tags: ["a"],
      });
    });

    it("drops the nameless empty file, and keeps a named empty one", () => {
      const shape = shapeOf(
        v.object({ portrait: v.file().nullable().optional(), scans: v.array(v.file()) }),
        "input",
      );
      const [none, empty] = [new File([], ""), new File([], "empty.txt")];
      assertEquals(decodeForm([["portrait", none], ["scans", none]], shape), { scans: [] });
      const { portrait, scans } = decodeForm([["portrait", empty], ["scans", empty]], shape);
      assertStrictEquals(portrait, empty);
      assertEquals(scans, [empty]);
    });

    it("keeps a calendar day as it is, and reads a time without a zone as UTC", () => {
      const trip = v.object({ sailsOn: v.iso.date(), at: v.date(), stamp: v.iso.datetime() });
      assertEquals(decode(trip, "sailsOn=2031-08-09&at=2031-08-09&stamp=2031-08-09T10:30"), {
        sailsOn: "2031-08-09",
        at: new Date("2031-08-09T00:00:00Z"),
        stamp: "2031-08-09T10:30:00.000Z",
      });
      assertEquals(decode(trip, "at=2031-08-09T10:30-07:00").at, new Date("2031-08-09T17:30Z"));
    });

    it("reads numbers and bigints by a grammar, and leaves other text for the schema", () => {
      const row = v.object({ n: v.number(), big: v.bigint(), at: v.date(), on: v.boolean() });
      assertEquals(decode(row, "n=+-1.5e2+&big=9007199254741007"), {
        n: -150,
        big: 9007199254741007n,
        on: false,
      });
      for (const text of ["0x10", "1,5", "Infinity", "1e999", "9007199254741007", " "]) {
        assertEquals(decode(row, `n=${text}`).n, text);
      }
      assertEquals(decode(row, "big=1.5&at=2031-02-30&on=maybe"), {
        big: "1.5",
        at: "2031-02-30",
        on: "maybe",
      });
    });

    it("reads a blank as null, absent or empty text, as the field allows", () => {
      const person = v.object({
        name: v.string(),
        age: v.number(),
        nick: v.string().min(3).optional(),
        note: v.string().nullable(),
        email: v.email().optional(),
        role: v.enum(["a", "b"]).default("a"),
      });
      const blank = "name=&age=&nick=&note=&email=&role=";
      assertEquals(decode(person, blank), { name: "", note: null });
      assertEquals(decode(person, blank, { patch: true }), { name: "", nick: "", note: null });
    });

    it("nests by dots or brackets, and closes the gaps between rows", () => {
      const order = v.object({ items: v.array(v.object({ qty: v.int(), gift: v.boolean() })) });
      assertEquals(decode(order, "items.4294967296.qty=3&items[2][qty]=2&items[2].gift=on"), {
        items: [{ qty: 2, gift: true }, { qty: 3, gift: false }],
      });
    });

    it("drops an optional group that is blank throughout", () => {
      const address = v.object({ street: v.string().min(1) });
      const order = v.object({ ship: address.optional(), bill: address.nullable() });
      assertEquals(decode(order, "ship.street=&bill.street="), { bill: null });
    });

    it("follows tuples, records, literals, unions and recursion", () => {
      const node: s.Schema<unknown> = v.object({
        n: v.int(),
        next: v.lazy(() => node).optional(),
      });
      const all = v.object({
        pair: v.tuple([v.string(), v.int()]),
        scores: v.record(v.string(), v.int()),
        stars: v.union([v.literal(1), v.literal(2)]),
        code: v.union([v.number(), v.string()]),
        pay: v.discriminatedUnion("by", [
          v.object({ by: v.literal("card"), ref: v.string() }),
          v.object({ by: v.literal("cash"), ref: v.int(), exact: v.boolean() }),
        ]),
        node,
      });
      const text = "pair=1&pair=2&scores.2031=5&stars=2&code=007&pay.by=cash&pay.ref=3&node.n=1" +
        "&node.next.n=2";
      assertEquals(decode(all, text), {
        pair: ["1", 2],
        scores: { 2031: 5 },
        stars: 2,
        code: "007",
        pay: { by: "cash", ref: 3, exact: false },
        node: { n: 1, next: { n: 2 } },
      });
    });

    it("gives back any value that was written out as a form's text", async () => {
      const schema = v.object({
        text: v.string(),
        big: v.bigint(),
        rows: v.array(v.object({ n: v.number(), on: v.boolean(), at: v.date() })),
      });
      const [min, max] = [new Date("0001-01-01"), new Date("9999-12-31")];
      const values = fc.record({
        text: fc.string(),
        big: fc.bigInt(),
        rows: fc.array(fc.record({
          n: fc.integer().map((n) => n / 8),
          on: fc.boolean(),
          at: fc.date({ min, max, noInvalidDate: true }),
        })),
      });
      const shape = shapeOf(schema, "input");
      const property = fc.property(values, (value) => {
        const entries = flatten(value, () => true).map(([name, leaf]) =>
          [name, leaf instanceof Date ? leaf.toISOString() : String(leaf)] as const
        );
        assertEquals(decodeForm(entries.reverse(), shape), structuredClone(value));
      });
      await fc.assert(property, { seed: 11 });
    });
  });
}

describe("decoding any form", () => {
  it("keeps text without a schema, with arrays for repeats and indexes", () => {
    assertEquals(decodeForm(new URLSearchParams("a=1&b=&c=1&c=2&d.0.e=x")), {
      a: "1",
      b: "",
      c: ["1", "2"],
      d: [{ e: "x" }],
    });
  });

  it("gives a textarea the same line breaks whether a browser or a script sent it", () => {
    assertEquals(decodeForm([["note", "a\r\nb\nc"]]), { note: "a\nb\nc" });
  });

  it("takes __proto__ and constructor for ordinary names", () => {
    const decoded = decode(s.object({}), "__proto__.admin=1&constructor.prototype.admin=1");
    assertEquals(Object.keys(decoded), ["__proto__", "constructor"]);
    assert(!("admin" in decoded) && !("admin" in {}));
  });

  it("refuses a name that nests too deeply", () => {
    assertThrows(() => decodeForm([["a.".repeat(100_000), ""]]), RangeError, "32 deep");
  });

  it("ends on a schema that requires itself", () => {
    const self = { $ref: "#" };
    const shape = { type: "object", properties: { a: self, b: self }, required: ["a", "b"] };
    assertEquals(Object.keys(decodeForm([], shape)), ["a", "b"]);
  });

  it("never throws on names and text that do not fit the schema", async () => {
    const shape = shapeOf(s.object({ a: s.array(s.object({ b: s.date() })), b: s.int() }), "input");
    const step = fc.constantFrom("a", "b", "0", "1", "", "length", "__proto__", "[0]", "[]");
    const name = fc.array(step, { minLength: 1, maxLength: 4 }).map((steps) => steps.join("."));
    const property = fc.property(fc.array(fc.tuple(name, fc.string())), (entries) => {
      assertEquals(Object.getPrototypeOf(decodeForm(entries, shape)), Object.prototype);
    });
    await fc.assert(property, { seed: 11, numRuns: 300 });
  });
});
