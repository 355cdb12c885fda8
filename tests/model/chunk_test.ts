import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { createStore, observeModel, snapshot } from "@weft/model";
import { combineQueries, createChunk } from "@weft/model/chunk";
import { QueryClient, setDefaultClient } from "@weft/query";
import { describe, it } from "node:test";
import { Disk, manual, record, settled, timersLeftBy, withGlobal } from "./support.ts";

function setUp() {
  const server = manual<string>();
  const cursors: number[] = [];
  const chunk = createChunk({
    name: "users",
    initialState: { filter: "" },
    queries: (self) => ({
      fetchUsers: {
        type: "query",
        fn(page: number) {
          return server(page, self.filter, this.signal);
        },
        cacheTime: 5000,
      },
      createUser: { type: "mutation", fn: (name: string) => server(name) },
      usersFeed: {
        type: "infiniteQuery",
        fn: (
          cursor: number,
        ) => (cursors.push(cursor),
          Promise.resolve({ nextCursor: cursor < 1 ? cursor + 1 : null })),
        initialPageParam: 0,
        getNextPageParam: (lastPage) => lastPage.nextCursor ?? undefined,
      },
    }),
    views: (self) => ({ isReady: (): boolean => !self.queries.fetchUsers.getState(1).isPending }),
  });
  const { calls } = server;
  const answer = (data: string) => (calls.at(-1)!.resolve(data), settled());
  return { chunk, calls, cursors, answer, ...chunk.queries };
}

describe("a chunk", () => {
  it("has fields, setters, actions and memoised selectors", () => {
    let runs = 0;
    const chunk = createChunk({
      name: "todos",
      initialState: { items: ["a"], owner: "" },
      actions: (self) => ({ add: (item: string) => self.items.push(item) }),
      views: (self) => ({
        count: () => (runs++, self.items.length),
        has: (item: string) => self.items.includes(item),
      }),
    });
    const counts = record(chunk.selectors.count);
    chunk.actions.setOwner("Ada");
    chunk.actions.add("b");
    assertEquals([chunk.owner, counts, chunk.selectors.count(), runs, chunk.selectors.has("b")], [
      "Ada",
      [1, 2],
      2,
      2,
      true,
    ]);
  });

  it("is loading while any call of an async action runs", async () => {
    const server = manual<string>();
    const chunk = createChunk({
      name: "jobs",
      initialState: {},
      asyncActions: () => ({ run: () => server() }),
    });
    const observer = observeModel(chunk);
    const seen = record(() => observer.get().isLoading.run);
    const outcomes = Promise.allSettled([chunk.asyncActions.run(), chunk.asyncActions.run()]);
    server.calls[0].reject("down");
    await settled();
    assertEquals(chunk.isLoading.run, true);
    server.calls[1].resolve("ok");
    await outcomes;
    assertEquals(seen, [false, true, false]);
  });

  it("persists the fields that it lists, until it is disposed", () => {
    const disk = new Disk();
    const open = () =>
      createChunk({
        name: "prefs",
        initialState: { theme: "light", draft: "" },
        persist: ["theme"],
      }, { persist: { storage: disk.tab() } });
    const first = open();
    first.actions.setTheme("dark");
    first.actions.setDraft("hi");
    first.dispose();
    first.actions.setTheme("blue");
    assertEquals([disk.listeners.size, open().$rawState], [0, { theme: "dark", draft: "" }]);
  });

  it("is emptied by a reset of the default client, even one installed later", () => {
    const { chunk } = setUp();
    chunk.actions.setFilter("ines");
    const client = new QueryClient();
    const uninstall = setDefaultClient(client);
    client.reset();
    uninstall();
    assertEquals(chunk.filter, "");
  });

  it("can live in a store, and leave it", () => {
    const store = createStore();
    const chunk = createChunk({ name: "ui", initialState: { open: true } }, { store });
    assertEquals(store.getState(), { ui: { open: true } });
    chunk.dispose();
    assertEquals([store.getState(), store.destroyed], [{}, false]);
  });

  it("neither fetches nor stores during a server render", async () => {
    const { fetchUsers, calls } = setUp();
    const disk = new Disk();
    const basket = createChunk({ name: "basket", initialState: { n: 0 }, persist: ["n"] }, {
      persist: { storage: disk.tab() },
    });
    const scope = { queryClient: new QueryClient({ mode: "server" }) };
    await withGlobal(Symbol.for("weft.scope"), { getStore: () => scope }, async () => {
      basket.actions.setN(1);
      await assertRejects(() => fetchUsers(1), Error, "in a server render");
    });
    assertEquals([calls.length, disk.writes], [0, 0]);
  });

  it("keeps no visitor's data when its module is first loaded during a server render", async () => {
    const scope = { queryClient: new QueryClient({ mode: "server" }) };
    await withGlobal(Symbol.for("weft.scope"), { getStore: () => scope }, async () => {
      const { fetchUsers, calls } = setUp();
      const refusal = fetchUsers(1);
      assertEquals(calls.length, 0);
      await assertRejects(() => refusal, Error, "in a server render");
    });
  });

  it("fetches nothing after a reset that asks for no refetch", async () => {
    const client = new QueryClient();
    const uninstall = setDefaultClient(client);
    const { chunk, fetchUsers, calls } = setUp();
    fetchUsers.client.entry(fetchUsers.spec(1)).watch();
    client.reset({ refetch: false });
    await settled();
    chunk.dispose();
    uninstall();
    assertEquals(calls.length, 0);
  });

  it("names what is wrong with its config", () => {
    const cases: [object, string][] = [
      [{ initialState: { actions: 1 } }, "names must be unique"],
      [{ actions: { add() {} } }, '"actions" must be a function of the chunk, received object'],
      [{ views: () => ({ total: 1 }) }, '"total" must be a function, received 1'],
      [{ persist: ["nope"] }, '"persist" must list fields'],
      [{ queries: () => ({ a: { type: "stream", fn() {} } }) }, '"type" must be'],
      [
        { queries: () => ({ a: { type: "infiniteQuery", fn() {} } }) },
        '"getNextPageParam" must be',
      ],
    ];
    for (const [config, message] of cases) {
      assertThrows(
        () => createChunk({ name: "a", initialState: {}, ...config }),
        TypeError,
        message,
      );
    }
  });
});

