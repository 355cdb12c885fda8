import { describe, it } from "node:test";
import { effect } from "@preact/signals-core";
import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { mutation, query, QueryClient, setDefaultClient } from "@weft/query";
import { flush, Gate, httpError } from "./gate.ts";
import { type Lantern, type LanternList, Lanterns, namesOf } from "./lanterns.ts";

const append = (list: LanternList, row: Lantern) => ({ ...list, items: [...list.items, row] });

/** A list of [oak], and a mutation that adds to it in one of the three ways that there are. */
async function setUp(way: "refetch" | "confirm" | "onSuccess" = "refetch") {
  const client = new QueryClient(), server = new Lanterns("oak");
  const list = query(server.list(), { client, key: "list" });
  await server.drain();
  const shown: string[] = [];
  effect(() => void shown.push(String(namesOf(list.data))));
  const create = (name: string) => {
    if (name === "broken") throw new Error("no such tree");
    return server.create(name);
  };
  const add = mutation(create, {
    client,
    optimistic: (change, name) =>
      change(
        server.list(),
        (list) => append(list, { id: -1, name }),
        way === "confirm" ? append : undefined,
      ),
    onSuccess(row) {
      if (way === "onSuccess") client.setData<LanternList>("list", (list) => append(list!, row));
    },
  });
  return { client, server, list, add, shown };
}

describe("mutation", () => {
  it("goes from idle through pending to success or error, and back on reset", async () => {
    const gate = new Gate<string>(), save = mutation(gate.enter, { client: new QueryClient() });
    const seen: unknown[] = [];
    effect(() => void seen.push([save.status, save.data ?? save.error]));
    const first = save.mutateAsync();
    assertEquals([save.isIdle, save.isPending], [false, true]);
    await gate.last.resolve("saved");
    assertEquals([await first, save.isSuccess], ["saved", true]);
    assertStrictEquals(save.snapshot, save.snapshot);
    const second = save.mutate();
    await gate.last.reject("down");
    assertEquals([await second, save.isError], [undefined, true]);
    save.reset();
    assertEquals(seen, [
      ["idle", undefined],
      ["pending", undefined],
      ["success", "saved"],
      ["pending", undefined],
      ["error", "down"],
      ["idle", undefined],
    ]);
  });

  it("unwraps a Result, and nothing that only has an ok", async () => {
    const echo = mutation((value: unknown) => value),
      response = new Response(null, { status: 500 });
    assertEquals(await echo.mutateAsync({ ok: true, data: 5 }), 5);
    assertEquals(await assertRejects(() => echo.mutateAsync({ ok: false, error: "no" })), "no");
    assertEquals(await echo.mutateAsync({ ok: true }), { ok: true });
    assertStrictEquals(await echo.mutateAsync(response), response);
    assertEquals(await echo.mutateAsync(null), null);
  });

  it("shows the latest call, and runs the callbacks of each", async () => {
    const gate = new Gate<string>(), heard: unknown[] = [];
    const save = mutation((name: string) => gate.enter(name), {
      onSuccess: (...args) => heard.push(["success", ...args]),
      onError: (...args) => heard.push(["error", ...args]),
      onSettled: (...args) => heard.push(["settled", ...args]),
    });
    save.mutate("a");
    save.mutate("b");
    await gate.calls[1]!.resolve("B");
    await gate.calls[0]!.reject("down");
    assertEquals(save.data, "B");
    assertEquals(heard, [["success", "B", "b"], ["settled", "B", undefined, "b"], [
      "error",
      "down",
      "a",
    ], ["settled", undefined, "down", "a"]]);
  });

  it("passes its function's meta on to a form", () => {
    const write = Object.assign(() => 1, { meta: { method: "POST" } });
    assertStrictEquals(Reflect.get(mutation(write).mutateAsync, "meta"), write.meta);
  });

  it("invalidates after a success only", async () => {
    const client = new QueryClient({ staleTime: Infinity });
    const save = mutation((ok: boolean) => ok || Promise.reject(httpError(422)), {
      client,
      invalidates: ["stats"],
    });
    client.setData("stats", 1);
    await save.mutate(false);
    assert(!client.entry("stats").isStale());
    await save.mutate(true);
    assert(client.entry("stats").isStale());
  });

  it("invalidates a query from before the default was set, unless it has another client", async () => {
    const gate = new Gate<string>(), early = query(gate.spec("early"));
    await gate.last.resolve("oak");
    const provided = new QueryClient(), undo = setDefaultClient(provided);
    const requests = [];
    for (const client of [undefined, provided, new QueryClient()]) {
      await mutation(() => {}, { client, invalidates: ["early"] }).mutate();
      requests.push(gate.calls.length);
    }
    undo();
    early.dispose();
    assertEquals(requests, [2, 3, 3]);
  });

  it("shows a callback's exception as its error, and still settles its changes", async () => {
    const client = new QueryClient();
    client.setData("count", 1);
    const add = mutation(() => 5, {
      client,
      optimistic: (change) => change<number>("count", () => 2, (_, saved) => saved),
      onSuccess() {
        throw "bug";
      },
    });
    await add.mutate();
    assertEquals([add.error, client.entry("count").confirmed], ["bug", 5]);
  });
});

