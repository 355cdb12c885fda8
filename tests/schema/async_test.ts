import { describe, it } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { ParseError, s } from "@weft/schema";
import { faults, outline } from "./expect.ts";

const sleep = (ms = 0) => new Promise((resolve) => setTimeout(resolve, ms));
const free = s.string().refine((name) => Promise.resolve(name !== "root"), "Taken");
const doubled = s.int().transform((number) => Promise.resolve(number * 2));

describe("async parsing", () => {
  it("waits for refinements and transforms", async () => {
    const schema = s.object({ name: free, n: doubled });
    assertEquals(await schema.parseAsync({ name: "ada", n: 1 }), { name: "ada", n: 2 });
    await assertRejects(() => schema.parseAsync({ name: "root", n: 1 }), ParseError, "name: Taken");
  });

  it("runs fields side by side, each callback once", async () => {
    let started = 0;
    let release: (value: true) => void;
    const gate = new Promise((resolve) => release = resolve);
    const gated = s.int().refine(() => {
      if (++started === 3) release(true);
      return gate;
    });
    assertEquals(await s.array(gated).parseAsync([1, 2, 3]), [1, 2, 3]);
    assertEquals(started, 3);
  });

  it("keeps issues in the schema's order, whichever finishes first", async () => {
    const slow = s.int().superRefine(async (ms, context) => {
      await sleep(ms);
      context.addIssue({ path: ["x", "y"] });
    });
    const { error } = await s.object({ list: s.array(slow) }).safeParseAsync({ list: [9, "a", 0] });
    assertEquals(outline(error?.issues), [
      "list.0.x.y: custom",
      "list.1: invalid_type",
      "list.2.x.y: custom",
    ]);
  });

  it("puts each settled value in its place in every container", async () => {
    const key = s.string().transform((text) => Promise.resolve(text + text));
    const cases: [s.Schema, unknown, unknown][] = [
      [s.tuple([doubled], doubled), [1, 2], [2, 4]],
      [s.record(doubled), { a: 1 }, { a: 2 }],
      [s.record(key, doubled), { a: 1 }, { aa: 2 }],
      [s.object({}).catchall(doubled), { a: 1 }, { a: 2 }],
      [s.set(doubled), new Set([1]), new Set([2])],
      [s.map(key, doubled), new Map([["a", 1]]), new Map([["aa", 2]])],
      [s.union([free, s.string().toUpperCase()]), "root", "ROOT"],
      [s.intersection(s.object({ a: doubled }), s.object({ b: doubled })), { a: 1, b: 2 }, {
        a: 2,
        b: 4,
      }],
      [free.catch("guest"), "root", "guest"],
      [s.array(doubled).transform(([first]) => first).pipe(doubled), [1], 4],
      [s.object({ a: s.string().optional().refine(() => Promise.resolve(true)) }), {}, {}],
      [s.preprocess((value) => Promise.resolve(Number(value)), doubled), "2", 4],
    ];
    for (const [schema, input, output] of cases) {
      assertEquals(await schema.parseAsync(input), output);
    }
  });

  it("waits for a thenable that is not a Promise", async () => {
    const lookup = s.int().refine(() => ({
      then: (resolve: (ok: boolean) => void) => resolve(false),
    }));
    assertEquals((await lookup.safeParseAsync(1)).success, false);
  });

  it("fails a sync parse, and no union or catch hides that", () => {
    assertThrows(() => free.parse("ada"), ParseError, "use parseAsync");
    assertEquals(faults(free.or(s.string()).catch(""), "ada"), [": async"]);
  });

  it("passes on the first rejection, and leaves no other unhandled", async () => {
    const outage = new Error("connection refused");
    const list = s.array(s.int().refine((ms) => sleep(ms).then(() => Promise.reject(outage))));
    assertStrictEquals(await assertRejects(() => list.parseAsync([5, 0, 1])), outage);
    const { error } = await list.safeParseAsync([0, 1]);
    assertEquals([outline(error!.issues), error!.cause], [[": exception"], outage]);
    assertEquals(faults(list, [0]), [": async"]);
    await sleep(20);
  });
});
