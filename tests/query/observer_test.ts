import { describe, it } from "node:test";
import { computed, signal } from "@preact/signals-core";
import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import {
  type ObserverOptions,
  onChange,
  paged,
  QueryClient,
  QueryObserver,
  type QuerySnapshot,
} from "@weft/query";
import { withClock } from "./clock.ts";
import { flush, Gate } from "./gate.ts";
import { Lanterns } from "./lanterns.ts";

/** The names of the `is` flags that are set. */
function flagsOf(snapshot: QuerySnapshot<unknown>): string {
  const flags = Object.entries(snapshot).filter(([name, value]) => /^is[A-Z]/.test(name) && value);
  return flags.map(([name]) => name.slice(2)).join(" ");
}

function setUp<T, Data = T>(client = new QueryClient()) {
  return { client, gate: new Gate<T>(), observer: new QueryObserver<T, Data>(client) };
}

describe("QueryObserver", () => {
  it(
    "fetches nothing for a render that is never committed",
    withClock(async (clock) => {
      const { gate, observer } = setUp<string>();
      assertEquals(
        flagsOf(observer.read(gate.spec("a"), { refetchInterval: 5 })),
        "Loading Pending Fetching Stale",
      );
      await flush();
      assertEquals([gate.calls.length, clock.timers], [0, 0]);
    }),
  );

  it("keeps its snapshot from render to mount, and through StrictMode's remount", async () => {
    const { gate, observer } = setUp<string>();
    const rendered = observer.read(gate.spec("a"));
    observer.update(gate.spec("a"));
    observer.stop();
    observer.update(gate.spec("a"));
    await flush();
    assertStrictEquals(observer.read(gate.spec("a")), rendered);
    await gate.last.resolve("oak");
    assertEquals([observer.read(gate.spec("a")).data, gate.calls.length], ["oak", 1]);
  });

  it(
    "has flags for each stage, and turns stale by itself",
    withClock(async (clock) => {
      const { gate, observer } = setUp<string>(), options = { staleTime: 100 };
      const flags = computed(() => flagsOf(observer.read(gate.spec("a"), options)));
      observer.update(gate.spec("a"), options);
      await gate.last.reject("down");
      assertEquals(flags.value, "Pending Error Stale");
      observer.revalidate();
      await gate.last.resolve("oak");
      assertEquals(flags.value, "Success");
      await clock.advance(101);
      assertEquals(flags.value, "Success Stale");
      const result = observer.revalidate();
      assertEquals(flags.value, "Fetching Success Stale Refetching");
      await gate.last.resolve("elm");
      observer.stop();
      assertEquals([await result, clock.timers], ["elm", 0]);
    }),
  );

  it("fetches nothing while disabled, unless told to", async () => {
    const { client, gate, observer } = setUp<string>();
    for (const enabled of [false, () => false]) observer.update(gate.spec("a"), { enabled });
    client.invalidate();
    assertEquals(flagsOf(observer.read(gate.spec("a"), { enabled: false })), "Pending Stale");
    assertEquals([observer.read(null).idle, gate.calls.length], [true, 0]);
    observer.revalidate();
    await gate.last.resolve("oak");
    assertEquals(observer.read(gate.spec("a"), { enabled: false }).data, "oak");
    observer.update(gate.spec("a"), { enabled: true });
    assertEquals(gate.calls.length, 2);
  });

  it("keeps its snapshot under inline selectors and placeholders", async () => {
    const { client, gate, observer } = setUp<number[]>();
    const read = () =>
      observer.read(gate.spec("a"), {
        select: (all) => all.filter((it) => it > 1),
        placeholderData: [5],
      });
    assertStrictEquals(read(), read());
    assertEquals([read().data, read().isPlaceholderData, read().isLoading], [[5], true, false]);
    observer.update(gate.spec("a"));
    await gate.last.resolve([1, 2]);
    const { data } = read();
    client.setData("a", [0, 2]);
    assertEquals(data, [2]);
    assertStrictEquals(read().data, data);
  });

  it("shows what a selector throws as a steady error", () => {
    const { client, gate, observer } = setUp<string, never>();
    client.setData("a", "oak");
    const read = () =>
      observer.read(gate.spec("a"), {
        select() {
          throw new Error("bug");
        },
      });
    assertStrictEquals(read(), read());
    assertEquals([read().status, read().data], ["error", undefined]);
  });

  it("shows the previous key's data as a placeholder, but not after a sign-out", async () => {
    const { client, gate, observer } = setUp<string>();
    const options: ObserverOptions<string> = { placeholderData: (previous) => previous };
    observer.update(gate.spec("a"), options);
    await gate.last.resolve("Ines");
    assertEquals(observer.read(gate.spec("b"), options).data, "Ines");
    observer.update(gate.spec("b"), options);
    assertEquals(
      flagsOf(observer.read(gate.spec("b"), options)),
      "Fetching Success Stale PlaceholderData",
    );
    client.reset();
    assertEquals(
      observer.read(gate.spec("b"), { ...options, initialData: "Ines" }).data,
      undefined,
    );
  });

  it(
    "changes options without fetching, and keeps polling under an inline interval",
    withClock(async (clock) => {
      const { gate, observer } = setUp<string>();
      observer.update(gate.spec("a"));
      await gate.last.resolve("oak");
      for (let render = 0; render < 4; render++) {
        assertEquals(gate.calls.length, 1);
        observer.update(gate.spec("a"), { refetchInterval: () => 100 });
        await clock.advance(25);
      }
      await gate.last.resolve("elm");
      observer.update(gate.spec("a"), { refetchInterval: false });
      assertEquals([gate.calls.length, clock.timers], [2, 0]);
    }),
  );

  it("shows no data during a reload, and a custom cache's before it mounts", async () => {
    const { gate, observer } = setUp<string>(), options = { cache: new Map([["a", "stored"]]) };
    const read = () => observer.read(gate.spec("a"), options);
    assertEquals(read().data, "stored");
    observer.update(gate.spec("a"), options);
    observer.reload();
    assertEquals([read().data, read().loading], [undefined, true]);
    await gate.last.resolve("oak");
    assertEquals([read().data, options.cache.get("a")], ["oak", "oak"]);
  });

  it("pages", async () => {
    const server = new Lanterns("oak", "elm"), target = paged(server.list(1));
    const observer = new QueryObserver<unknown>(new QueryClient());
    observer.update(target);
    await server.drain();
    observer.fetchNextPage();
    assert(observer.read(target).hasNextPage && observer.read(target).isFetchingNextPage);
    await server.drain();
    assert(!observer.read(target).hasNextPage);
  });
});

