import { describe, it } from "node:test";
import { computed, effect } from "@preact/signals-core";
import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { query, QueryClient } from "@weft/query";
import { withClock } from "./clock.ts";
import { flush, Gate, httpError } from "./gate.ts";
import { Lanterns } from "./lanterns.ts";

describe("fetching", () => {
  it("shares one request between callers", async () => {
    const client = new QueryClient(), gate = new Gate<string>();
    const both = Promise.all([client.fetch(gate.spec("a")), client.fetch(gate.spec("a"))]);
    await gate.last.resolve("oak");
    assertEquals([await both, gate.calls.length, client.getData("a")], [["oak", "oak"], 1, "oak"]);
  });

  it(
    "serves data for staleTime, and fetches after it",
    withClock(async (clock) => {
      const client = new QueryClient({ staleTime: 100 });
      let count = 0;
      const spec = { key: "a", fetch: () => ++count, staleTime: undefined };
      await client.fetch(spec);
      await clock.advance(99);
      assertEquals(await client.fetch(spec), 1);
      assertEquals(await client.fetch(spec, { staleTime: 50 }), 2);
      await clock.advance(100);
      assertEquals(await client.fetch(spec), 3);
    }),
  );

  it("rejects with a failure, keeps the old data, and tells onError once", async () => {
    const heard: unknown[] = [];
    const client = new QueryClient({ onError: (...args) => heard.push(args) });
    const error = new Error("down");
    client.setData("a", "oak");
    const entry = client.entry<string>({
      key: "a",
      fetch: () => {
        throw error;
      },
    });
    assertStrictEquals(await assertRejects(() => entry.fetch()), error);
    assertEquals([entry.state.data, entry.state.error, heard], ["oak", error, [[error, "a"]]]);
    assert(entry.isStale(Infinity));
  });

  it("caches undefined as data", async () => {
    const client = new QueryClient({ staleTime: Infinity }), gate = new Gate<undefined>();
    const first = client.fetch(gate.spec("a"));
    await gate.last.resolve(undefined);
    await Promise.all([first, client.fetch(gate.spec("a"))]);
    assertEquals(gate.calls.length, 1);
  });

  for (const isWatched of [true, false]) {
    it(`gives a loader the replacement's result after an invalidation, ${isWatched ? "with" : "without"} watchers`, async () => {
      const client = new QueryClient(), gate = new Gate<string>();
      const loader = client.fetch(gate.spec("lanterns"));
      if (isWatched) query(gate.spec("lanterns"), { client });
      client.invalidate("lanterns");
      assert(gate.calls[0]!.signal.aborted);
      await gate.calls[0]!.reject(gate.calls[0]!.signal.reason);
      await gate.calls[1]!.resolve("new");
      assertEquals(await loader, "new");
    });
  }

  it("never lets an answer from before a local write bring a deleted row back", async () => {
    const client = new QueryClient(), gate = new Gate<number[]>();
    client.setData("a", [3, 4]);
    const view = query(gate.spec("a"), { client });
    client.setData<number[]>("a", (ids) => ids!.filter((id) => id !== 4));
    await gate.calls[0]!.resolve([3, 4]);
    assertEquals(view.data, [3]);
    await gate.calls[1]!.resolve([3, 5]);
    assertEquals(view.data, [3, 5]);
  });

  it("counts a value as fresh, but not an edit of stale data", () => {
    const client = new QueryClient({ staleTime: Infinity });
    client.setData("a", 1);
    client.invalidate("a");
    client.setData<number>("a", (count) => count! + 1);
    assert(client.entry("a").isStale());
    client.setData("a", 5);
    assert(!client.entry("a").isStale());
  });

  it("leaves an entry alone when an edit returns undefined", () => {
    const client = new QueryClient(), gate = new Gate<number>();
    client.setData(gate.spec("a"), (count) => count && count + 1);
    assert(query(gate.spec("a"), { client }).loading);
    client.setData("b", 1);
    client.setData<number>("b", () => undefined);
    assertEquals(client.getData("b"), 1);
  });

  it("calls onData after a fetch and a write, and fails the fetch if it throws", async () => {
    const seen: number[] = [];
    const onData = (data: number) => {
      if (data < 0) throw new Error("negative");
      seen.push(data);
    };
    const client = new QueryClient();
    await client.fetch({ key: "a", fetch: () => 1, onData });
    client.setData("a", 2);
    await assertRejects(() => client.fetch({ key: "a", fetch: () => -1 }), Error, "negative");
    assertEquals(seen, [1, 2]);
  });

  it("does not subscribe an effect to what a fetch function reads", async () => {
    const client = new QueryClient();
    let runs = 0;
    const stop = effect(() =>
      void (runs++, client.fetch({ key: "a", fetch: () => client.getData("b") }))
    );
    client.setData("b", 1);
    await flush();
    client.invalidate();
    stop();
    assertEquals(runs, 1);
  });

  it("names the mistake in a bad target or option", async () => {
    const client = new QueryClient();
    await assertRejects(
      () => client.fetch({ key: "a" }),
      TypeError,
      'must have a fetch function, received "a"',
    );
    assertThrows(() => client.entry(["a"] as never), TypeError, "a string key, received a");
    assertThrows(() => query(Promise.resolve(1) as never), TypeError, "[object Promise]");
    assertThrows(() => new QueryClient({ gcTime: -1 }), RangeError, '"gcTime"');
    assertThrows(() => new QueryClient({ staleTime: NaN }), RangeError, "received NaN");
    assertThrows(() => query({ key: "a" }, { debounce: "5" as never }), RangeError, '"debounce"');
  });
});

