import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import {
  createStore,
  defineModel,
  infiniteSpec,
  type QueryCtx,
  type StoreOptions,
} from "@weft/model";
import { pagedQuery, QueryClient, QueryObserver } from "@weft/query";
import { describe, it } from "node:test";
import { manual, record, settled, timersLeftBy } from "./support.ts";

function setUp(options: StoreOptions = {}) {
  const server = manual<string>();
  const definition = defineModel({
    name: "user",
    state: { current: null as string | null, filter: { role: "admin" } },
    queries: {
      fetchAll: (ctx) => server(ctx),
      fetchById: (ctx, id: unknown) => server(ctx, id),
    },
  }, ({ model }) => {
    model.setQueryOptions("fetchById", {
      staleTime: 30_000,
      onData({ api, args, data }) {
        api.current = `${data} ${args.length}`;
      },
    });
  });
  const store = createStore(options);
  const user = store.getModel(definition);
  const isAborted = (index: number) => (server.calls[index].args[0] as QueryCtx).signal.aborted;
  return { store, definition, user, calls: server.calls, isAborted, ...user.$queries };
}

describe("a model's query", () => {
  it("fetches on every call, and equal arguments share one request", async () => {
    const { user, calls, fetchById } = setUp();
    const both = Promise.all([user.fetchById({ a: 1, b: 2 }), fetchById.fetch({ b: 2, a: 1 })]);
    assert(fetchById.isFetching({ a: 1, b: 2 }));
    calls[0].resolve("Ada");
    assertEquals(await both, ["Ada", "Ada"]);
    user.fetchById({ a: 1, b: 2 });
    assertEquals(calls.length, 2);
  });

  it("runs onData as an action, for a fetch and for setData", async () => {
    const { user, calls, fetchById } = setUp();
    const heard: unknown[] = [];
    user.$subscribe(() => heard.push(user.current));
    fetchById.setData(1, "Ada");
    assertEquals(heard, ["Ada 1"]);
    const fetched = user.fetchById(2);
    calls[0].resolve("Grace");
    await fetched;
    assertEquals([heard, fetchById.getData(1), fetchById.getData(2)], [
      ["Ada 1", "Grace 1"],
      "Ada",
      "Grace",
    ]);
  });

  it("rejects with a failure, and keeps the old data", async () => {
    using _ = new FakeTime(1000);
    const { user, calls, fetchAll } = setUp();
    assertEquals(fetchAll.getState(), undefined);
    fetchAll.setData("old");
    const fetched = user.fetchAll();
    assertEquals(fetchAll.getState()?.fetchStatus, "fetching");
    calls[0].reject(new Error("down"));
    const error = await assertRejects(() => fetched, Error, "down");
    assertEquals(fetchAll.getState(), {
      data: "old",
      error,
      dataUpdatedAt: 1000,
      fetchStatus: "idle",
    });
  });

  it("is stale after its own staleTime, or the store's", () => {
    using time = new FakeTime();
    const { fetchAll, fetchById } = setUp({ query: { staleTime: 10 } });
    const stale = () => [fetchAll.isStale(), fetchById.isStale(1)];
    assertEquals(stale(), [true, true]);
    fetchAll.setData("all");
    fetchById.setData(1, "Ada");
    assertEquals(stale(), [false, false]);
    time.tick(11);
    assertEquals(stale(), [true, false]);
  });

  it("is collected after gcTime", () => {
    using time = new FakeTime();
    const { fetchAll } = setUp({ query: { gcTime: 5000 } });
    fetchAll.setData("all");
    time.tick(5001);
    assertEquals(fetchAll.getState(), undefined);
  });

  it("prefetches what is not fresh, and never rejects", async () => {
    const { calls, fetchById } = setUp();
    fetchById.setData(1, "Ada");
    const both = Promise.all([fetchById.prefetch(1), fetchById.prefetch(2)]);
    calls[0].reject("down");
    await both;
    assertEquals([calls.length, fetchById.getState(2)?.error], [1, "down"]);
  });

  it("cancels one request or all with an AbortError, and records no error", async () => {
    const { user, isAborted, fetchById } = setUp();
    const outcomes = Promise.allSettled([user.fetchById(1), user.fetchById(2), user.fetchAll()]);
    const aborted = () => [0, 1, 2].map(isAborted);
    fetchById.cancel(1);
    assertEquals(aborted(), [true, false, false]);
    fetchById.cancel();
    assertEquals(aborted(), [true, true, false]);
    user.$cancelQueries();
    assertEquals(
      (await outcomes).map((outcome) => Reflect.get(outcome, "reason").name),
      Array(3).fill("AbortError"),
    );
    assertEquals(fetchById.getState(1), undefined);
  });

  it("invalidates and resets one entry or all", () => {
    const { user, fetchById } = setUp();
    const ids = [1, 2];
    ids.forEach((id) => fetchById.setData(id, "Ada"));
    fetchById.invalidate(1);
    assertEquals(ids.map((id) => fetchById.isStale(id)), [true, false]);
    user.$invalidateQueries();
    fetchById.reset(1);
    assertEquals([fetchById.isStale(2), ids.map((id) => fetchById.getData(id))], [true, [
      undefined,
      "Ada",
    ]]);
    user.$resetQueries();
    assertEquals(fetchById.getData(2), undefined);
  });

  it("is tracked by effects, and refetched on invalidation while it is watched", async () => {
    const { store, definition, calls, fetchById } = setUp();
    const seen = record(() => fetchById.getData(1));
    const source = store.resolve(definition.fetchById);
    new QueryObserver(source.client).update(source.spec(1));
    calls[0].resolve("Ada");
    await settled();
    store.queryClient.invalidate("user.fetchById");
    calls[1].resolve("Grace");
    await settled();
    assertEquals([...new Set(seen)], [undefined, "Ada", "Grace"]);
    store.destroy();
  });

  it("takes a snapshot of live arguments and data, and refuses what has no key", async () => {
    const { user, calls, fetchById } = setUp();
    user.fetchById(user.filter);
    fetchById.setData(1, [user.filter] as never);
    user.filter.role = "guest";
    assertEquals(
      [calls[0].args[1], fetchById.getData(1)],
      [{ role: "admin" }, [{ role: "admin" }]] as unknown[],
    );
    await assertRejects(() => user.fetchById({ at: () => 1 }), TypeError, "args[0].at");
  });

  it("has a cache of its own in a detached model, whose requests end with the store", async () => {
    const client = new QueryClient();
    const { store, definition, fetchAll, isAborted } = setUp({ queryClient: client });
    const detached = store.getDetachedModel(definition);
    fetchAll.setData("shared");
    client.setData("other", 1);
    assertEquals(detached.$queries.fetchAll.getData(), undefined);
    const fetched = detached.fetchAll();
    store.destroy();
    await assertRejects(() => fetched);
    assertEquals([isAborted(0), client.findAll().map(({ spec }) => spec.key)], [true, ["other"]]);
  });

  it("leaves no request or timer when the store is destroyed", async () => {
    const { store, user, isAborted } = setUp();
    const timers = await timersLeftBy(async () => {
      const fetched = user.fetchAll();
      store.destroy();
      await assertRejects(() => fetched);
    });
    assertEquals([timers, isAborted(0)], [0, true]);
    await assertRejects(() => user.fetchAll(), Error, "the store was destroyed");
  });

  it("pages in both directions", async () => {
    const posts = createStore().getModel(
      defineModel({ name: "posts", state: {}, queries: { page: (_, page: number) => page } }),
    );
    const spec = infiniteSpec(posts.page, {
      initialArgs: [2],
      getNextArgs: (last) => last < 3 ? [last + 1] : undefined,
      getPreviousArgs: (first) => [first - 1],
    });
    const pages = pagedQuery(spec.paging as never, { client: posts.page.client });
    await settled();
    await pages.fetchNextPage();
    await pages.fetchPreviousPage();
    assertEquals([pages.data?.pages as unknown, pages.hasNextPage], [[1, 2, 3], false]);
    assertStrictEquals(posts.$queries.page.getData(3), 3);
    pages.dispose();
  });

  it("takes options only for a query that exists", () => {
    const define = () =>
      defineModel({ name: "a", state: {} }, ({ model }) => model.setQueryOptions("x" as never, {}));
    assertThrows(define, TypeError, "must name a query");
  });
});
