import * as s from "@weft/schema";
import { type } from "arktype";
import * as v from "valibot";
import * as z from "zod";
import { bundleSize } from "../tools/bundle.ts";
import { Suite } from "./harness.ts";

const suite = new Suite(
  "schema",
  "Every library parses the same JSON into a checked value, and reads the issues of a failure. " +
    "All schemas are used before any is timed, so that no library is measured with only one " +
    "shape in its inline caches. Default Zod, compiled Zod and ArkType generate code with " +
    "`new Function`; ArkType also returns its input where the others make a copy.",
);

// Weft's builders have Zod's names, so one definition serves both.
function define(lib: typeof z) {
  return {
    user: () =>
      lib.object({
        id: lib.number().int(),
        name: lib.string().min(1).max(100),
        email: lib.email(),
        active: lib.boolean(),
        role: lib.enum(["admin", "member", "guest"]),
        score: lib.number().min(0),
        bio: lib.string().optional(),
        tags: lib.array(lib.string()),
        createdAt: lib.string(),
        address: lib.object({ street: lib.string(), city: lib.string(), zip: lib.string() }),
      }),
    rows: () =>
      lib.array(lib.object({ id: lib.number(), title: lib.string(), done: lib.boolean() })),
    event: () =>
      lib.discriminatedUnion("type", [
        lib.object({ type: lib.literal("click"), x: lib.number(), y: lib.number() }),
        lib.object({ type: lib.literal("key"), key: lib.string(), shift: lib.boolean() }),
        lib.object({ type: lib.literal("scroll"), top: lib.number(), left: lib.number() }),
        lib.object({ type: lib.literal("input"), name: lib.string(), value: lib.string() }),
      ]),
  };
}

const weft = define(s as never);
const zod = define(z);

const valibot = {
  user: () =>
    v.object({
      id: v.pipe(v.number(), v.safeInteger()),
      name: v.pipe(v.string(), v.minLength(1), v.maxLength(100)),
      email: v.pipe(v.string(), v.email()),
      active: v.boolean(),
      role: v.picklist(["admin", "member", "guest"]),
      score: v.pipe(v.number(), v.minValue(0)),
      bio: v.optional(v.string()),
      tags: v.array(v.string()),
      createdAt: v.string(),
      address: v.object({ street: v.string(), city: v.string(), zip: v.string() }),
    }),
  rows: () => v.array(v.object({ id: v.number(), title: v.string(), done: v.boolean() })),
  event: () =>
    v.variant("type", [
      v.object({ type: v.literal("click"), x: v.number(), y: v.number() }),
      v.object({ type: v.literal("key"), key: v.string(), shift: v.boolean() }),
      v.object({ type: v.literal("scroll"), top: v.number(), left: v.number() }),
      v.object({ type: v.literal("input"), name: v.string(), value: v.string() }),
    ]),
};

const ark = {
  user: () =>
    type({
      id: "number.integer",
      name: "1 <= string <= 100",
      email: "string.email",
      active: "boolean",
      role: "'admin' | 'member' | 'guest'",
      score: "number >= 0",
      "bio?": "string",
      tags: "string[]",
      createdAt: "string",
      address: { street: "string", city: "string", zip: "string" },
    }),
  rows: () => type({ id: "number", title: "string", done: "boolean" }).array(),
  event: () =>
    type({ type: "'click'", x: "number", y: "number" })
      .or({ type: "'key'", key: "string", shift: "boolean" })
      .or({ type: "'scroll'", top: "number", left: "number" })
      .or({ type: "'input'", name: "string", value: "string" }),
};

type Name = keyof typeof weft;

/** Returns the output, or the count of issues. */
type Parse = (input: unknown) => unknown;

const JITLESS = { jitless: true };

const libraries: Record<string, (name: Name) => Parse> = {
  Weft(name) {
    const schema = weft[name]();
    return (input) => {
      const result = schema.safeParse(input);
      return result.success ? result.data : result.error.issues.length;
    };
  },
  "Zod": (name) => withZod(zod[name]()),
  "jitless Zod": (name) => withZod(zod[name](), JITLESS),
  "compiled Zod": (name) => withZod(z.compile(zod[name]())),
  Valibot(name) {
    const schema = valibot[name]();
    return (input) => {
      const result = v.safeParse(schema, input);
      return result.success ? result.output : result.issues.length;
    };
  },
  ArkType(name) {
    const schema: Parse = ark[name]();
    return (input) => {
      const result = schema(input);
      return result instanceof type.errors ? result.issues.length : result;
    };
  },
};