describe("cancelling", () => {
  it("rejects callers with an AbortError, and records nothing", async () => {
    const client = new QueryClient(), gate = new Gate<string>();
    const failure = assertRejects(() => client.fetch(gate.spec("a")));
    client.cancel("a");
    assertEquals((await failure as Error).name, "AbortError");
    assert(gate.last.signal.aborted);
    await gate.last.resolve("late");
    const { hasData, hasError, isFetching } = client.entry("a").state;
    assertEquals([hasData, hasError, isFetching], [false, false, false]);
  });

  it("serves the remaining caller when one of two aborts", async () => {
    const client = new QueryClient(), gate = new Gate<string>(), first = new AbortController();
    const failure = assertRejects(() => client.fetch(gate.spec("a"), { signal: first.signal }));
    const second = client.fetch(gate.spec("a"));
    first.abort("bored");
    assertEquals(await failure, "bored");
    assert(!gate.last.signal.aborted);
    await gate.last.resolve("oak");
    assertEquals([await second, gate.calls.length], ["oak", 1]);
  });

  it("aborts the request with its last caller, and sends none for an aborted signal", async () => {
    const client = new QueryClient(), gate = new Gate<string>(), only = new AbortController();
    const fetch = () => client.fetch(gate.spec("a"), { signal: only.signal });
    const failure = assertRejects(fetch);
    only.abort();
    await failure;
    await assertRejects(fetch);
    assertEquals(gate.calls.map(({ signal }) => signal.aborted), [true]);
  });

  it("keeps the request when a view leaves and comes straight back", async () => {
    const client = new QueryClient(), gate = new Gate<string>();
    query(gate.spec("a"), { client }).dispose();
    const view = query(gate.spec("a"), { client });
    await flush();
    await gate.last.resolve("oak");
    assertEquals([view.data, gate.calls.length], ["oak", 1]);
  });
});

describe("retrying", () => {
  it(
    "doubles its wait, and shows only the last failure",
    withClock(async (clock) => {
      const gate = new Gate<string>();
      const view = query(gate.spec("a"), { client: new QueryClient({ retry: 2 }) });
      for (const [index, wait] of [1000, 2000].entries()) {
        await gate.last.reject(httpError(503));
        await clock.advance(wait - 1);
        assertEquals([gate.calls.length, view.loading, view.error], [index + 1, true, undefined]);
        await clock.advance(1);
      }
      await gate.last.reject("last");
      assertEquals([gate.calls.length, view.loading, view.error, clock.timers], [
        3,
        false,
        "last",
        0,
      ]);
    }),
  );

  it("repeats a 408 and a 429, but no other 4xx", async () => {
    const counts = [];
    for (const status of [400, 404, 408, 429, 500]) {
      let count = 0;
      const fetch = () => (count++, Promise.reject(httpError(status)));
      await assertRejects(() =>
        new QueryClient().fetch({ key: "a", fetch, retry: 1, retryDelay: 0 })
      );
      counts.push(count);
    }
    assertEquals(counts, [1, 1, 2, 2, 2]);
  });

  it(
    "asks the functions it is given",
    withClock(async (clock) => {
      const gate = new Gate<string>();
      const view = query(gate.spec("a"), {
        client: new QueryClient(),
        retry: (_, error) => error === "again",
        retryDelay: (failures) => failures * 7,
      });
      await gate.last.reject("again");
      await clock.advance(7);
      await gate.last.reject("enough");
      assertEquals([gate.calls.length, view.error], [2, "enough"]);
    }),
  );

  it("makes the first attempt although the browser claims to be offline", async () => {
    Object.defineProperty(navigator, "onLine", { value: false, configurable: true });
    try {
      assertEquals(await new QueryClient().fetch({ key: "a", fetch: () => "oak" }), "oak");
    } finally {
      Reflect.deleteProperty(navigator, "onLine");
    }
  });
});

