import { describe, it } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { assert, assertEquals, assertThrows } from "@std/assert";
import { QueryClient, queryKey } from "@weft/query";
import * as fc from "fast-check";

const keyOf = (...args: unknown[]) => queryKey("q", args);

describe("queryKey", () => {
  it("gives different values different keys", () => {
    const date = new Date(5);
    const values = [
      5n,
      "5",
      5,
      "5n",
      null,
      "null",
      undefined,
      NaN,
      Infinity,
      true,
      "",
      [],
      {},
      [[]],
      [undefined],
      [null],
      new Set([1]),
      new Set([2]),
      [1],
      new Map([[1, 2]]),
      new Map([[2, 1]]),
      new Set([[1, 2]]),
      date,
      date.toISOString(),
      "Date(5)",
      ["a,b"],
      ["a", "b"],
      { "a:1,b": 2 },
      { a: 1, b: 2 },
    ];
    assertEquals(new Set(values.map((value) => keyOf(value))).size, values.length);
    assert(keyOf([1, 2]) !== keyOf(1, 2) && keyOf(undefined, 1) !== keyOf(1));
  });

  it("gives equal values one key, whatever their order", () => {
    const row = { id: 1 };
    assertEquals(keyOf({ a: 1, b: { c: 2, d: 3 } }), keyOf({ b: { d: 3, c: 2 }, a: 1 }));
    assertEquals(keyOf(new Set([1, 2])), keyOf(new Set([2, 1])));
    assertEquals(keyOf(new Map([["a", 1], ["b", 2]])), keyOf(new Map([["b", 2], ["a", 1]])));
    assertEquals(keyOf(new Date(5), 0, undefined), keyOf(new Date(5), -0));
    assertEquals(keyOf([row, row]), keyOf([{ id: 1 }, Object.assign(Object.create(null), row)]));
  });

  it("hits the same entries for an undefined property as for none", () => {
    for (const filter of [{ shelf: undefined }, {}]) {
      const client = new QueryClient({ staleTime: Infinity });
      const keys = [keyOf({ shelf: 2 }), keyOf({})];
      for (const key of keys) client.setData(key, []);
      client.invalidate(keyOf(filter));
      assertEquals(keys.map((key) => client.entry(key).isStale()), [false, true]);
    }
  });

  it("names the path of a value that it cannot take", () => {
    class Shelf {}
    const cycle = { rows: [] as unknown[] };
    cycle.rows.push(cycle);
    let deep = {};
    for (let depth = 0; depth < 10_000; depth++) deep = { deep };
    assertThrows(() => keyOf(1, { at: new Shelf() }), TypeError, '"q": args[1].at must be');
    assertThrows(() => keyOf(new Shelf()), TypeError, "an instance of Shelf");
    assertThrows(() => keyOf(cycle), TypeError, "args[0].rows[0] must be");
    assertThrows(() => keyOf([() => {}]), TypeError, "received a function");
    assertThrows(() => keyOf(Symbol()), TypeError, "received a symbol");
    assertThrows(() => keyOf(deep), TypeError, "more than 100 levels");
  });

  it("agrees with deep equality on random values", async () => {
    const leaf = fc.constantFrom<unknown>(1, "1", 1n, ",", '"', null, new Date(1));
    const { value } = fc.letrec<{ value: unknown }>((tie) => ({
      value: fc.oneof(
        { maxDepth: 2 },
        leaf,
        fc.array(tie("value"), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom("a", "b"), tie("value"), { noNullPrototype: true }),
      ),
    }));
    await fc.assert(
      fc.property(value, value, (a, b) => (keyOf(a) === keyOf(b)) === isDeepStrictEqual(a, b)),
      { seed: 7, numRuns: 3000 },
    );
  });
});
