// Random schemas, as recipes that either library can build, with values that nearly fit them.
import type { s } from "@weft/schema";
import * as fc from "fast-check";

/** Weft, or Zod under Weft's types. */
export type Library = typeof s;

export interface Sample {
  /** The recipe as source text, for a failure to show. */
  code: string;
  build(library: Library): s.Schema;
  values: fc.Arbitrary<unknown>;
}

const stray = fc.constantFrom<unknown>(null, true, 0, 1.5, "", "a", [], {}, [1], { a: "a" });
const text = fc.constantFrom("", "a", "ab", "abc", " a ", "AB", "b1", "abcde");
const number = fc.constantFrom(-2, -1, 0, 0.5, 1, 2, 3, 4, 10);

function sample(build: Sample["build"], values: fc.Arbitrary<unknown>, ...parts: Sample[]): Sample {
  return {
    code: `${String(build).replace(/\s+/g, " ")}${
      parts.length ? ` of [${parts.map((part) => part.code).join("; ")}]` : ""
    }`,
    build,
    values: fc.oneof({ arbitrary: values, weight: 9 }, { arbitrary: stray, weight: 1 }),
  };
}

const jsonLeaves = [
  sample((s) => s.string(), text),
  sample((s) => s.string().min(2).max(3), text),
  sample((s) => s.string().length(2).regex(/^a/).includes("b"), text),
  sample((s) => s.string().startsWith("a").endsWith("c").lowercase(), text),
  sample((s) => s.number().gt(0).lte(3), number),
  sample((s) => s.number().nonnegative().multipleOf(2), number),
  sample((s) => s.int().min(0).lt(4), number),
  sample((s) => s.boolean(), fc.boolean()),
  sample((s) => s.null(), fc.constant(null)),
  sample((s) => s.literal(1), number),
  sample((s) => s.literal(["a", 0, null]), text),
  sample((s) => s.enum(["a", "ab"]), text),
  sample((s) => s.email(), fc.constantFrom("a@b.co", "a.b+c@d.example", "a@b", "a..b@c.co")),
  sample((s) => s.uuid(), fc.oneof(fc.uuid(), text)),
  sample((s) => s.ipv4(), fc.oneof(fc.ipV4(), fc.ipV4Extended())),
  sample((s) => s.iso.date(), fc.constantFrom("2024-02-29", "2023-02-29", "2023-11-31")),
  sample((s) => s.iso.datetime(), fc.constantFrom("2024-02-29T01:02:03.4Z", "2024-02-29T01:02:03")),
  sample((s) => s.iso.duration(), fc.constantFrom("P1Y", "PT1.5S", "P", "P1W2D")),
];

const otherLeaves = [
  sample((s) => s.string().trim().min(2).toUpperCase(), text),
  sample((s) => s.bigint().positive(), fc.bigInt({ min: -1n, max: 3n })),
  sample(
    (s) => s.date().min(new Date(1)),
    fc.constantFrom(new Date(0), new Date(1), new Date(NaN)),
  ),
  sample((s) => s.number(), fc.constantFrom(1, NaN, Infinity, undefined)),
];

const orElse = (inner: Sample, value: unknown) => fc.oneof(inner.values, fc.constant(value));
const listOf = (inner: Sample) => fc.array(inner.values, { maxLength: 3 });
const plain = (values: fc.Arbitrary<object>) => values.map((value) => ({ ...value }));
const some = (a: Sample, b: Sample) =>
  plain(fc.oneof(
    fc.record({ a: a.values, b: b.values }),
    fc.record({ b: b.values, a: a.values, c: b.values }, { requiredKeys: [] }),
  ));

type Combinator = (a: Sample, b: Sample) => [Sample["build"], fc.Arbitrary<unknown>];

const pair = (s: Library, a: Sample, b: Sample) => s.object({ a: a.build(s), b: b.build(s) });

