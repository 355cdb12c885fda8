import { describe, it } from "node:test";
import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { s } from "@weft/schema";
import { accepts, faults, issuesOf, messages, outline, refuses } from "./expect.ts";

describe("arrays and tuples", () => {
  it("checks each item and the length together", () => {
    const list = s.array(s.number()).min(2).max(3);
    accepts(list, [1, 2], [1, 2, 3]);
    assertEquals(faults(list, ["a"]), ["0: invalid_type", ": too_small"]);
    assertEquals(faults(list, "a"), [": invalid_type"]);
    refuses(s.int().array().length(1), [], [1, 2]);
    refuses(s.int().array().nonempty(), []);
    accepts(list.element, 1);
  });

  it("checks a tuple by position", () => {
    const pair = s.tuple([s.string(), s.number()]);
    accepts(pair, ["a", 1]);
    assertEquals(faults(pair, [1, "a"]), ["0: invalid_type", "1: invalid_type"]);
    assertEquals([faults(pair, ["a"]), faults(pair, ["a", 1, 2])], [[": too_small"], [
      ": too_big",
    ]]);
  });

  it("lets a tuple end in optional items, defaults or a bounded rest", () => {
    accepts(s.tuple([s.int(), s.int().optional()]), [1], [1, 2]);
    assertEquals(s.tuple([s.int().optional(), s.int().default(2)]).parse([]), [undefined, 2]);
    const command = s.tuple([s.string()]).rest(s.int()).min(2).max(3);
    accepts(command, ["go", 1], ["go", 1, 2]);
    refuses(command, ["go"], ["go", 1, 2, 3], ["go", "1"]);
    accepts(s.tuple([s.string()], s.int()).length(2), ["go", 1]);
  });
});

describe("maps and sets", () => {
  it("parses keys, values and members into a new collection", () => {
    const upper = s.string().toUpperCase();
    assertEquals(s.map(upper, s.int()).parse(new Map([["a", 1]])), new Map([["A", 1]]));
    assertEquals(s.set(upper).parse(new Set(["a", "A"])), new Set(["A"]));
    refuses(s.map(upper, s.int()), {}, [["a", 1]]);
    refuses(s.set(upper), ["a"]);
  });

  it("files an issue under the key, or the position", () => {
    const input = new Map<unknown, unknown>([["a", "x"], [{}, 1]]);
    assertEquals(faults(s.map(s.string(), s.int()), input), ["a: invalid_type", "1: invalid_type"]);
    assertEquals(faults(s.set(s.int()).min(3), new Set([1, "x"])), [
      "1: invalid_type",
      ": too_small",
    ]);
    refuses(s.map(s.any(), s.any()).nonempty(), new Map());
    refuses(s.set(s.any()).max(1), new Set([1, 2]));
    accepts(s.set(s.any()).size(1), new Set([1]));
  });
});

describe("unions", () => {
  it("gives the output of the first option that matches", () => {
    const state = s.union([s.literal("open"), s.literal("shut")]);
    accepts(state, "open", "shut");
    refuses(state, "ajar");
    assertEquals(state.options.length, 2);
    assertEquals(s.coerce.number().or(s.string()).parse("1"), 1);
  });

  it("reports the one option that has the right type, or else all of them", () => {
    const field = s.object({ id: s.union([s.uuid(), s.object({ n: s.int() })]) });
    assertEquals(faults(field, { id: "x" }), ["id: invalid_format"]);
    const [issue] = issuesOf(field, { id: { n: "1" } });
    assertEquals(outline([issue!]), ["id: invalid_union"]);
    assertEquals(issue!.errors!.map(outline), [[": invalid_type"], ["n: invalid_type"]]);
  });

  const text = s.object({ kind: s.literal("text"), body: s.string() });
  const media = s.object({
    kind: s.enum(["image", "video"]),
    url: s.url(),
    alt: s.string().optional(),
  });
  const post = s.discriminatedUnion("kind", [text, media]);

  it("picks an option by its discriminator", () => {
    accepts(post, { kind: "text", body: "" }, { kind: "video", url: "https://a.co" });
    assertEquals(faults(post, { kind: "image", url: "x" }), ["url: invalid_format"]);
    assertEquals(faults(post, { kind: "constructor" }), ["kind: invalid_union"]);
    assertEquals(messages(post, {}), ['Expected one of "text", "image", "video"']);
    refuses(post, null, []);
  });

  it("finds discriminators in nested unions, lazy options and defaults", () => {
    const poll = s.object({ kind: s.literal("poll").default("poll") });
    const any = s.discriminatedUnion("kind", [post, s.lazy(() => poll)]);
    accepts(any, { kind: "text", body: "" });
    assertEquals(any.parse({}), { kind: "poll" });
  });

  it("says what is wrong with options that cannot be told apart", () => {
    assertThrows(() => s.discriminatedUnion("kind", [text, text]).parse({}), TypeError, "twice");
    assertThrows(() => s.discriminatedUnion("body", [text]).parse({}), TypeError, "option 0");
    assertThrows(() => s.union([text, undefined as never]), TypeError, "received undefined");
    assertThrows(() => s.union(text as never), TypeError, "must be an array");
    assertThrows(() => text.or(undefined as never), TypeError, "must be a schema");
  });
});

