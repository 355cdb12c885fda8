import { assertEquals, assertThrows } from "@std/assert";
import { createStore, defineModel } from "@weft/model";
import { createChunk } from "@weft/model/chunk";
import { Authorized, model, OnError, OnSuccess, query, Validate } from "@weft/model/domain";
import { describe, it } from "node:test";

describe("a value in place of a function", () => {
  it("is refused where it is declared, by name", () => {
    const wrong = false as never;
    const field = { initialData: 0, queryFn: () => 1 };
    const cases: [string, () => unknown][] = [
      ["double", () => model({ n: 1 }, { derive: (state) => ({ double: state.n * 2 }) })],
      ["derive", () => model({ n: 1 }, { derive: wrong })],
      ["n", () => model({ n: 1 }, { rules: { n: wrong } })],
      ["enabled", () => query({ ...field, enabled: wrong })],
      ["dependsOn", () => query.infinite({ ...field, dependsOn: wrong })],
      ["subscribe", () => query.realtime({ ...field, subscribe: wrong })],
      ["handler", () => OnError(wrong)],
      ["handler", () => OnSuccess(wrong)],
      ["when", () => Authorized({ when: wrong })],
      ["title", () => Validate({ title: wrong })],
    ];
    for (const [name, declare] of cases) {
      assertThrows(declare, TypeError, `"${name}" must be a function`);
    }
  });
});

describe("a seed that is no object", () => {
  it("is refused", () => {
    const store = createStore({ initialState: { counter: '{"n":1}' as never } });
    assertThrows(
      () => store.getModel(defineModel({ name: "counter", state: { n: 0 } })),
      TypeError,
      'Cannot seed model "counter": expected a plain object',
    );
  });
});

describe("a query that returns live state", () => {
  it("caches it as it was, in a model", async () => {
    const basket = createStore().getModel(defineModel({
      name: "basket",
      state: { ids: [1] },
      queries: {
        order() {
          return { ids: this.ids };
        },
      },
    }));
    await basket.order();
    basket.ids.push(2);
    assertEquals(basket.$queries.order.getData(), { ids: [1] });
  });

  it("caches it as it was, in a chunk", async () => {
    const basket = createChunk({
      name: "basket",
      initialState: { ids: [1] },
      queries: (self) => ({
        order: { type: "query", fn: () => self.ids },
        orders: {
          type: "infiniteQuery",
          fn: () => self.ids,
          initialPageParam: 0,
          getNextPageParam: () => null,
        },
      }),
    });
    const results = [await basket.queries.order(), (await basket.queries.orders()).pages];
    basket.ids.push(2);
    assertEquals(results, [[1], [[1]]]);
    basket.dispose();
  });
});
