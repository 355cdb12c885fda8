import { describe, it } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { query, QueryClient } from "@weft/query";
import { withClock } from "./clock.ts";
import { flush, Gate } from "./gate.ts";
import { Lanterns, namesOf } from "./lanterns.ts";

describe("polling", () => {
  it("asks for no negative delay, which runtimes warn of, when a poll is overdue", async () => {
    const { setTimeout: real } = globalThis;
    const delays: number[] = [];
    const client = new QueryClient();
    const view = query({ key: "a", fetch: () => 1 }, {
      client,
      refetchInterval: (data) => data === 1 ? 60_000 : 1,
    });
    await flush();
    await new Promise((resolve) => real(resolve, 10));
    globalThis.setTimeout = (callback, delay) => (delays.push(delay), real(callback, delay));
    try {
      client.setData("a", 2);
    } finally {
      globalThis.setTimeout = real;
      view.dispose();
    }
    assertEquals(delays, [0]);
  });

  it("counts a refetch that is made while it is paused", async () => {
    const iterations: number[] = [];
    const view = query({ key: "a", fetch: () => 1 }, {
      client: new QueryClient(),
      refetchInterval: (_, iteration) => (iterations.push(iteration), false),
    });
    await flush();
    view.revalidate();
    await flush();
    assertEquals(iterations, [0, 1]);
  });

  it(
    "pauses between fetches, so a slow one is never overlapped",
    withClock(async (clock) => {
      const gate = new Gate<number>();
      const view = query(gate.spec("a"), { client: new QueryClient(), refetchInterval: 100 });
      await clock.advance(500);
      await gate.last.resolve(1);
      await clock.advance(99);
      assertEquals(gate.calls.length, 1);
      await clock.advance(1);
      await gate.last.reject("down");
      await clock.advance(100);
      await gate.last.resolve(3);
      view.dispose();
      assertEquals([view.data, gate.calls.length, clock.timers], [3, 3, 0]);
    }),
  );

  it(
    "asks a function for each pause, until it says false",
    withClock(async (clock) => {
      const asked: unknown[] = [];
      let count = 0;
      query({ key: "a", fetch: () => ++count }, {
        client: new QueryClient(),
        refetchInterval: (data, iteration) => (asked.push([data, iteration]), iteration < 2 && 10),
      });
      for (let step = 0; step < 5; step++) await clock.advance(10);
      assertEquals([asked, clock.timers], [[[1, 0], [2, 1], [3, 2]], 0]);
    }),
  );

  it(
    "polls once for two watchers, and is not put off by local writes",
    withClock(async (clock) => {
      const client = new QueryClient();
      let count = 0;
      for (const _ of [1, 2]) {
        query({ key: "a", fetch: () => ++count }, { client, refetchInterval: 100 });
      }
      for (let step = 0; step < 6; step++) {
        await clock.advance(50);
        client.setData("a", -step);
      }
      assertEquals(count, 4);
    }),
  );

  it(
    "does not spin on a pause that overflows a timer",
    withClock(async (clock) => {
      let count = 0;
      query({ key: "a", fetch: () => ++count }, {
        client: new QueryClient(),
        refetchInterval: Infinity,
      });
      await clock.advance(1000);
      assertEquals(count, 1);
    }),
  );

  it(
    "fetches once on a server, with no timer, retry or stream",
    withClock(async (clock) => {
      const client = new QueryClient({ mode: "server", retry: 3 }), server = new Lanterns("oak");
      const options = { client, refetchInterval: 10, debounce: 10, live: true };
      for (let pass = 0; pass < 2; pass++) {
        query(server.list(), options);
        query(server.get(1), options);
        await server.last("GET:/lanterns/1")?.fail();
        await server.drain();
        assertEquals([server.sent.length, clock.timers, server.watchers.size], [2, 0, 0]);
        await clock.advance(900_000);
      }
    }),
  );
});

describe("focus and reconnect", () => {
  it("refetches stale data on focus, only where asked and only while watched", async () => {
    const page = Object.assign(new EventTarget(), { visibilityState: "hidden" });
    Object.assign(globalThis, { document: page });
    try {
      const client = new QueryClient({ refetchOnFocus: true }), fetched: string[] = [];
      const spec = (key: string) => ({ key, fetch: () => fetched.push(key) });
      const view = query(spec("stale"), { client });
      query(spec("fresh"), { client, staleTime: Infinity });
      query(spec("off"), { client, refetchOnFocus: false });
      query(spec("default"), { client: new QueryClient() });
      for (const visibilityState of ["hidden", "visible"]) {
        await flush();
        Object.assign(page, { visibilityState }).dispatchEvent(new Event("visibilitychange"));
      }
      view.dispose();
      await flush();
      page.dispatchEvent(new Event("visibilitychange"));
      assertEquals(fetched.slice(4), ["stale"]);
    } finally {
      Reflect.deleteProperty(globalThis, "document");
    }
  });

  it("tries a failed query again when the network is back", async () => {
    const gate = new Gate<string>();
    const view = query(gate.spec("a"), {
      client: new QueryClient(),
      refetchOnReconnect: true,
      staleTime: Infinity,
    });
    await gate.last.reject("offline");
    dispatchEvent(new Event("online"));
    await gate.last.resolve("oak");
    view.dispose();
    assertEquals([view.data, view.error], ["oak", undefined]);
  });
});