describe("overlapping optimistic adds", () => {
  it("leave [oak] when both fail", async () => {
    const { server, add, shown } = await setUp();
    add.mutate("elm");
    add.mutate("fir");
    await server.open[0]!.fail();
    await server.open[0]!.fail();
    assertEquals(shown, ["oak", "oak,elm", "oak,elm,fir", "oak,fir", "oak"]);
  });

  for (const first of [0, 1]) {
    it(`leave [oak, fir] when elm fails ${first ? "after" : "before"} fir is saved`, async () => {
      const { server, add, shown } = await setUp();
      add.mutate("elm");
      add.mutate("fir");
      const steps = [server.open[0]!.fail, server.open[1]!.answer];
      await steps[first]!();
      await server.last("GET")?.answer();
      await steps[1 - first]!();
      await server.drain();
      assertEquals([...new Set(shown)], ["oak", "oak,elm", "oak,elm,fir", "oak,fir"]);
      assertEquals(shown.at(-1), "oak,fir");
    });
  }

  it("never show a row whose function throws at once", async () => {
    const { add, shown } = await setUp();
    await assertRejects(() => add.mutateAsync("broken"), Error, "no such tree");
    add.mutate("fir");
    assertEquals(shown, ["oak", "oak,fir"]);
  });

  it("undo the earlier changes and send nothing when a guess throws", async () => {
    const client = new QueryClient(), gate = new Gate();
    client.setData("a", 1);
    const save = mutation(gate.enter, {
      client,
      optimistic(change) {
        change<number>("a", () => 2);
        change<number>("a", () => {
          throw "bug";
        });
      },
    });
    await save.mutate();
    assertEquals([save.error, client.getData("a"), gate.calls.length], ["bug", 1, 0]);
  });

  it("skip a query that has no data yet, and refetch it", async () => {
    const { client, server, list, add } = await setUp();
    client.reset();
    add.mutate("elm");
    await server.last("create").answer();
    await server.drain();
    assertEquals(namesOf(list.data), ["oak", "elm"]);
  });
});

describe("a draft row that the server calls 88", () => {
  for (const way of ["refetch", "confirm", "onSuccess"] as const) {
    it(`is one row at every moment, and never confirmed data, through ${way}`, async () => {
      const { client, server, list, add, shown } = await setUp(way);
      const confirmedIds = new Set();
      effect(() => {
        const entry = client.entry(server.list());
        if (entry.state.hasData) entry.confirmed!.items.forEach(({ id }) => confirmedIds.add(id));
      });
      add.mutate("elm");
      server.last("create").arrive();
      // A poll brings the saved row before the write's own reply.
      list.revalidate();
      await server.last("GET").answer();
      await server.last("create").answer();
      assertEquals(list.data?.items[1].id, way === "refetch" ? -1 : 88);
      await server.drain();
      assertEquals(list.data?.items[1], { id: 88, name: "elm" });
      assertEquals([[...new Set(shown)], [...confirmedIds]], [["oak", "oak,elm"], [1, 88]]);
    });
  }

  it("does not stall a write that itself awaits the list", async () => {
    const client = new QueryClient(), spec = { key: "a", fetch: () => ["oak"] };
    await client.fetch(spec);
    const add = mutation(() => client.fetch(spec), {
      client,
      optimistic: (change) => change(spec, (names) => [...names, "elm"]),
    });
    add.mutate();
    await flush();
    assert(add.isSuccess);
  });
});
