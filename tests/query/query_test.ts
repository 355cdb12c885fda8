import { describe, it } from "node:test";
import { batch, effect, signal } from "@preact/signals-core";
import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import {
  getDefaultClient,
  invalidate,
  query,
  QueryClient,
  type QueryResult,
  setDefaultClient,
} from "@weft/query";
import { withClock } from "./clock.ts";
import { flush, Gate } from "./gate.ts";
import { Lanterns, namesOf } from "./lanterns.ts";

/** The data, the error, and the names of the flags that are set. */
function seen<T>(view: QueryResult<T>): unknown[] {
  const flags = (["loading", "revalidating", "idle"] as const).filter((name) => view[name]);
  return [view.data, view.error, ...flags];
}

describe("query", () => {
  it("unwraps a descriptor's result into data or error", async () => {
    const client = new QueryClient(), server = new Lanterns("oak");
    const list = query(server.list(), { client }), missing = query(server.get(9), { client });
    assertEquals(seen(list), [undefined, undefined, "loading"]);
    await server.drain();
    assertEquals([namesOf(list.data), list.loading], [["oak"], false]);
    assertEquals([missing.data, missing.error?.message, missing.loading], [
      undefined,
      "HTTP 404",
      false,
    ]);
  });

  it("keeps the data during revalidate, and after its failure", async () => {
    const gate = new Gate<string>(), view = query(gate.spec("a"), { client: new QueryClient() });
    await gate.last.resolve("oak");
    view.revalidate();
    assertEquals(seen(view), ["oak", undefined, "revalidating"]);
    await gate.last.reject("down");
    assertEquals(seen(view), ["oak", "down"]);
    view.revalidate();
    await gate.last.resolve("elm");
    assertEquals(seen(view), ["elm", undefined]);
  });

  it("shows loading during refetch, in that view only", async () => {
    const client = new QueryClient(), gate = new Gate<string>();
    const view = query(gate.spec("a"), { client }), other = query(gate.spec("a"), { client });
    await gate.last.resolve("oak");
    view.refetch();
    assertEquals([seen(view), seen(other)], [[undefined, undefined, "loading"], [
      "oak",
      undefined,
      "revalidating",
    ]]);
    await gate.last.reject("down");
    assertEquals(seen(view), ["oak", "down"]);
    view.refetch();
    assertEquals(seen(view), [undefined, undefined, "loading"]);
    await gate.last.resolve("oak");
    assertEquals(seen(view), ["oak", undefined]);
  });

  it("shows initialData until the first fetch ends, and keeps it out of the cache", async () => {
    const client = new QueryClient({ staleTime: Infinity }), gate = new Gate<string>();
    const view = query(gate.spec("a"), { client, initialData: "seed" });
    assertEquals([seen(view), client.getData("a")], [
      ["seed", undefined, "revalidating"],
      undefined,
    ]);
    await gate.last.resolve("oak");
    assertEquals(view.data, "oak");
  });

  it("notifies a reader only of the property that it read, and never of half a change", async () => {
    const gate = new Gate<string[]>(), view = query(gate.spec("a"), { client: new QueryClient() });
    const data: unknown[] = [], pairs: unknown[] = [];
    effect(() => void data.push(view.data));
    effect(() => void pairs.push([view.loading, !!view.data]));
    await gate.last.resolve(["oak"]);
    view.revalidate();
    await gate.last.resolve(["oak"]);
    assertEquals([data, pairs], [[undefined, ["oak"]], [[true, false], [false, true]]]);
  });

  it("goes by its own staleTime, not that of another view", async () => {
    const client = new QueryClient(), gate = new Gate<string>();
    query(gate.spec("a"), { client, staleTime: Infinity });
    await gate.last.resolve("oak");
    assert(!query(gate.spec("a"), { client, staleTime: Infinity }).revalidating);
    assert(query(gate.spec("a"), { client }).revalidating);
  });

  it("sees a write at once, inside a batch too", () => {
    const client = new QueryClient(), view = query(new Gate().spec("a"), { client });
    batch(() => {
      client.setData("a", "oak");
      assertEquals(view.data, "oak");
    });
  });

  it("stops following and aborts its request on dispose", async () => {
    const client = new QueryClient(), gate = new Gate<string>();
    const view = query(gate.spec("a"), { client });
    await gate.last.resolve("oak");
    view.revalidate();
    view.dispose();
    view.dispose();
    await flush();
    assert(gate.last.signal.aborted);
    client.setData("a", "elm");
    client.invalidate("a");
    view.refetch();
    assertEquals([seen(view), gate.calls.length], [["oak", undefined], 2]);
  });

  it("serves from a custom cache, writes to it, and revalidates unless fresh", async () => {
    const cache = new Map([["a", "stored"]]), gate = new Gate<string>();
    assertEquals(
      seen(query(gate.spec("a"), { client: new QueryClient(), cache, staleTime: 60_000 })),
      ["stored", undefined],
    );
    const view = query(gate.spec("a"), { client: new QueryClient(), cache });
    assertEquals(seen(view), ["stored", undefined, "revalidating"]);
    await gate.last.resolve("oak");
    assertEquals([[...cache], gate.calls.length], [[["a", "oak"]], 1]);
  });

  it("leaves a custom cache alone on a server, where visitors would share it", async () => {
    const cache = new Map([["a", "Ines"]]), client = new QueryClient({ mode: "server" });
    const view = query({ key: "a", fetch: () => "Tomas" }, { client, cache });
    assertEquals(view.data, undefined);
    await flush();
    assertEquals([view.data, cache.get("a")], ["Tomas", "Ines"]);
  });
});