describe("onChange", () => {
  it("tells of each change, also after a throw, and follows nothing that the listener reads", () => {
    const count = signal(0), other = signal(0), heard: number[] = [];
    const read = () => {
      if (count.value % 2) throw new Error("odd");
    };
    const stop = onChange(read, () => heard.push(count.value + other.value));
    count.value = 1;
    other.value = 10;
    count.value = 2;
    stop();
    count.value = 3;
    assertEquals(heard, [1, 12]);
  });
});

describe("a suspended render, with a retention of 0", () => {
  /** Each attempt makes new observers, as a renderer does for a component that never mounted. */
  function setUp() {
    const client = new QueryClient({ gcTime: 0 }), gate = new Gate<string>();
    const render = () => {
      const observers = [];
      for (const key of ["tides", "moons"]) {
        const observer = new QueryObserver<string>(client);
        const wait = observer.suspend(gate.spec(key));
        if (wait) return wait;
        observers.push(() => observer.update(gate.spec(key)));
      }
      for (const commit of observers) commit();
    };
    return { client, gate, render };
  }

  it(
    "holds tides while it waits for moons, and mounts with no refetch",
    withClock(async (clock) => {
      const { client, gate, render } = setUp();
      assertStrictEquals(render(), render());
      await gate.last.resolve("tides");
      assert(render());
      await clock.advance(600_000);
      client.entry("sweeps");
      assert(render());
      await gate.last.resolve("moons");
      await clock.advance(50);
      assertEquals(render(), undefined);
      assertEquals(gate.calls.map(({ input }) => input).slice(0, 2), ["tides", "moons"]);
      assertEquals(gate.calls.filter(({ input }) => input === "moons").length, 1);
    }),
  );

  it(
    "throws a failure until it is invalidated",
    withClock(async (clock) => {
      const { client, gate, render } = setUp();
      render();
      await gate.last.resolve("tides");
      const wait = render();
      await gate.last.reject(new Error("no moons"));
      await wait;
      for (const pause of [0, 60_000]) {
        await clock.advance(pause);
        assertThrows(render, Error, "no moons");
      }
      assertEquals(gate.calls.length, 2);
      client.invalidate("moons");
      assert(render());
      await gate.last.resolve("moons");
      assertEquals([render(), gate.calls.length], [undefined, 3]);
    }),
  );
});