const jsonCombinators: Combinator[] = [
  (a) => [(s) => a.build(s).nullable(), orElse(a, null)],
  (a) => [(s) => s.array(a.build(s)), listOf(a)],

  (a) => [(s) => s.lazy(() => a.build(s)), a.values],
  (a, b) => [(s) => pair(s, a, b), some(a, b)],
  (a, b) => [(s) => pair(s, a, b).strict(), some(a, b)],
  (a, b) => [(s) => pair(s, a, b).passthrough(), some(a, b)],
  (a, b) => [(s) => pair(s, a, b).omit({ b: true }).catchall(b.build(s)), some(a, b)],
  (a, b) => [(s) => pair(s, a, b).partial({ b: true }), some(a, b)],
  (a, b) => [(s) => s.object({ a: a.build(s).optional(), b: b.build(s).nullish() }), some(a, b)],
  (a, b) => [(s) => pair(s, a, b).partial().required({ a: true }), some(a, b)],
  (a, b) => [(s) => s.object({ a: a.build(s), b: s.string().default("d") }), some(a, b)],
  (a) => [(s) => s.record(s.string().regex(/[ab]/), a.build(s)), some(a, a)],
  (a) => [(s) => s.record(s.enum(["a", "b"]), a.build(s)), some(a, a)],
  (a, b) => [(s) => s.tuple([a.build(s), b.build(s)]), fc.tuple(a.values, b.values)],
  (a) => [(s) => s.tuple([a.build(s), a.build(s).optional()]), listOf(a)],
  (a) => [(s) => s.tuple([a.build(s)], a.build(s)), listOf(a)],
  (a, b) => [(s) => s.union([a.build(s), b.build(s)]), fc.oneof(a.values, b.values)],
  (
    a,
    b,
  ) => [
    (s) => s.intersection(s.object({ a: a.build(s) }), s.object({ b: b.build(s) })),
    some(a, b),
  ],
  (a, b) => [
    (s) => s.intersection(s.strictObject({ a: a.build(s) }), s.strictObject({ b: b.build(s) })),
    some(a, b),
  ],
  (a, b) => [
    (s) =>
      s.discriminatedUnion("tag", [
        s.object({ tag: s.literal("a"), a: a.build(s) }),
        s.object({ tag: s.literal("b"), b: b.build(s) }),
      ]),
    plain(fc.record({ tag: fc.constantFrom("a", "b", "c"), a: a.values, b: b.values })),
  ],
];

const bounded: Combinator = (a) => [(s) => s.array(a.build(s)).min(1).max(2), listOf(a)];

/** Stands between a callback and its result, so that a test can make it async. */
type Answer = (value: unknown) => unknown;

function pipes(answer: Answer): Combinator[] {
  return [
    (a) => [(s) => a.build(s).transform((value) => answer([value])), a.values],
    (a, b) => [(s) => a.build(s).pipe(b.build(s)), a.values],
  ];
}

function otherCombinators(answer: Answer): Combinator[] {
  const short = (value: unknown) => answer(String(value).length < 3);
  return [
    (a) => [(s) => a.build(s).refine(short), a.values],
    (a) => [(s) => s.array(a.build(s).catch("caught")), listOf(a)],
    (
      a,
    ) => [
      (s) => s.array(a.build(s).default("filled").optional()),
      fc.array(orElse(a, undefined), { maxLength: 2 }),
    ],
    (a) => [(s) => s.map(s.string(), a.build(s)), a.values.map((value) => new Map([["k", value]]))],
  ];
}

function samples(leaves: Sample[], combinators: Combinator[], depth: number): fc.Arbitrary<Sample> {
  const leaf = fc.constantFrom(...leaves);
  if (depth === 0) return leaf;
  const inner = samples(leaves, combinators, depth - 1);
  const combined = fc.tuple(fc.constantFrom(...combinators), inner, inner)
    .map(([combine, a, b]) => sample(...combine(a, b), a, b));
  return fc.oneof({ arbitrary: leaf, weight: 1 }, { arbitrary: combined, weight: 4 });
}

function withValues(arbitrary: fc.Arbitrary<Sample>) {
  return arbitrary.chain(({ code, build, values }) =>
    fc.array(values, { minLength: 8, maxLength: 8 }).map((inputs) => ({ code, build, inputs }))
  );
}

/** Schemas that JSON Schema can express exactly, with JSON values. */
export const jsonCases = withValues(samples(jsonLeaves, [...jsonCombinators, bounded], 3));

const allLeaves = [...jsonLeaves, ...otherLeaves];

/** All but pipes and an array's bounds, around which Zod chooses other issues to report. */
export const sameIssueCases = withValues(
  samples(allLeaves, [...jsonCombinators, ...otherCombinators((value) => value)], 3),
);

export function allCases(answer: Answer = (value) => value): typeof jsonCases {
  const others = [bounded, ...pipes(answer), ...otherCombinators(answer)];
  return withValues(samples(allLeaves, [...jsonCombinators, ...others, ...others], 3));
}
