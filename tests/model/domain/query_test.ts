import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import {
  createStore,
  dehydrateStore,
  hydrateStore,
  snapshot,
  type StoreOptions,
} from "@weft/model";
import {
  action,
  type FieldOptions,
  keepPreviousData,
  model,
  observeDomain,
  query,
  type QueryContext,
} from "@weft/model/domain";
import { describe, it } from "node:test";
import { manual, record, settled, timersLeftBy } from "../support.ts";

function setUp(options: Partial<FieldOptions<string[]>> = {}, storeOptions: StoreOptions = {}) {
  const server = manual<string[]>();
  const definition = model({
    isOn: true,
    posts: query<string[]>({ initialData: [], queryFn: server, ...options }),
  });
  const store = createStore(storeOptions);
  const state = store.getModel(definition);
  const { calls } = server;
  const answer = (data: string[], index = -1) => (calls.at(index)!.resolve(data), settled());
  return {
    store,
    definition,
    state,
    posts: state.posts,
    calls,
    answer,
    shown: () => snapshot(state.posts.data),
  };
}

const IDLE = {
  data: [],
  isLoading: false,
  isFetching: false,
  isSuccess: false,
  isError: false,
  error: null,
};

describe("a query field", () => {
  it("goes from idle through loading to success, and refetches in the background", async () => {
    const { posts, answer } = setUp();
    const seen = record(() => snapshot(posts) as object);
    const loaded = posts.query();
    await answer(["a"]);
    posts.refetch();
    assertEquals([await loaded, ...seen], [
      ["a"],
      IDLE,
      { ...IDLE, isLoading: true, isFetching: true },
      { ...IDLE, data: ["a"], isSuccess: true },
      { ...IDLE, data: ["a"], isSuccess: true, isFetching: true },
    ]);
  });

  it("gives queryFn its argument, a snapshot, its model and a signal, and reuses the argument", async () => {
    const { state, posts, calls, answer } = setUp();
    posts.query("7");
    await answer(["a"]);
    posts.query();
    const [arg, context] = calls[1].args as [string, QueryContext<{ data: string[] }>];
    assertEquals([arg, context.state.data, context.signal.aborted], ["7", ["a"], false]);
    assertStrictEquals(context.model, state);
  });

  it("skips fresh data unless forced, by its own staleTime or the store's", async () => {
    using time = new FakeTime();
    for (
      const { posts, calls, answer } of [
        setUp({ staleTime: 100 }),
        setUp({}, { defaultOptions: { query: { staleTime: 100 } } }),
      ]
    ) {
      posts.query();
      await answer(["a"]);
      assertEquals([await posts.query(), calls.length], [["a"], 1]);
      posts.query(undefined, { force: true });
      await answer(["b"]);
      time.tick(101);
      posts.query();
      assertEquals(calls.length, 3);
    }
  });

  it("evicts other arguments after cacheTime, and never the one that it shows", async () => {
    using time = new FakeTime();
    const { posts, answer, shown } = setUp({ cacheTime: 100 });
    for (const arg of ["a", "b"]) await (posts.query(arg), answer([arg]));
    time.tick(5000);
    assertEquals(shown(), ["b"]);
    posts.query("a");
    assertEquals([shown(), posts.isLoading], [[], true]);
  });

  it("rejects with a failure, shows its message and keeps the data", async () => {
    const { posts, calls } = setUp();
    posts.set(["a"]);
    const failed = posts.refetch();
    calls[0].reject(new Error("down"));
    await assertRejects(() => failed, Error, "down");
    assertEquals(snapshot(posts) as object, { ...IDLE, data: ["a"], isError: true, error: "down" });
  });

  it("shows the latest call's answer when an earlier one comes later", async () => {
    const { posts, answer, shown } = setUp();
    posts.query("ma");
    posts.query("map");
    await answer(["map"], 1);
    await answer(["ma"], 0);
    assertEquals(shown(), ["map"]);
  });

  it("shows initialData, a placeholder or the previous data for a new argument", async () => {
    const cases = [[undefined, [], true], [["…"], ["…"], true], [
      keepPreviousData,
      ["a"],
      false,
    ]] as const;
    for (const [placeholderData, data, isLoading] of cases) {
      const { posts, answer, shown } = setUp({ placeholderData: placeholderData as never });
      posts.query("a");
      assert(posts.isLoading);
      await answer(["a"]);
      posts.query("b");
      posts.query("c");
      assertEquals([shown(), posts.isLoading, posts.isFetching], [[...data], isLoading, true]);
    }
  });

  it("writes edits in place to the cache, under the argument that they were made for", async () => {
    const { store, state, posts, answer, shown } = setUp({ staleTime: 60_000 });
    posts.query("a");
    await answer(["a"]);
    let heard = 0;
    state.$subscribe(() => heard++);
    store.getActions(action(() => ({
      edit() {
        posts.data.push("x");
        posts.data.push("y");
        posts.query("b");
      },
    }))).edit();
    assertEquals([store.queryClient.getData('isOn+posts.posts("a")'), heard], [["a", "x", "y"], 1]);
    await posts.query("a");
    posts.data = posts.data.filter((title) => title !== "x");
    assertEquals(shown(), ["a", "y"]);
  });

  it("does not let an answer from before an edit undo it", async () => {
    const { posts, answer, shown } = setUp();
    posts.set(["a", "b"]);
    posts.refetch();
    posts.data.pop();
    await answer(["a", "b"], 0);
    assertEquals(shown(), ["a"]);
  });

  it("keeps the identity of rows that a refetch or an edit leaves alone", async () => {
    let version = 0;
    const queryFn = () => [{ id: 1, n: 0 }, { id: 2, n: version++ }];
    const { rows } = createStore().getModel(model({ rows: query({ initialData: [], queryFn }) }));
    await rows.query();
    const [first] = snapshot(rows.data);
    await rows.refetch();
    const second = rows.data[1];
    second.n++;
    second.n++;
    assertStrictEquals(snapshot(rows.data)[0], first);
    assertEquals(rows.data[1].n, 3);
  });

  it("does nothing while it is not enabled", async () => {
    const { state, posts, calls } = setUp({ enabled: (state) => state.isOn });
    state.isOn = false;
    assertEquals([await posts.query(), calls.length], [undefined, 0]);
    state.isOn = true;
    posts.query();
    assertEquals(calls.length, 1);
  });

  it("is blocked by dependsOn, and waits for a dependency that is loading", async () => {
    const post = createStore().getModel(model({
      draft: null as object | null,
      detail: query<{ id: string } | null, string>({
        initialData: null,
        queryFn: (id) => ({ id }),
      }),
      comments: query<string[]>({
        initialData: [],
        queryFn: (_, { model }) => [model.detail.data.id],
        dependsOn: (state) => state.detail,
      }),
      preview: query({
        initialData: "",
        queryFn: () => "ready",
        dependsOn: (state) => state.draft,
      }),
    }));
    assertEquals([await post.comments.query(), await post.preview.query()], [undefined, undefined]);
    post.draft = {};
    assertEquals(
      await Promise.all([post.detail.query("7"), post.comments.query(), post.preview.query()]),
      [{ id: "7" }, ["7"], "ready"],
    );
  });

  it("polls after its first call, while it is enabled, until a function says to stop", async () => {
    using time = new FakeTime();
    const { state, posts, calls, answer } = setUp({
      refetchInterval: (_, error) => error ? false : 5000,
      enabled: (state) => state.isOn,
    });
    const callsAfter = async (ms: number) => (await time.tickAsync(ms), calls.length);
    posts.set(["seed"]);
    assertEquals(await callsAfter(9000), 0);
    posts.query();
    await answer(["a"]);
    assertEquals(await callsAfter(5000), 2);
    await answer(["b"]);
    state.isOn = false;
    assertEquals(await callsAfter(9000), 2);
    state.isOn = true;
    assertEquals(await callsAfter(5000), 3);
    calls[2].reject("down");
    await settled();
    assertEquals(await callsAfter(9000), 3);
  });

  it("leaves no timer after destroy, and starts none on a server", async () => {
    for (const mode of ["client", "server"] as const) {
      const timers = await timersLeftBy(async () => {
        const { store, posts, answer } = setUp({ refetchInterval: 5000 }, { mode });
        posts.query();
        await answer(["a"]);
        if (mode === "client") store.destroy();
      });
      assertEquals(timers, 0);
    }
  });

  it("works again after $dispose", async () => {
    const { state, posts, answer, shown } = setUp();
    const seen = record(shown);
    posts.set(["a"]);
    state.$dispose();
    posts.query();
    await answer(["b"]);
    assertEquals(seen, [[], ["a"], [], ["b"]]);
  });

  it("is emptied by a reset, which discards a late answer", async () => {
    const { store, state, posts, calls, answer } = setUp({ refetchInterval: 5000 });
    state.isOn = false;
    posts.data.push("draft");
    const late = assertRejects(() => posts.query("ines"));
    await store.reset();
    await answer(["secret"]);
    await late;
    assertEquals([snapshot(posts) as object, state.isOn, calls.length], [IDLE, true, 1]);
  });

  it("suspends its readers on the first load only, and throws a failure at them", async () => {
    const { store, definition, posts, calls, answer } = setUp({ suspense: true });
    const reader = observeDomain(store, definition, [], (s) => s.posts.data);
    const bystander = observeDomain(store, definition, [], (s) => s.isOn);
    let heard = 0;
    reader.subscribe(() => heard++);
    assertEquals(reader.suspend(), undefined);
    posts.query("a");
    assertEquals([reader.suspend() instanceof Promise, bystander.suspend(), heard], [
      true,
      undefined,
      1,
    ]);
    await answer(["a"]);
    posts.refetch();
    assertEquals(reader.suspend(), undefined);
    const failed = posts.query("b");
    calls.at(-1)!.reject(new Error("down"));
    await assertRejects(() => failed);
    assertThrows(reader.suspend, Error, "down");
  });

  it("hydrates with the server's argument, data and flags, without a fetch", async () => {
    const { store, definition, posts, calls, answer } = setUp({}, { mode: "server" });
    posts.query("7");
    await answer(["a"]);
    const browser = hydrateStore(dehydrateStore(store));
    const observer = observeDomain(
      browser,
      definition,
      [],
      ({ posts }) => [posts.data, posts.isSuccess, posts.isFetching],
    );
    assertEquals([await browser.getModel(definition).posts.query(), calls.length], [["a"], 1]);
    browser.getModel(definition).posts.query("8");
    assertEquals([observer.getInitial(), observer.get()], [[["a"], true, false], [
      [],
      false,
      true,
    ]]);
  });
});