describe("a chunk's queries", () => {
  it("cache each argument for cacheTime, and share a request", async () => {
    using time = new FakeTime();
    const { chunk, fetchUsers, calls, answer } = setUp();
    chunk.actions.setFilter("a");
    const both = Promise.all([fetchUsers(1), fetchUsers(1)]);
    await answer("one");
    time.tick(4999);
    assertEquals([await both, await fetchUsers(1), calls.map(({ args }) => args.slice(0, 2))], [
      ["one", "one"],
      "one",
      [[1, "a"]],
    ]);
    time.tick(1);
    fetchUsers(1);
    await answer("two");
    fetchUsers.refetch(1);
    assertEquals(calls.length, 3);
  });

  it("have a live state that views and effects follow", async () => {
    using _ = new FakeTime(1000);
    const { chunk, fetchUsers, calls, answer } = setUp();
    const state = fetchUsers.getState(1);
    const [statuses, data, ready] = [
      record(() => state.status),
      record(() => state.data),
      record(chunk.selectors.isReady),
    ];
    assertEquals(state.fetchedAt, null);
    fetchUsers(1);
    await answer("one");
    const failed = fetchUsers.refetch(1);
    calls[1].reject("down");
    await failed.catch(() => {});
    assertEquals([statuses, data], [["idle", "pending", "success", "pending", "error"], [
      undefined,
      "one",
    ]]);
    assertEquals(ready, [true, false, true, false, true]);
    assertEquals(snapshot(state), {
      data: "one",
      error: "down",
      status: "error",
      isPending: false,
      isError: true,
      isSuccess: false,
      fetchedAt: 1000,
    });
  });

  it("are emptied by invalidation, one or all", async () => {
    const { fetchUsers, answer } = setUp();
    const statuses = () => [1, 2].map((page) => fetchUsers.getState(page).status);
    for (const page of [1, 2]) await (fetchUsers(page), answer("users"));
    fetchUsers.invalidate(1);
    assertEquals(statuses(), ["idle", "success"]);
    fetchUsers.invalidateAll();
    assertEquals(statuses(), ["idle", "idle"]);
  });

  it("run each call of a mutation, and show the last", async () => {
    const { createUser, calls } = setUp();
    const outcomes = Promise.allSettled([createUser("a"), createUser("a")]);
    assertEquals(createUser.state.isPending, true);
    calls[1].resolve("second");
    calls[0].reject("first");
    assertEquals([(await outcomes)[0].status, createUser.state.data, createUser.state.status], [
      "rejected",
      "second",
      "success",
    ]);
    createUser.reset();
    assertEquals(createUser.state.status, "idle");
  });

  it("accumulate pages, and drop them on refetch and on invalidation", async () => {
    const { usersFeed, cursors } = setUp();
    const state = usersFeed.getState();
    await usersFeed();
    await usersFeed();
    const next = usersFeed.fetchNextPage();
    assertEquals([state.hasNextPage, state.isFetchingNextPage, state.isPending], [
      true,
      true,
      false,
    ]);
    await next;
    await usersFeed.fetchNextPage();
    assertEquals([state.pageParams, state.hasNextPage], [[0, 1], false]);
    await usersFeed.refetch();
    assertEquals([state.pages, cursors], [[{ nextCursor: 1 }], [0, 1, 0]]);
    usersFeed.invalidate();
    assertEquals([state.pages, state.status], [[], "idle"]);
  });

  it("are combined at one level, unless two share a name", async () => {
    const userQueries = () => ({
      fetchUsers: { fn: (page: number) => page, type: "query" as const },
    });
    const postQueries = (self: { tag: string }) => ({
      fetchPosts: { fn: (id: number) => self.tag + id, type: "query" as const },
    });
    const { queries } = createChunk({
      name: "app",
      initialState: { tag: "#" },
      queries: combineQueries({ users: userQueries, posts: postQueries }),
    });
    assertEquals([await queries.fetchUsers(1), await queries.fetchPosts(42)], [1, "#42"]);
    assertThrows(
      () => combineQueries({ a: userQueries, b: userQueries })({}),
      TypeError,
      '"fetchUsers" from "a" and "b"',
    );
  });

  it("end with dispose, which leaves no request or timer", async () => {
    const { chunk, fetchUsers, calls, answer } = setUp();
    const timers = await timersLeftBy(async () => {
      await (fetchUsers(1), answer("one"));
      const pending = fetchUsers(2);
      chunk.dispose();
      await assertRejects(() => pending);
    });
    assertEquals([timers, (calls[1].args[2] as AbortSignal).aborted], [0, true]);
    assertStrictEquals(fetchUsers.getState(1).data, undefined);
    await assertRejects(() => fetchUsers(1), Error, "the chunk was disposed");
  });
});
