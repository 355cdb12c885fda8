import { describe, it } from "node:test";
import { assert, assertEquals, assertThrows } from "@std/assert";
import { s, SchemaRegistry, toJSONSchema } from "@weft/schema";
import { Ajv } from "ajv";
import * as z from "zod";
import { compile } from "./ajv.ts";
import { faults, issuesOf, outline } from "./expect.ts";

const target = "draft-2020-12";

describe("toJSONSchema", () => {
  it("writes an object with nothing to spare", () => {
    assertEquals(
      toJSONSchema(s.object({ title: s.string().min(1), pages: s.number().int().min(0) })),
      {
        type: "object",
        properties: {
          title: { type: "string", minLength: 1 },
          pages: { type: "integer", minimum: 0 },
        },
        required: ["title", "pages"],
      },
    );
  });

  it("describes a row's timestamp, defaulted bigint and optional field as they are sent", () => {
    const row = s.object({
      at: s.date(),
      views: s.bigint().default(2n ** 63n - 1n),
      note: s.string().optional(),
    });
    const input = toJSONSchema(row, { io: "input" });
    const output = toJSONSchema(row, { io: "output" });
    assertEquals([input.required, output.required], [["at"], ["at", "views"]]);
    assertEquals(input.properties!.views!.default, "9223372036854775807");
    const sent = JSON.stringify(
      row.parse({ at: new Date() }),
      (_, value) => typeof value === "bigint" ? `${value}` : value,
    );
    assert(compile(output)(JSON.parse(sent)));
    assert(!compile(output)({ at: "today", views: "1" }));
  });

  it("lets three fox emoji through a maximum of three", () => {
    const check = compile(toJSONSchema(s.string().max(3)));
    assertEquals([check("🦊🦊🦊"), check("🦊🦊🦊🦊")], [true, false]);
  });

  it("has separate forms for the two ends of a pipe", () => {
    const length = s.string().transform((text) => text.length);
    assertEquals(toJSONSchema(length, { io: "input" }), { type: "string" });
    assertEquals(toJSONSchema(length.pipe(s.int())), { type: "integer" });
    assertThrows(() => toJSONSchema(length), TypeError, "transform");
    assertEquals(toJSONSchema(length, { unrepresentable: "any" }), {});
  });

  it("keeps both of two patterns, and omits one that needs its flags", () => {
    const check = compile(toJSONSchema(s.string().startsWith("a.").endsWith("z").regex(/B/i)));
    assertEquals(["a.bz", "axbz", "a.b"].map((text) => check(text)), [true, false, false]);
  });

  it("carries metadata, but not the result of a default function", () => {
    const id = s.string().default(() => "random").describe("An id").meta({ examples: ["a"] });
    assertEquals(toJSONSchema(id), { type: "string", description: "An id", examples: ["a"] });
  });

  it("gives each caller a copy of the cached document", () => {
    let conversions = 0;
    const schema = s.int().meta({ examples: [{ toJSON: () => ++conversions }] });
    toJSONSchema(schema).type = "spoiled";
    assertEquals(toJSONSchema(schema), { type: "integer", examples: [1] });
  });

  it("refuses an unknown side or dialect", () => {
    assertThrows(() => toJSONSchema(s.int(), { io: "both" as never }), TypeError, "both");
    assertThrows(() => toJSONSchema(s.int(), { target: "openapi-3.0" }), TypeError, "openapi-3.0");
  });
});