describe("intersections", () => {
  const id = s.object({ id: s.string(), meta: s.object({ a: s.int() }).optional() });
  const name = s.object({ name: s.string(), meta: s.object({ b: s.int() }).optional() });

  it("merges both outputs at every depth, and collects both sides' issues", () => {
    accepts(s.intersection(id, name), { id: "1", name: "a", meta: { a: 1, b: 2 } });
    assertEquals(faults(s.intersection(id, name), {}), ["id: invalid_type", "name: invalid_type"]);
    accepts(s.intersection(s.set(s.int()), s.set(s.number())), new Set([1]));
  });

  it("refuses only the keys that both strict sides refuse", () => {
    const both = s.intersection(id.strict(), name.strict());
    accepts(both, { id: "1", name: "a" });
    assertEquals(issuesOf(both, { id: "1", name: "a", x: 1 }).map(({ keys }) => keys), [["x"]]);
  });

  it("fails where the outputs disagree", () => {
    const both = s.intersection(id, s.object({ id: s.string().trim() }));
    assertEquals(faults(both, { id: " 1" }), ["id: invalid_intersection"]);
  });
});

describe("the registry", () => {
  it("hands back what was registered, and the fields of a reference", () => {
    const registry = new s.SchemaRegistry();
    const author = s.object({ id: s.string().uuid(), name: s.string() });
    registry.register("Author", author);
    registry.register("Book", s.object({ authorId: registry.ref("Author").shape.id }));
    assertStrictEquals(registry.get("Author"), author);
    assertEquals(faults(registry.get("Book"), { authorId: "x" }), ["authorId: invalid_format"]);
    assertEquals([registry.has("Book"), registry.has("toString")], [true, false]);
  });

  it("resolves a reference to a schema that is registered later", () => {
    const registry = new s.SchemaRegistry();
    registry.register("Link", s.object({ next: registry.ref("Link").nullable() }));
    assertEquals(faults(registry.get("Link"), { next: { next: 1 } }), ["next.next: invalid_type"]);
  });

  it("names what is missing or taken", () => {
    const registry = new s.SchemaRegistry().register("Id", s.int());
    assertThrows(() => registry.get("Nope"), RangeError, '"Nope"');
    assertThrows(() => registry.ref("Nope").parse(1), RangeError, '"Nope"');
    assertThrows(() => registry.register("Id", s.int()), RangeError, '"Id"');
    assertThrows(() => registry.ref("Id").shape, TypeError, "object schema");
  });
});

it("lets several options of a discriminated union give their tag a default", () => {
  const option = (tag: string) => s.object({ tag: s.literal(tag).default(tag) });
  const both = s.discriminatedUnion("tag", [option("a"), option("b")]);
  assertEquals(both.parse({ tag: "b" }), { tag: "b" });
  assertEquals(both.safeParse({}).error?.message, 'tag: Expected one of "a", "b"');
  const one = s.discriminatedUnion("tag", [s.object({ tag: s.literal("a") }), option("b")]);
  assertEquals(one.parse({}), { tag: "b" });
});