describe("invalidate", () => {
  it("reaches a query of the default client by its key option or its descriptor", async () => {
    const server = new Lanterns("oak");
    const named = query(server.list(), { key: "task-list" }), plain = query(server.list());
    await server.drain();
    assertEquals(server.sent.length, 1);
    for (const filter of ["task-list", server.list(), server.list().key]) {
      server.rows.push({ id: 9, name: "elm" });
      invalidate(filter);
      assert(named.revalidating);
      await server.drain();
      assertEquals(plain.data?.total, server.rows.length);
    }
    assertStrictEquals(getDefaultClient().getData("task-list"), named.data);
    getDefaultClient().dispose();
  });

  it("only marks an entry that nobody watches, which is fetched when next wanted", async () => {
    const client = new QueryClient({ staleTime: Infinity }), gate = new Gate<string>();
    client.setData(gate.spec("a"), "oak");
    invalidate("a", { client });
    await flush();
    assertEquals(gate.calls.length, 0);
    assertEquals(seen(query(gate.spec("a"), { client })), ["oak", undefined, "revalidating"]);
  });

  it("reaches, as a sign-out does, a query from before the default was set", async () => {
    const gate = new Gate<string>(), early = query(gate.spec("early")), client = new QueryClient();
    await gate.last.resolve("Ines");
    const undo = setDefaultClient(client);
    invalidate("early");
    assertEquals(seen(early), ["Ines", undefined, "revalidating"]);
    client.reset({ refetch: false });
    assertEquals(seen(early), [undefined, undefined, "idle"]);
    undo();
    early.dispose();
  });

  it("uses the client that was made the default, however providers come and go", () => {
    const original = getDefaultClient(), first = new QueryClient(), second = new QueryClient();
    const undoFirst = setDefaultClient(first), undoSecond = setDefaultClient(second);
    undoFirst();
    undoFirst();
    assertStrictEquals(getDefaultClient(), second);
    undoSecond();
    assertStrictEquals(getDefaultClient(), original);
  });
});

describe("a thunk that returns a query", () => {
  it("is idle on null, and follows the signals that it read", async () => {
    const server = new Lanterns("oak", "elm"), id = signal(0);
    const view = query(() => id.value ? server.get(id.value) : null, { client: new QueryClient() });
    assertEquals(seen(view), [undefined, undefined, "idle"]);
    id.value = 2;
    assertEquals(seen(view), [undefined, undefined, "loading"]);
    await server.drain();
    assertEquals(view.data?.name, "elm");
    id.value = 0;
    assertEquals(seen(view), [undefined, undefined, "idle"]);
    view.dispose();
    id.value = 1;
    assertEquals(server.sent.length, 1);
  });

  it('shows "map" when the search for "ma" answers after it', async () => {
    const client = new QueryClient(), gate = new Gate<string>(), text = signal("ma");
    const view = query(() => gate.spec(text.value), { client });
    const loader = client.fetch(gate.spec("ma"));
    text.value = "map";
    await gate.calls[1]!.resolve("map");
    await gate.calls[0]!.resolve("ma");
    assertEquals([view.data, await loader, client.getData("ma")], ["map", "ma", "ma"]);
  });

  it("gives its key option to the entry that it shows at present", async () => {
    const client = new QueryClient(), server = new Lanterns("oak", "elm"), id = signal(1);
    const view = query(() => server.get(id.value), { client, key: "chosen" });
    for (const next of [2, 1]) {
      await server.drain();
      id.value = next;
    }
    await server.drain();
    client.setData("chosen", { id: 1, name: "yew" });
    assertEquals([view.data?.name, client.getData(server.get(2))?.name], ["yew", "elm"]);
  });

  it("can depend on another query", async () => {
    const client = new QueryClient(), server = new Lanterns("oak");
    const list = query(server.list(), { client });
    const first = query(() => list.data && server.get(list.data.items[0]!.id), { client });
    await server.drain();
    assertEquals(first.data?.name, "oak");
  });

  it(
    "sends only what has stayed the same for the debounce",
    withClock(async (clock) => {
      const gate = new Gate<string>(), text = signal("m");
      const view = query(() => gate.spec(text.value), { client: new QueryClient(), debounce: 100 });
      for (const typed of ["ma", "map"]) {
        await clock.advance(99);
        text.value = typed;
      }
      await clock.advance(99);
      assertEquals([gate.calls.length, view.loading], [0, true]);
      await clock.advance(1);
      assertEquals(gate.calls.map(({ input }) => input), ["map"]);
      text.value = "maps";
      view.dispose();
      await flush();
      assertEquals(clock.timers, 0);
    }),
  );
});

