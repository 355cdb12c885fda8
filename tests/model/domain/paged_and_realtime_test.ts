import { assertEquals, assertRejects } from "@std/assert";
import { createStore, snapshot, type StoreOptions } from "@weft/model";
import { model, query, type RealtimeCallbacks } from "@weft/model/domain";
import { describe, it } from "node:test";
import { manual, settled } from "../support.ts";

describe("an infinite field", () => {
  function setUp() {
    const cursors: unknown[] = [];
    const store = createStore();
    const { feed } = store.getModel(model({
      feed: query.infinite<{ title: string }[]>({
        initialData: [],
        queryFn(_, { state }) {
          cursors.push(state.cursor);
          const page = Number(state.cursor ?? 1);
          return Promise.resolve({
            data: [{ title: `p${page}` }],
            cursor: String(page + 1),
            hasMore: page < 3,
          });
        },
      }),
    }, { name: "posts" }));
    return {
      store,
      feed,
      cursors,
      shown: () => [feed.data.map(({ title }) => title).join(), feed.cursor, feed.hasMore],
    };
  }

  it("appends pages until there are no more", async () => {
    const { feed, cursors, shown } = setUp();
    assertEquals(feed.cursor, null);
    await feed.query();
    assertEquals(shown(), ["p1", "2", true]);
    for (let i = 0; i < 3; i++) await feed.nextFetch();
    assertEquals([shown(), cursors], [["p1,p2,p3", "4", false], [null, "2", "3"]]);
  });

  it("steps back one cursor, and not before the first page", async () => {
    const { feed, cursors, shown } = setUp();
    await feed.query();
    await feed.nextFetch();
    await feed.previousFetch();
    await feed.previousFetch();
    assertEquals([shown(), cursors], [["p1", "2", true], [null, "2", null]]);
  });

  it("keeps a rename on page 1 when page 2 loads", async () => {
    const { feed, shown } = setUp();
    await feed.query();
    feed.data[0].title = "renamed";
    await feed.nextFetch();
    feed.data.unshift({ title: "new" });
    await feed.nextFetch();
    assertEquals(shown(), ["new,renamed,p2,p3", "4", false]);
  });

  it("finishes a refresh, and then fetches the next page once for four requests", async () => {
    const { store, feed, cursors, shown } = setUp();
    await feed.query();
    await feed.nextFetch();
    store.queryClient.invalidate("posts.feed");
    await Promise.all(Array.from({ length: 4 }, feed.nextFetch));
    assertEquals([shown()[0], cursors.slice(2)], ["p1,p2,p3", [null, "2", "3"]]);
  });

  it("pages by offset, and takes bare data as the last page", async () => {
    const { feed } = createStore().getModel(model({
      feed: query.infinite<number[]>({
        initialData: [],
        queryFn: (_, { state: { data } }) =>
          data.length < 2 ? { data: [data.length], hasMore: true } : [data.length],
      }),
    }));
    for (let i = 0; i < 4; i++) await feed.nextFetch();
    assertEquals([await feed.refetch(), feed.hasMore], [[0, 1, 2], false]);
  });
});

describe("a realtime field", () => {
  function setUp(
    options: StoreOptions = {},
    queryFn = (room: string): string[] | Promise<string[]> => [room],
  ) {
    const sockets: (RealtimeCallbacks<string[]> & { room: string; isOpen: boolean })[] = [];
    const store = createStore(options);
    const { messages } = store.getModel(model({
      messages: query.realtime<string[]>({
        initialData: [],
        queryFn,
        subscribe(callbacks, room) {
          const socket = { ...callbacks, room, isOpen: true };
          sockets.push(socket);
          return () => socket.isOpen = false;
        },
      }),
    }));
    return {
      store,
      messages,
      sockets,
      open: () => sockets.filter(({ isOpen }) => isOpen).map(({ room }) => room),
    };
  }

  it("subscribes once after its fetch, and follows the callbacks", async () => {
    const { messages, sockets } = setUp();
    assertEquals(messages.connectionStatus, "disconnected");
    await messages.query("a");
    await messages.query("a");
    assertEquals([sockets.length, messages.connectionStatus], [1, "connecting"]);
    const [socket] = sockets;
    socket.onStatus("connected");
    socket.update((previous) => [...previous, "hi"]);
    assertEquals([snapshot(messages.data), messages.isConnected], [["a", "hi"], true]);
    socket.onError(new Error("lost"));
    socket.onStatus("reconnecting");
    assertEquals([messages.error, messages.isError, messages.isConnected], ["lost", true, false]);
    socket.set(["again"]);
    assertEquals([snapshot(messages.data), messages.error], [["again"], null]);
    socket.refetch();
    await settled();
    assertEquals([snapshot(messages.data), sockets.length], [["a"], 1]);
  });

  it("moves to a new argument, and ignores the old subscription", async () => {
    const { messages, sockets, open } = setUp();
    await messages.query("a");
    await messages.query("b");
    sockets[0].set(["late"]);
    sockets[0].onStatus("disconnected");
    assertEquals([open(), snapshot(messages.data), messages.connectionStatus], [
      ["b"],
      ["b"],
      "connecting",
    ]);
  });

  it("ends on unsubscribe, reset and destroy, and a refetch does not start it again", async () => {
    const { store, messages, open } = setUp();
    for (
      const end of [
        () => (messages.unsubscribe(), messages.refetch()),
        () => store.reset(),
        () => store.destroy(),
      ]
    ) {
      await messages.query("a");
      assertEquals(open(), ["a"]);
      await end();
      assertEquals([open(), messages.connectionStatus], [[], "disconnected"]);
    }
  });

  it("ends with its store in a detached model too", async () => {
    let isOpen = false;
    const store = createStore();
    const subscribe = () => (isOpen = true, () => isOpen = false);
    await store.getDetachedModel(
      model({ n: query.realtime({ initialData: 0, queryFn: () => 1, subscribe }) }),
    ).n.query();
    assertEquals(isOpen, true);
    store.destroy();
    assertEquals(isOpen, false);
  });

  it("does not subscribe after a failure, after an early unsubscribe or on a server", async () => {
    const server = manual<string[]>();
    const { messages, sockets } = setUp({}, server);
    const failed = messages.query("a");
    server.calls[0].reject(new Error("down"));
    await assertRejects(() => failed);
    const loaded = messages.query("a");
    messages.unsubscribe();
    server.calls[1].resolve([]);
    await loaded;
    const onServer = setUp({ mode: "server" });
    await onServer.messages.query("a");
    assertEquals([sockets, onServer.sockets], [[], []]);
  });
});
