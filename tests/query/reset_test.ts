import { describe, it } from "node:test";
import { effect } from "@preact/signals-core";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { mutation, pagedQuery, query, QueryClient } from "@weft/query";
import { withClock } from "./clock.ts";
import { flush, Gate } from "./gate.ts";
import { Lanterns, namesOf } from "./lanterns.ts";

describe("signing out", () => {
  it(
    "empties a fetch, a retry wait, a paged list and a live query, and discards late answers",
    withClock(async (clock) => {
      const client = new QueryClient(), server = new Lanterns("Ines 1", "Ines 2", "Ines 3");
      const account = new Gate<string>(), flaky = new Gate<string>(), cache = new Map();
      const pages = pagedQuery(server.list(1), { client });
      const live = query(server.list(), { client, live: true, cache });
      await server.drain();
      pages.fetchNextPage();
      await server.drain();
      pages.fetchNextPage();
      server.update(1, { name: "Ines edit" });
      for (const exchange of server.open) exchange.arrive();
      const loader = assertRejects(() => client.fetch(account.spec("account")));
      const retrying = query(flaky.spec("flaky"), { client, retry: 3, initialData: "Ines" });
      await flaky.last.reject(new Error("down"));
      const shown: unknown[] = [];
      let persisted: string | undefined = "Ines";
      client.onReset(() => persisted = undefined);

      server.rows = [{ id: 1, name: "Tomas 1" }, { id: 2, name: "Tomas 2" }];
      effect(() => void shown.push([pages.data, live.data, retrying.data]));
      client.reset();

      assertEquals(shown.slice(1), [[undefined, undefined, undefined]]);
      assertEquals([persisted, cache.size, server.reconnects, clock.timers], [undefined, 0, 1, 0]);
      assertEquals((await loader as Error).name, "AbortError");
      await account.last.resolve("Ines");
      await server.drain();
      assertEquals(client.getData("account"), undefined);
      assertEquals(JSON.stringify(shown.slice(1)).includes("Ines"), false);
      assertEquals(pages.data?.pages.map(namesOf), [["Tomas 1"]]);
      assertEquals(namesOf(live.data), ["Tomas 1", "Tomas 2"]);
    }),
  );

  it("fetches nothing until told, with refetch: false", async () => {
    const client = new QueryClient(), gate = new Gate<string>();
    const view = query(gate.spec("a"), { client });
    await gate.last.resolve("Ines");
    client.reset({ refetch: false });
    assertEquals([view.data, view.idle, gate.calls.length], [undefined, true, 1]);
    client.invalidate();
    await gate.last.resolve("Tomas");
    assertEquals(view.data, "Tomas");
  });

  it("voids a mutation's state, guess and callbacks", async () => {
    const client = new QueryClient(), gate = new Gate<string>();
    client.setData("names", ["Ines"]);
    const add = mutation(() => gate.enter(), {
      client,
      optimistic: (change) =>
        change<string[]>(
          "names",
          (names) => [...names, "guess"],
          (names, saved) => [...names, saved],
        ),
      onSuccess: (saved) => client.setData("saved", saved),
    });
    add.mutate();
    client.reset();
    client.setData("names", ["Tomas"]);
    assertEquals(add.status, "idle");
    await gate.last.resolve("Ines's");
    assertEquals([client.getData("names"), client.getData("saved"), add.data], [
      ["Tomas"],
      undefined,
      undefined,
    ]);
  });

  it("finishes when a listener throws, and then throws that", () => {
    const client = new QueryClient();
    const heard: string[] = [];
    client.setData("a", "Ines");
    client.onReset(() => {
      throw new Error("storage is blocked");
    });
    client.onReset(() => heard.push("second"));
    client.onReset(() => heard.push("removed"))();
    assertThrows(() => client.reset(), Error, "storage is blocked");
    assertEquals([heard, client.getData("a")], [["second"], undefined]);
  });
});

describe("disposing a client", () => {
  it(
    "leaves no timer, subscription or request, and clears no storage",
    withClock(async (clock) => {
      const client = new QueryClient(), server = new Lanterns("oak"), gate = new Gate<string>();
      let resets = 0;
      client.onReset(() => resets++);
      query(server.list(), { client, live: true, refetchInterval: 50 });
      query(gate.spec("retrying"), { client, retry: 1 });
      await gate.last.reject("down");
      query(gate.spec("debounced"), { client, debounce: 100 });
      query(gate.spec("slow"), { client });
      await server.drain();
      assertEquals(clock.timers, 3);
      client.dispose();
      await flush();
      assertEquals([clock.timers, server.watchers.size, server.writeListeners.size], [0, 0, 0]);
      assertEquals([gate.last.signal.aborted, client.findAll().length, resets], [true, 0, 0]);
      assertEquals(await client.fetch({ key: "again", fetch: () => 1 }), 1);
    }),
  );
});