describe("a thunk that returns a promise", () => {
  it("runs once for each change, aborts the run before, and shows the latest", async () => {
    const gate = new Gate<string>(), text = signal("ma");
    const view = query((context) => gate.enter(text.value, context), { client: new QueryClient() });
    text.value = "map";
    assertEquals(gate.calls.map(({ input, signal }) => [input, signal.aborted]), [["ma", true], [
      "map",
      false,
    ]]);
    await gate.calls[1]!.resolve("map");
    await gate.calls[0]!.reject("aborted");
    assertEquals(seen(view), ["map", undefined]);
    text.value = "maps";
    assertEquals(seen(view), [undefined, undefined, "loading"]);
    view.dispose();
    text.value = "gone";
    await flush();
    assertEquals([gate.calls.length, gate.last.signal.aborted], [3, true]);
  });

  it("shares a request by key, and goes on when the first query is disposed", async () => {
    const client = new QueryClient(), gate = new Gate<string>(), text = signal("a");
    const start = () => query(() => gate.enter(text.value), { client, key: "search" });
    const first = start(), second = start();
    await gate.last.resolve("A");
    assertEquals([first.data, second.data, gate.calls.length], ["A", "A", 1]);
    first.dispose();
    text.value = "b";
    client.invalidate("search");
    await gate.last.resolve("B");
    assertEquals([second.data, gate.calls.map(({ input }) => input)], ["B", ["a", "b", "b"]]);
  });

  it("uses its own function once the earlier query with its key is gone", async () => {
    const options = { client: new QueryClient(), key: "k" };
    query(() => Promise.resolve("old"), options).dispose();
    await flush();
    const view = query(() => Promise.resolve("new"), options);
    await flush();
    assertEquals(view.data, "new");
  });

  it("keeps two without a key apart", async () => {
    const client = new QueryClient();
    const views = ["a", "b"].map((text) => query(() => Promise.resolve(text), { client }));
    await flush();
    assertEquals(views.map(({ data }) => data), ["a", "b"]);
  });

  it("aborts its request when the cache is fresh, and sends one when a store is stale", async () => {
    const gate = new Gate<string>(), cache = new Map([["k", "stored"]]);
    for (const staleTime of [Infinity, 0]) {
      const options = { client: new QueryClient(), key: "k", cache, staleTime };
      assertEquals(query((context) => gate.enter(0, context), options).data, "stored");
    }
    await flush();
    assertEquals(gate.calls.map(({ signal }) => signal.aborted), [true, false]);
  });

  it("shows what it throws as the error, and recovers", async () => {
    const text = signal("{");
    const view = query(() => Promise.resolve(JSON.parse(text.value)), {
      client: new QueryClient(),
    });
    await flush();
    assert(view.error instanceof SyntaxError);
    text.value = "1";
    await flush();
    assertEquals(seen(view), [1, undefined]);
  });

  it(
    "is not run again before the debounce is over",
    withClock(async (clock) => {
      const gate = new Gate<string>(), text = signal("m");
      const view = query(() => gate.enter(text.value), {
        client: new QueryClient(),
        debounce: 100,
      });
      text.value = "ma";
      await clock.advance(99);
      text.value = "map";
      await clock.advance(100);
      text.value = "maps";
      await clock.advance(100);
      assertEquals(gate.calls.map(({ input }) => input), ["m", "map", "maps"]);
      text.value = "gone";
      view.dispose();
      assertEquals(clock.timers, 0);
    }),
  );
});