describe("live queries", () => {
  it("shows what was added as it subscribed and while it was offline", async () => {
    const server = new Lanterns("oak");
    const view = query(server.list(), { client: new QueryClient(), live: true });
    assertEquals(view.connection, "connecting");
    server.open[0]!.arrive();
    server.rows.push({ id: 2, name: "elm" });
    server.setStatus("connected");
    await server.drain();
    server.setStatus("reconnecting");
    assertEquals([namesOf(view.data), view.connection], [["oak", "elm"], "reconnecting"]);
    server.rows.push({ id: 3, name: "fir" });
    server.setStatus("connected");
    await server.drain();
    assertEquals(namesOf(view.data), ["oak", "elm", "fir"]);
  });

  it("refreshes cached data that joins an open stream, and fetches new data once", async () => {
    const client = new QueryClient({ staleTime: Infinity }), server = new Lanterns("oak");
    server.setStatus("connected");
    client.setData(server.get(1), { id: 1, name: "old" });
    const cached = query(server.get(1), { client, live: true });
    query(server.list(), { client, live: true });
    await server.drain();
    assertEquals([cached.data?.name, server.sent.length], ["oak", 2]);
  });

  it("answers a burst with one more fetch, and shows progress under a steady flow", async () => {
    const client = new QueryClient(), server = new Lanterns();
    const views = [1, 2, 3].map(() => query(server.list(), { client, live: true }));
    for (let round = 0; round < 3; round++) {
      server.open[0]!.arrive();
      for (let id = 1; id <= 50; id++) {
        server.rows.push({ id, name: "oak" });
        server.announce();
      }
      await server.open[0]!.answer();
      assertEquals(views[0]!.data?.total, round * 50);
    }
    await server.drain();
    assertEquals([views[2]!.data?.total, server.sent.length], [150, 4]);
  });

  it("still refreshes when the fetch that an event overtook fails", async () => {
    const server = new Lanterns("oak");
    const view = query(server.list(), { client: new QueryClient(), live: true });
    server.announce();
    await server.open[0]!.fail();
    await server.drain();
    assertEquals([namesOf(view.data), view.error], [["oak"], undefined]);
  });

  it(
    "repeats a fetch that failed with growing pauses, as no event will come again",
    withClock(async (clock) => {
      const server = new Lanterns("oak"), client = new QueryClient();
      const views = [1, 2].map(() => query(server.list(), { client, live: true }));
      const loseAnswer = () => (server.open[0]!.arrive(), server.open[0]!.fail());
      /** Each pause is between half of `longest` and all of it. */
      const expectPause = async (longest: number) => {
        await clock.advance(longest / 2 - 1);
        assertEquals(server.open.length, 0);
        await clock.advance(longest / 2 + 1);
        assertEquals(server.open.length, 1);
      };
      for (const longest of [1000, 2000, 4000, 8000, 16_000, 30_000, 30_000]) {
        await loseAnswer();
        await expectPause(longest);
      }
      await server.drain();
      assertEquals([namesOf(views[0]!.data), views[0]!.error, clock.timers], [
        ["oak"],
        undefined,
        0,
      ]);

      server.announce();
      await loseAnswer();
      await expectPause(1000);
      await loseAnswer();
      for (const view of views) view.dispose();
      assertEquals(clock.timers, 0);
    }),
  );

  it(
    "does not repeat a fetch that was refused",
    withClock(async (clock) => {
      const server = new Lanterns("oak");
      const view = query(server.list(), { client: new QueryClient(), live: true });
      await server.open[0]!.fail();
      assertEquals([(view.error as Error).message, clock.timers], ["HTTP 403", 0]);
    }),
  );

  it("follows the entities that it includes, until its last live watcher leaves", async () => {
    const client = new QueryClient(), server = new Lanterns("oak");
    const plain = query(server.shelves(), { client });
    const live = [1, 2].map(() => query(server.shelves(), { client, live: true }));
    await server.drain();
    live[0]!.dispose();
    server.rows = [];
    server.announce();
    await server.drain();
    assertEquals([plain.data?.[0].lanterns, server.watchers.size], [[], 1]);
    live[1]!.dispose();
    assertEquals([plain.connection, server.watchers.size], [undefined, 0]);
  });

  it("refuses a query that reads no entity", () => {
    const start = () =>
      query({ key: "a", fetch: () => 1 }, { client: new QueryClient(), live: true });
    assertThrows(start, TypeError, 'must read an entity, received "a"');
  });
});
