import { describe, it } from "node:test";
import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { ParseError, s } from "@weft/schema";
import { accepts, faults, issuesOf, outline, refuses } from "./expect.ts";

interface Folder {
  name: string;
  folders: Folder[];
}

const folder: s.Schema<Folder> = s.object({
  name: s.string(),
  folders: s.lazy(() => s.array(folder)),
});
const nested: s.Schema = s.lazy(() => s.array(nested));

function wrapped(levels: number, core: unknown, wrap = (inner: unknown): unknown => [inner]) {
  for (let level = 0; level < levels; level++) core = wrap(core);
  return core;
}

describe("recursion", () => {
  it("follows a schema into itself", () => {
    const tree = (name: unknown) => ({ name: "a", folders: [{ name, folders: [] }] });
    accepts(folder, tree("b"));
    assertEquals(faults(folder, tree(1)), ["folders.0.name: invalid_type"]);
  });

  it("allows 256 levels, and fails beyond them", async () => {
    assert(nested.safeParse(wrapped(255, [])).success);
    assertEquals(faults(nested, wrapped(256, [])), [": too_deep"]);
    const abyss = wrapped(100_000, []);
    assertEquals(faults(nested, abyss), [": too_deep"]);
    assertThrows(() => nested.parse(abyss), ParseError, "256 levels");
    assertEquals(outline((await nested.safeParseAsync(abyss)).error?.issues), [": too_deep"]);
  });

  it("has stack to spare at the limit, with many wrappers on each level", () => {
    const node: s.Schema = s.lazy(() =>
      s.union([s.null(), s.record(s.string(), s.array(node.nullable().optional()).min(0))])
        .refine(() => true).transform((value) => value)
    );
    assert(node.safeParse(wrapped(255, {}, (inner) => ({ a: [inner] }))).success);
  });

  it("fails on a cycle, even one that branches or sits under a catch", async () => {
    const loop: unknown[] = [];
    loop.push(loop, loop);
    const forgiving: s.Schema = s.lazy(() => s.array(forgiving).catch([]));
    assertEquals([faults(nested, loop), faults(forgiving, loop)], [[": too_deep"], [": too_deep"]]);
    const waiting: s.Schema = s.lazy(() =>
      s.preprocess((value) => Promise.resolve(value), s.array(waiting))
    );
    assertEquals(outline((await waiting.safeParseAsync(loop)).error?.issues), [": too_deep"]);
  });

  it("does not look inside what the schema does not describe", () => {
    const abyss = wrapped(100_000, []);
    assertStrictEquals(s.object({ a: s.unknown() }).parse({ a: abyss }).a, abyss);
    refuses(s.array(s.string()), abyss);
  });
});

describe("work in proportion to the input", () => {
  it("parses each object once when a recursive union backtracks", () => {
    let visits = 0;
    const option = (tag: string) => s.object({ inner: expression, tag: s.literal(tag) });
    const expression: s.Schema = s.lazy(() =>
      s.preprocess((value) => (visits++, value), s.union([option("a"), option("b"), s.null()]))
    );
    assert(expression.safeParse(wrapped(100, null, (inner) => ({ inner, tag: "b" }))).success);
    assert(visits <= 102);
    const issues = issuesOf(expression, wrapped(100, 0, (inner) => ({ inner, tag: "b" })));
    assert(issues.length === 1 && JSON.stringify(issues).length < 2000);
  });

  it("parses a shared part once, sync or async", async () => {
    const share = (inner: unknown) => [inner, inner];
    const waiting: s.Schema = s.lazy(() => s.array(waiting).refine(() => Promise.resolve(true)));
    const twin: s.Schema = s.lazy(() => s.array(twin));
    assert(nested.safeParse(wrapped(100, [], share)).success);
    assert(s.intersection(nested, twin).safeParse(wrapped(100, [], share)).success);
    assert((await waiting.safeParseAsync(wrapped(100, [], share))).success);
    assert(issuesOf(nested, wrapped(100, 1, share)).length < 100 * 100);
  });

  it("reports a shared part's issues at each of its places", () => {
    const part = [[1]];
    const both = s.tuple([nested.catch([]), nested, s.object({ a: nested })]);
    assertEquals(faults(both, [part, part, { a: part }]), [
      "1.0.0: invalid_type",
      "2.a.0.0: invalid_type",
    ]);
  });

  it("bounds the paths of many deep issues", () => {
    assertEquals(issuesOf(nested, wrapped(200, Array(1000).fill(1))).length, 1000);
    const issues = issuesOf(nested, wrapped(200, Array(20_000).fill(1)));
    assertEquals([issues.length, issues[0]!.path.length], [10, 201]);
  });

  it("collects a hundred thousand shallow issues, through a union too", () => {
    const list = s.array(s.string().min(1)).or(s.null());
    assertEquals(issuesOf(list, Array(100_000).fill("")).length, 100_000);
  });

  it("refuses an array that is mostly holes", () => {
    const hollow = new Array(2 ** 32 - 1);
    assertEquals(issuesOf(s.array(s.unknown()), hollow)[0]!.received, "sparse array");
    refuses(s.tuple([s.any()]), hollow);
    assertEquals(s.array(s.unknown()).parse(new Array(2)), [undefined, undefined]);
  });
});

describe("input that throws", () => {
  it("fails on a getter, a revoked proxy or a fake date", () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const trap = Object.defineProperty({}, "name", { get: () => assert(false) });
    assertEquals(faults(folder, trap), [": exception"]);
    assertEquals(faults(folder, proxy), [": exception"]);
    assertEquals(s.date().safeParse(Object.create(Date.prototype)).success, false);
  });

  it("keeps what a callback threw out of the issues, and lets it through parse", () => {
    const json = s.string().transform((text) => JSON.parse(text));
    const { error } = json.safeParse("{secret");
    assert(error!.cause instanceof SyntaxError && !error!.message.includes("secret"));
    assertThrows(() => json.parse("{"), SyntaxError);
  });
});
