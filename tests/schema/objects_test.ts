import { describe, it } from "node:test";
import { assert, assertEquals, assertNotStrictEquals, assertThrows } from "@std/assert";
import { s } from "@weft/schema";
import { accepts, faults, issuesOf, refuses } from "./expect.ts";

const chore = s.object({
  title: s.string().min(1),
  urgent: s.boolean().default(false),
  note: s.string().optional(),
});

describe("objects", () => {
  it("returns a new object of the known keys, whatever their order", () => {
    const input = { title: "Sweep", urgent: true };
    assertNotStrictEquals(chore.parse(input), input);
    assertEquals(chore.parse({ extra: 1, urgent: true, title: "Sweep" }), input);
    assertEquals(chore.parse({ ...input, [Symbol()]: 1, extra: 1 }), input);
    refuses(chore, null, [], "chore");
  });

  it("keeps a missing key apart from one that is undefined", () => {
    assertEquals(Object.keys(chore.parse({ title: "a" })), ["title", "urgent"]);
    assertEquals(Object.keys(chore.parse({ note: undefined, title: "a" })).at(-1), "note");
    accepts(s.object({ a: s.string().or(s.undefined()), b: s.unknown() }), {});
  });

  it("reads a class's getters, once each", () => {
    let reads = 0;
    class Chore {
      get title() {
        return `read ${++reads}`;
      }
    }
    assertEquals(chore.parse(new Chore()).title, "read 1");
  });

  it("refuses, keeps or checks unknown keys on request", () => {
    const input = { title: "a", urgent: true, x: 1, y: "2" };
    assertEquals(issuesOf(chore.strict(), input)[0]!.keys, ["x", "y"]);
    accepts(chore.passthrough(), input);
    assertEquals(faults(chore.catchall(s.number()), input), ["y: invalid_type"]);
    assertEquals(chore.strict().strip().parse(input), { title: "a", urgent: true });
    refuses(s.strictObject({}), input);
    accepts(s.looseObject({}), input);
  });

  it("extends, merges, picks and omits", () => {
    const keys = (schema: { shape: object }) => Object.keys(schema.shape).join();
    assertEquals(keys(chore.extend({ due: s.date() })), "title,urgent,note,due");
    assertEquals(chore.extend({ title: s.int() }).parse({ title: 1 }).title, 1);
    assertEquals(keys(chore.pick({ note: true })), "note");
    assertEquals(keys(chore.omit({ note: true })), "title,urgent");
    refuses(chore.strict().pick({ title: true }), { title: "a", note: "b" });
    refuses(chore.merge(s.strictObject({ id: s.int() })), { title: "a", id: 1, x: 1 });
    assertEquals(keys(chore), "title,urgent,note");
    assertThrows(() => chore.pick({ titel: true } as never), TypeError, '"titel"');
  });

  it("leaves urgent alone when a patch has only the title", () => {
    assertEquals(chore.partial().parse({ title: "Mop" }), { title: "Mop" });
    assertEquals(chore.partial().partial().parse({}), {});
    assertEquals(chore.partial().shape.urgent.optional().parse(undefined), undefined);
    assertEquals(s.toJSONSchema(chore.partial()).properties!.urgent, { type: "boolean" });
    refuses(chore.partial(), { title: "" });
  });

  it("makes only the chosen keys optional or required", () => {
    assertEquals(chore.partial({ title: true }).parse({}), { urgent: false });
    assertEquals(faults(chore.required(), { title: "a" }), ["note: invalid_type"]);
    assertEquals(faults(chore.partial().required({ urgent: true }), {}), ["urgent: invalid_type"]);
  });

  it("never drops a refinement in silence", () => {
    const noted = chore.refine((value) => value.note);
    for (const derived of [noted.extend({}), noted.strict(), s.object({}).merge(noted)]) {
      assertEquals(faults(derived, { title: "a" }), [": custom"]);
    }
    assertThrows(() => noted.partial(), TypeError, "before any refinement");
    assertThrows(() => noted.omit({ note: true }), TypeError, "before any refinement");
  });

  it("names a field that is not a schema, and ignores later changes to the shape", () => {
    assertThrows(() => s.object({ name: s.string as never }), TypeError, "name must be a schema");
    assertThrows(() => chore.catchall(s.string as never), TypeError, "must be a schema");
    assertThrows(() => chore.merge(chore.shape as never), TypeError, "must be a schema");
    const shape: Record<string, s.Schema> = {};
    const empty = s.object(shape);
    shape.late = s.string();
    accepts(empty, {});
  });

  it("lets no __proto__ key reach a prototype", () => {
    const input = JSON.parse('{"__proto__": {"admin": true}, "a": {}}');
    const renamed = s.record(s.string().transform(() => "__proto__"), s.unknown());
    const schemas = [
      s.looseObject({}),
      s.record(s.unknown()),
      s.record(s.string(), s.unknown()),
      renamed,
      s.intersection(s.unknown(), s.object({})),
      s.object({ ["__proto__"]: s.unknown() }),
    ];
    for (const schema of schemas) {
      assert(Object.getPrototypeOf(schema.parse(input)) === Object.prototype);
    }
    assertEquals(Object.keys(s.record(s.unknown()).parse(input)), ["a"]);
    assertEquals(faults(s.strictObject({ a: s.any() }), input), [": unrecognized_keys"]);
  });

  it("does not mistake what every object inherits for a field", () => {
    const car = s.object({ constructor: s.string().optional(), toString: s.int().default(1) });
    assertEquals(Object.entries(car.parse({})), [["toString", 1]]);
    assertEquals(car.parse({ constructor: "Lotus" }).constructor, "Lotus");
  });
});

describe("records", () => {
  it("checks the values of a plain object", () => {
    accepts(s.record(s.string()), {}, { a: "b" });
    assertEquals(faults(s.record(s.string()), { a: 1, b: 2 }), [
      "a: invalid_type",
      "b: invalid_type",
    ]);
    refuses(s.record(s.any()), [], new Map(), new Date(), null);
  });

  it("checks and changes keys", () => {
    const [issue] = issuesOf(s.record(s.uuid(), s.int()), { x: 1 });
    assertEquals([issue!.code, issue!.path, issue!.issues![0]!.format], [
      "invalid_key",
      ["x"],
      "uuid",
    ]);
    assertEquals(s.record(s.string().toUpperCase(), s.int()).parse({ a: 1 }), { A: 1 });
    accepts(s.record(s.int().min(1), s.string()), { 1: "a" });
    refuses(s.record(s.int().min(1), s.string()), { 0: "a" }, { "01": "a" }, { x: "a" });
  });

  it("needs every key of an enum, unless it is partial", () => {
    const day = s.enum(["sat", "sun"]);
    assertEquals(faults(s.record(day, s.int()), { sat: 1, mon: 1 }), [
      "sun: invalid_type",
      ": unrecognized_keys",
    ]);
    accepts(s.partialRecord(day, s.int()), { sat: 1 });
    refuses(s.partialRecord(day, s.int()), { mon: 1 });
  });

  it("says that a Map or an instance is not a plain object", () => {
    const { error } = s.record(s.string()).safeParse(new Map());
    assertEquals(error?.message, "Expected plain object, received object");
  });

  it("runs the refinements and fallbacks of listed keys", () => {
    const key = s.union([s.literal("a").refine(() => false), s.literal("b")]);
    assertEquals(faults(s.record(key, s.int()), { a: 1, b: 2 }), ["a: invalid_key"]);
    assertEquals(
      s.record(s.enum(["a", "b"]).catch("a"), s.int()).parse({ z: 1 }),
      { a: 1 } as never,
    );
  });
});