function withZod(schema: z.ZodType, options?: typeof JITLESS): Parse {
  return (input) => {
    const result = schema.safeParse(input, options);
    return result.success ? result.data : result.error.issues.length;
  };
}

const received = (value: unknown) => JSON.parse(JSON.stringify(value));
const user = received({
  id: 7,
  name: "Ada Lovelace",
  email: "ada@example.com",
  active: true,
  role: "member",
  score: 91.5,
  bio: "Wrote the first program.",
  tags: ["maths", "engines", "poetry"],
  createdAt: "1843-09-01T00:00:00Z",
  address: { street: "12 St James's Square", city: "London", zip: "SW1Y 4JH" },
});
const invalid = received({
  ...user,
  name: "",
  active: "yes",
  address: { ...user.address, zip: 1 },
});
const rows = received(
  Array.from({ length: 1000 }, (_, id) => ({ id, title: `Task ${id}`, done: id % 3 === 0 })),
);
const events: unknown[] = received([
  { type: "click", x: 10, y: 20 },
  { type: "key", key: "a", shift: false },
  { type: "scroll", top: 300, left: 0 },
  { type: "input", name: "title", value: "Hello" },
]);

function contestants(name: Name, operation: (parse: Parse) => unknown) {
  return Object.fromEntries(
    Object.entries(libraries).map(([library, build]) => {
      const parse = build(name);
      for (let use = 0; use < 50; use++) operation(parse);
      return [library, () => operation(parse)];
    }),
  );
}

const targets = [{ peer: "jitless Zod", atLeast: 2.5 }, { peer: "Valibot", atLeast: 1.5 }];
const comparisons = [
  {
    workload: "a nested object of 10 fields",
    contestants: contestants("user", (parse) => parse(user)),
    targets,
  },
  {
    workload: "an array of 1,000 objects",
    contestants: contestants("rows", (parse) => parse(rows)),
    targets,
  },
  {
    workload: "a discriminated union, once for each of 4 options",
    contestants: contestants("event", (parse) => events.map(parse)),
    targets,
  },
  {
    workload: "invalid input with 3 issues",
    contestants: contestants("user", (parse) => parse(invalid)),
    targets: [{ peer: "Zod", atLeast: 10 }],
  },
  {
    workload: "building a schema, plus its first parse",
    contestants: Object.fromEntries(
      Object.entries(libraries).map(([library, build]) => [library, () => build("user")(user)]),
    ),
    targets: [{ peer: "Zod", atLeast: 10 }],
  },
];
for (const comparison of comparisons) await suite.compare({ ...comparison, turnMs: 25 });

const sizeWorkload = "bundle of one object schema";
if (suite.selects(sizeWorkload)) {
  const fluent = (library: string) => `
    import * as s from "${library}";
    const user = s.object({
      name: s.string().min(1), email: s.email(), age: s.number().int(), tags: s.array(s.string()),
    });
    console.log(user.safeParse(globalThis.input));`;
  const piped = `
    import * as v from "valibot";
    const user = v.object({
      name: v.pipe(v.string(), v.minLength(1)), email: v.pipe(v.string(), v.email()),
      age: v.pipe(v.number(), v.integer()), tags: v.array(v.string()),
    });
    console.log(v.safeParse(user, globalThis.input));`;
  const spelled = `
    import { type } from "arktype";
    const user = type({
      name: "string > 0", email: "string.email", age: "number.integer", tags: "string[]",
    });
    console.log(user(globalThis.input));`;
  const options = { resolveDir: import.meta.dirname };
  suite.record({
    workload: sizeWorkload,
    unit: "kB",
    values: {
      Weft: await bundleSize(fluent("@weft/schema"), options),
      Zod: await bundleSize(fluent("zod"), options),
      Valibot: await bundleSize(piped, options),
      ArkType: await bundleSize(spelled, options),
    },
    atMost: 7,
  });
}

suite.finish();
