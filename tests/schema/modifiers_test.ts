import { describe, it } from "node:test";
import { assertEquals, assertNotStrictEquals } from "@std/assert";
import { s } from "@weft/schema";
import { accepts, faults, issuesOf, messages, refuses } from "./expect.ts";

describe("missing values", () => {
  it("allows undefined, null or both", () => {
    accepts(s.string().optional(), undefined, "a");
    refuses(s.string().optional(), null);
    accepts(s.string().nullable(), null, "a");
    refuses(s.string().nullable(), undefined);
    accepts(s.string().nullish(), null, undefined);
    refuses(s.string().optional().unwrap(), undefined);
  });

  it("fills in a default for undefined alone", () => {
    const greeting = s.string().default("hi");
    assertEquals([greeting.parse(undefined), greeting.parse("")], ["hi", ""]);
    assertEquals(greeting.optional().parse(undefined), "hi");
    refuses(greeting, null);
    let count = 0;
    const counter = s.int().default(() => ++count);
    assertEquals([counter.parse(undefined), counter.parse(9), counter.parse(undefined)], [1, 9, 2]);
  });

  it("shares no default or fallback between outputs", () => {
    const settings = s.object({ tags: s.array(s.string()), since: s.date() });
    const value = { tags: [], since: new Date(0) };
    for (const schema of [settings.default(value), settings.catch(value)]) {
      schema.parse(undefined).tags.push("mine");
      assertEquals(schema.parse(undefined), { tags: [], since: new Date(0) });
      assertNotStrictEquals(schema.parse(undefined).since, value.since);
    }
  });

  it("falls back on failure, and hides no neighbour's issue", () => {
    assertEquals([s.number().catch(0).parse(42), s.number().catch(0).parse("x")], [42, 0]);
    const told = s.string().catch(({ input, issues, error }) =>
      `${input} ${issues.length} ${error.name}`
    );
    assertEquals(told.parse(7), "7 1 ParseError");
    assertEquals(faults(s.tuple([s.int(), s.int().catch(0)]), ["a", "b"]), ["0: invalid_type"]);
  });
});

describe("transforms", () => {
  it("runs in order, and only on a valid value", () => {
    const shout = s.string().trim().min(1).transform((text) => text.toUpperCase());
    assertEquals(shout.transform((text) => [text]).parse(" hey "), ["HEY"]);
    assertEquals(faults(shout, 1), [": invalid_type"]);
  });

  it("does not show a refinement the value from before a transform that never ran", () => {
    const digits = s.string().min(2).transform(Number).refine((number) => number.toFixed());
    assertEquals(faults(digits, "1"), [": too_small"]);
    assertEquals(faults(s.object({ digits }).refine(() => false), { digits: "1" }), [
      "digits: too_small",
    ]);
  });

  it("can fail with issues of its own", () => {
    const even = s.int().transform((number, context) => {
      if (number % 2 === 0) return number / 2;
      context.addIssue("Odd");
      return s.NEVER;
    });
    assertEquals([even.parse(4), messages(even.refine(() => false), 3)], [2, ["Odd"]]);
  });

  it("pipes and preprocesses", () => {
    const list = s.string().transform((text) => text.split(",")).pipe(s.array(s.coerce.number()));
    assertEquals(list.parse("1,2"), [1, 2]);
    assertEquals(faults(list, "1,x"), ["1: invalid_type"]);
    const blank = s.preprocess((value) => value === "" ? undefined : value, s.email().optional());
    assertEquals(blank.parse(""), undefined);
    refuses(blank, "x");
  });

  it("brands and marks read-only without touching the value", () => {
    accepts(s.string().brand("Name"), "a");
    refuses(s.string().brand<"Name">(), 1);
    accepts(s.object({ tags: s.array(s.string()) }).readonly(), { tags: ["a"] });
  });

  it("keeps a description through later checks", () => {
    const name = s.string().describe("A name").min(1).meta({ title: "Name" });
    assertEquals(name.description, "A name");
    assertEquals(name.meta(), { description: "A name", title: "Name" });
  });
});

describe("refinements", () => {
  it("collects each failure, beside the built-in checks", () => {
    const password = s.string().min(8)
      .refine((text) => /[A-Z]/.test(text), { message: "Needs a capital" })
      .refine((text) => /\d/.test(text), "Needs a digit");
    accepts(password, "Sesame123");
    assertEquals(messages(password, "abc").slice(1), ["Needs a capital", "Needs a digit"]);
    assertEquals(faults(password, 1), [": invalid_type"]);
  });

  const form = s.object({ password: s.string(), again: s.string(), age: s.int().default(0) });

  it("files an added issue under its path", () => {
    const path = ["again"];
    const matching = form.superRefine(({ password, again }, context) => {
      if (password !== again) context.addIssue({ code: "custom", path, message: "Differs" });
    });
    assertEquals(issuesOf(s.array(matching), [{ password: "a", again: "b" }]), [
      { code: "custom", path: [0, "again"], message: "Differs" },
    ]);
    assertEquals(path, ["again"]);
  });

  it("takes a path, params, abort and when", () => {
    const input = { password: "a", again: "b" };
    const never = form.refine(() => false, { path: ["a", 0], params: { n: 1 }, abort: true });
    assertEquals(issuesOf(never.refine(() => false), input), [
      { code: "custom", path: ["a", 0], params: { n: 1 }, message: "Invalid input" },
    ]);
    const eager = form.refine((value) => value.password === value.again, { when: () => true });
    assertEquals(faults(eager, { ...input, age: "x" }), ["age: invalid_type", ": custom"]);
    accepts(s.int().refine(() => false, { when: ({ value }) => value === 1 }), 2);
  });

  it("checks custom types and instances", () => {
    const even = s.custom<number>((value) => typeof value === "number" && value % 2 === 0, "Odd");
    accepts(even, 4);
    assertEquals(messages(even.refine(() => false), 5), ["Odd"]);
    accepts(s.instanceof(URL), new URL("https://a.co"));
    assertEquals(messages(s.instanceof(URL), {}), ["Expected URL, received object"]);
  });
});