describe("selecting entries", () => {
  it("finds them by key, tag, descriptor or test", () => {
    const client = new QueryClient(), server = new Lanterns();
    client.entry({ key: "a", tags: ["letters"] });
    client.entry({ key: "b", tags: ["letters", "b"] });
    client.entry(server.get(1));
    const keys = (filter?: Parameters<QueryClient["findAll"]>[0]) =>
      client.findAll(filter).map(({ spec }) => spec.key);
    assertEquals([keys("b"), keys("letters"), keys("c")], [["b"], ["a", "b"], []]);
    assertEquals(keys(server.get(1)), ["GET:/lanterns/1"]);
    assertEquals(keys(({ spec }) => !spec.source), ["a", "b"]);
    client.remove("a");
    assertEquals([keys("letters"), keys().length], [["b"], 2]);
  });

  it("keeps two sources with one id apart", () => {
    const client = new QueryClient({ staleTime: Infinity });
    const alder = new Lanterns(), birch = new Lanterns();
    client.setData(alder.get(1), { id: 1, name: "alder" });
    client.setData(birch.get(1), { id: 1, name: "birch" });
    client.invalidate(alder.get(1));
    alder.update(1, { name: "changed" });
    assertEquals(client.getData(birch.get(1))?.name, "birch");
    assert(!client.entry(birch.get(1)).isStale());
  });

  it("takes keys that objects have as members", () => {
    const client = new QueryClient();
    client.setData("__proto__", 1);
    assertEquals([client.getData("__proto__"), client.getData("constructor")], [1, undefined]);
  });
});

describe("collecting", () => {
  it(
    "drops an entry five minutes after its last watcher left, with no timer",
    withClock(async (clock) => {
      const client = new QueryClient();
      const view = query({ key: "a", fetch: () => "oak" }, { client });
      await clock.advance(900_000);
      view.dispose();
      assertEquals(clock.timers, 0);
      await clock.advance(299_999);
      assertEquals(client.getData("a"), "oak");
      await clock.advance(1);
      assertEquals(client.getData("a"), undefined);
    }),
  );

  it(
    "frees old entries, their tags and their source as new ones come",
    withClock(async (clock) => {
      const client = new QueryClient({ gcTime: 10 }), server = new Lanterns();
      client.setData(server.get(1), { id: 1, name: "oak" });
      for (let index = 0; index < 1000; index++) {
        client.setData({ key: `search:${index}`, tags: ["search"] }, index);
        if (index % 100 === 0) await clock.advance(1500);
      }
      assert(client.findAll().length <= 200 && client.findAll("search").length <= 200);
      assertEquals(server.writeListeners.size, 0);
    }),
  );

  it(
    "keeps an entry that an effect reads or that is being fetched",
    withClock(async (clock) => {
      const client = new QueryClient({ gcTime: 10 }), gate = new Gate<string>();
      client.setData("read", "oak");
      const stop = effect(() => void client.getData("read"));
      const slow = client.fetch(gate.spec("slow"));
      await clock.advance(60_000);
      client.entry("other");
      await gate.last.resolve("elm");
      assertEquals([client.getData("read"), await slow], ["oak", "elm"]);
      stop();
    }),
  );

  it(
    "lets a computed follow a key whose entry was collected and made again",
    withClock(async (clock) => {
      const client = new QueryClient({ gcTime: 10 });
      const data = computed(() => client.getData("a"));
      assertEquals(data.value, undefined);
      await clock.advance(5000);
      client.entry("other");
      client.setData("a", "oak");
      assertEquals(data.value, "oak");
    }),
  );
});
