import { describe, it } from "node:test";
import { assert, assertEquals, assertNotStrictEquals, assertStrictEquals } from "@std/assert";
import { QueryClient } from "@weft/query";
import * as fc from "fast-check";

/** What the cache holds after it had `previous` and then fetched `next`. */
function refetched<T>(previous: unknown, next: T): Promise<T> {
  const client = new QueryClient();
  client.setData("a", previous);
  return client.fetch({ key: "a", fetch: () => next });
}

describe("structural sharing", () => {
  it("keeps the identity of equal data, Dates and bigints included", async () => {
    const previous = { items: [{ at: new Date(5), fee: 7n, ratio: NaN }] };
    assertStrictEquals(await refetched(previous, structuredClone(previous)), previous);
  });

  it("keeps unchanged rows, also when they have moved", async () => {
    const previous = [{ id: 1, name: "oak" }, { id: 2, name: "elm" }, { id: 3, name: "fir" }];
    const next = await refetched(previous, [{ id: 2, name: "elm" }, { id: 3, name: "ash" }]);
    assertStrictEquals(next[0], previous[1]);
    assertEquals(next[1], { id: 3, name: "ash" });
  });

  it("notices a key that was replaced by an undefined one, or moved", async () => {
    assertEquals(await refetched({ a: undefined }, { b: undefined }), { b: undefined });
    assertEquals(Object.keys(await refetched({ a: 1, b: 2 }, { b: 2, a: 1 })), ["b", "a"]);
  });

  it("takes Maps and class instances as they come", async () => {
    const previous = { berths: new Map([[1, 2]]) };
    assertNotStrictEquals(
      (await refetched(previous, structuredClone(previous))).berths,
      previous.berths,
    );
  });

  it("keeps a __proto__ key as data", async () => {
    const text = (count: number) => `{"__proto__":{"admin":true},"count":${count}}`;
    const next = await refetched(JSON.parse(text(1)), JSON.parse(text(2)));
    assertEquals([JSON.stringify(next), next.admin], [text(2), undefined]);
    assertEquals(
      JSON.stringify(await refetched({}, JSON.parse('{"__proto__":{}}'))),
      '{"__proto__":{}}',
    );
  });

  it("ends on cycles, on very deep data and on a densely linked graph", async () => {
    const graph = () => {
      const nodes = Array.from({ length: 30 }, () => ({ links: [] as unknown[] }));
      for (const node of nodes) node.links.push(...nodes);
      return nodes;
    };
    const chain = () => Array.from({ length: 50_000 }).reduce((next) => ({ next }), {});
    assertEquals((await refetched(graph(), graph())).length, 30);
    assert(await refetched(chain(), chain()));
  });

  it("always equals the new data, and changes neither input", async () => {
    const row = fc.record({ id: fc.nat(3), value: fc.jsonValue({ maxDepth: 2 }) }, {
      noNullPrototype: true,
    });
    const data = fc.oneof(fc.jsonValue({ maxDepth: 3 }), fc.array(row, { maxLength: 4 }));
    await fc.assert(
      fc.property(data, data, async (previous, next) => {
        const before = JSON.stringify([previous, next]);
        assertEquals(JSON.stringify(await refetched(previous, next)), JSON.stringify(next));
        assertEquals(JSON.stringify([previous, next]), before);
      }),
      { seed: 7, numRuns: 400 },
    );
  });
});