describe("custom messages", () => {
  const [text, number, file] = [s.string(), s.number(), new File(["ab"], "a")];
  const cases: [(message: s.Message) => s.Schema, unknown][] = [
    ...[s.string, s.number, s.int, s.boolean, s.bigint, s.date, s.symbol, s.null, s.undefined]
      .concat(s.void as never, s.never as never, s.file as never, Object.values(s.coerce) as never)
      .map((build): [typeof build, unknown] => [build, {}]),
    ...[s.email, s.uuid, s.guid, s.url, s.hostname, s.ipv4, s.ipv6, s.base64, s.base64url, s.hex]
      .concat(s.jwt, s.cuid, s.ulid, s.nanoid, Object.values(s.iso))
      .map((build): [typeof build, unknown] => [build, "?"]),
    [(m) => text.min(2, m), "a"],
    [(m) => text.max(0, m), "a"],
    [(m) => text.length(2, m), "a"],
    [(m) => text.nonempty(m), ""],
    [(m) => text.regex(/b/, m), "a"],
    [(m) => text.startsWith("b", m), "a"],
    [(m) => text.endsWith("b", m), "a"],
    [(m) => text.includes("b", m), "a"],
    [(m) => text.uppercase(m), "a"],
    [(m) => text.lowercase(m), "A"],
    [(m) => text.email(m), "a"],
    [(m) => text.datetime(m), "a"],
    [(m) => number.int(m), 0.5],
    [(m) => number.finite(m), Infinity],
    [(m) => number.positive(m), 0],
    [(m) => number.negative(m), 0],
    [(m) => number.nonpositive(m), 1],
    [(m) => number.nonnegative(m), -1],
    [(m) => number.multipleOf(2, m), 1],
    [(m) => s.date().min(1, m), new Date(0)],
    [(m) => s.file().maxSize(1, m), file],
    [(m) => s.file().mimeType("a/b", m), file],
    [(m) => s.literal(1, m), 2],
    [(m) => s.enum(["a"], m), 2],
    [(m) => s.object({}, m), 2],
    [(m) => s.object({}).strict(m), { a: 1 }],
    [(m) => s.array(text, m), 2],
    [(m) => s.array(text).min(1, m), []],
    [(m) => s.tuple([text], m), []],
    [(m) => s.record(text, m), 2],
    [(m) => s.record(text, text, m), 2],
    [(m) => s.set(text, m), 2],
    [(m) => s.map(text, text, m), 2],
    [(m) => s.union([text, number], m), null],
    [(m) => s.discriminatedUnion("a", [s.object({ a: s.literal(1) })], m), {}],
    [(m) => s.instanceof(URL, m), 2],
    [(m) => text.refine(() => false, m), "a"],
  ];

  it("replaces the message of every builder and check, in every spelling", () => {
    for (
      const message of ["Mine", { message: "Mine" }, { error: "Mine" }, { error: () => "Mine" }]
    ) {
      for (const [build, input] of cases) {
        assertEquals(messages(build(message), input), ["Mine"], String(build));
      }
    }
  });

  it("shows a message function the input, and lets it decline", () => {
    const name = s.string({ error: ({ input }) => input === undefined ? "Required" : undefined });
    assertEquals(messages(name, undefined), ["Required"]);
    assertEquals(messages(name, 1), ["Expected string, received number"]);
  });
});

it("copies what a default Map or Set holds", () => {
  const lists = s.map(s.string(), s.array(s.int())).default(new Map([["a", [1]]]));
  lists.parse(undefined).get("a")!.push(2);
  assertEquals(lists.parse(undefined), new Map([["a", [1]]]));
  const sets = s.set(s.array(s.int())).default(new Set([[1]]));
  for (const list of sets.parse(undefined)) list.push(2);
  assertEquals([...sets.parse(undefined)], [[1]]);
});

it("keeps the input that a callback passes out of its issue", () => {
  const password = s.string().superRefine((input, { addIssue }) => addIssue({ input }));
  assertEquals(password.safeParse("hunter2").error?.issues, [
    { code: "custom", message: "Invalid input", path: [] },
  ]);
});