describe("references", () => {
  const tree: s.Schema = s.object({ children: s.lazy(() => s.array(tree)) });

  it("points a recursive root at itself, and defines an inner one once", () => {
    assertEquals(toJSONSchema(tree).properties!.children, { type: "array", items: { $ref: "#" } });
    const forest = toJSONSchema(s.object({ a: tree, b: tree }));
    assertEquals(forest.properties, {
      a: { $ref: "#/$defs/schema" },
      b: { $ref: "#/$defs/schema" },
    });
    const leaf = { children: [] };
    assert(compile(forest)({ a: { children: [leaf] }, b: leaf }));
    assert(!compile(forest)({ a: { children: [{}] }, b: leaf }));
  });

  it("refers to registered schemas by name", () => {
    const user = s.object({ id: s.int() });
    const registry = new SchemaRegistry().register("User", user);
    const $defs = { User: toJSONSchema(user) };
    const expected = { type: "array", items: { $ref: "#/$defs/User" }, $defs };
    assertEquals(toJSONSchema(s.array(registry.ref("User"))), expected);
    assertEquals(toJSONSchema(s.array(user), { registry }), expected);
  });

  it("keeps odd names, and equal names from two registries, apart", () => {
    const refs = ["a/b ~c", "a/b ~c", "__proto__"].map((name, index) =>
      new SchemaRegistry().register(name, s.literal(index)).ref(name)
    );
    const document = toJSONSchema(s.tuple(refs));
    assertEquals(Object.keys(document.$defs!), ["a/b ~c", "a/b ~c2", "__proto__"]);
    assertEquals([compile(document)([0, 1, 2]), compile(document)([0, 0, 2])], [true, false]);
  });

  it("writes draft-07 on request", () => {
    const check = new Ajv().compile(toJSONSchema(s.tuple([s.int(), tree]), { target: "draft-07" }));
    assertEquals([check([1, { children: [] }]), check([1, {}]), check([1])], [true, false, false]);
  });
});

describe("Standard Schema", () => {
  it("answers at once unless a callback is async", async () => {
    const { validate, version, vendor } = s.object({ a: s.int() })["~standard"];
    assertEquals([version, vendor, validate({ a: 1 })], [1, "weft", { value: { a: 1 } }]);
    assertEquals(outline((validate({}) as { issues: [] }).issues), ["a: invalid_type"]);
    const later = s.int().transform((number) => Promise.resolve(-number))["~standard"].validate(1);
    assert(later instanceof Promise);
    assertEquals(await later, { value: -1 });
  });

  it("can be read before a lazy schema is defined", () => {
    const { validate } = s.lazy(() => later).optional()["~standard"];
    const later = s.int();
    assertEquals(validate(1), { value: 1 });
  });

  it("marks the types that JSON lacks, and then throws for nothing", () => {
    const schema = s.object({
      date: s.coerce.date(),
      bigint: s.literal(1n),
      file: s.file(),
      map: s.map(s.string(), s.int()),
      set: s.set(s.int()),
      other: s.symbol(),
    });
    const { output } = schema["~standard"].jsonSchema;
    const { properties } = output({ target, libraryOptions: { native: true, override() {} } });
    for (const [key, node] of Object.entries(properties as s.JSONSchema[])) {
      assertEquals(node["x-native"], key === "other" ? undefined : key);
    }
    assertThrows(() => output({ target }), TypeError, "symbol");
    assert(!("x-native" in toJSONSchema(s.date())));
  });

  it("embeds another library's schema, with its issues and its async checks", async () => {
    const schema = s.object({ tags: s.fromStandard(z.array(z.string().trim().min(1, "Blank"))) });
    assertEquals(schema.parse({ tags: [" a"] }), { tags: ["a"] });
    assertEquals(issuesOf(schema, { tags: ["a", " "] }), [{
      code: "custom",
      path: ["tags", 1],
      message: "Blank",
    }]);
    const later = s.fromStandard(z.number().refine((number) => Promise.resolve(number > 0)));
    assertEquals([await later.parseAsync(1), faults(later, 1)], [1, [": async"]]);
    assertThrows(() => s.fromStandard({} as never), TypeError, "Standard Schema");
  });

  it("moves another library's references into the outer document", () => {
    const chain: z.ZodType = z.object({ next: z.lazy(() => chain).nullable() });
    const schema = s.object({ a: s.fromStandard(chain), b: s.fromStandard(z.string().optional()) });
    const check = compile(toJSONSchema(schema));
    assertEquals([check({ a: { next: { next: null } } }), check({ a: { next: {} } })], [
      true,
      false,
    ]);
    assertEquals(toJSONSchema(schema).properties!.b, { type: "string" });
  });
});

it("keeps a default out of the input form if it is the output of a pipe", () => {
  const length = s.string().transform((text) => text.length).pipe(s.number());
  const schema = s.object({
    one: length.default(3),
    many: s.array(length).default([3]),
    plain: s.string().default("a"),
  });
  const defaults = (io: "input" | "output") =>
    Object.values(toJSONSchema(schema, { io }).properties!).map((node) => node.default);
  assertEquals(defaults("input"), [undefined, undefined, "a"]);
  assertEquals(defaults("output"), [3, [3], "a"]);
});
