import { AsyncLocalStorage } from "node:async_hooks";
import { readFileSync } from "node:fs";
import { describe, it } from "node:test";
import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import {
  dehydrate,
  hydrate,
  mutation,
  query,
  QueryClient,
  QueryObserver,
  settle,
} from "@weft/query";
import { withClock } from "./clock.ts";
import { flush, Gate, httpError } from "./gate.ts";
import { Lanterns, namesOf } from "./lanterns.ts";

const serverClient = () => new QueryClient({ mode: "server" });

function transfer(server: QueryClient, browser = new QueryClient()): QueryClient {
  hydrate(browser, dehydrate(server));
  return browser;
}

/** A browser's client and source, after a server rendered the list of [oak]. */
async function renderedList() {
  const server = serverClient(), origin = new Lanterns("oak");
  query(origin.list(), { client: server, key: "list" });
  await origin.drain();
  return { client: transfer(server), api: new Lanterns("elm") };
}

describe("the transferred text", () => {
  it("is safe in a script element, and brings every value back", () => {
    const data = {
      note: "</script><!-- \u2028\u2029 <script>",
      "</SCRIPT>": [new Date(5), 9007199254741007n, undefined, NaN],
      berths: new Map([["<", new Set([/<\//])]]),
    };
    const server = serverClient();
    server.setData({ key: "</script>", tags: ["<!--"] }, data);
    const text = dehydrate(server);
    assertEquals(/[<\u2028\u2029]/.exec(text), null);
    JSON.parse(text);
    assertEquals(transfer(server).getData("</script>"), data);
  });

  it("carries a __proto__ key as data", () => {
    const server = serverClient(), json = '{"prefs":[{"__proto__":{"admin":true},"a":1}]}';
    server.setData("a", JSON.parse(json));
    assertEquals(JSON.stringify(transfer(server).getData("a")), json);
  });

  it("has no guesses, stacks, causes or private entries", async () => {
    const server = serverClient();
    server.setData("a", "confirmed");
    mutation(new Gate().enter, {
      client: server,
      optimistic: (change) => change("a", () => "secret guess"),
    }).mutate();
    assertEquals(server.getData("a"), "secret guess");
    server.setData({ key: "b", dehydrate: false }, "secret");
    server.setData("c", "secret");
    const error = Object.assign(new Error("shown", { cause: "secret" }), {
      stack: "secret",
      request: "secret",
    });
    query({ key: "d", fetch: () => Promise.reject(error) }, { client: server });
    query(() => Promise.resolve("secret"), { client: server });
    await flush();
    const text = dehydrate(server, { filter: ({ spec }) => spec.key !== "c" });
    assertEquals(["confirmed", "shown", "secret"].map((word) => text.includes(word)), [
      true,
      true,
      false,
    ]);
  });

  it("names the query and the path of what cannot travel", () => {
    const server = serverClient();
    server.setData("a", 1);
    server.setData("b", { rows: [{ open() {} }] });
    assertThrows(() => dehydrate(server), TypeError, 'Cannot dehydrate "b": data.rows[0].open');
  });

  it("is refused when cut off or of another version", () => {
    const client = new QueryClient(), text = dehydrate(client);
    assertThrows(() => hydrate(client, text.slice(0, -3)), TypeError, "must come whole");
    assertThrows(() => hydrate(client, '[{"version":1},2]'), TypeError, "must be 1, received 2");
  });

  it("can be read from version 1", () => {
    const client = new QueryClient();
    hydrate(
      client,
      readFileSync(new URL("../fixtures/dehydrated_v1.json", import.meta.url), "utf8"),
    );
    assertEquals(client.getData("fees"), { at: new Date(5), total: 7n });
    assertEquals(client.getData(new Lanterns().get(1)), { id: 1, name: "oak" });
    assertEquals((client.entry("missing").state.error as Error).message, "HTTP 404");
  });
});

describe("a hydrated query", () => {
  it(
    "shows its data with no loading and no refetch, until a later visit",
    withClock(async (clock) => {
      const { client, api } = await renderedList();
      await clock.advance(60_000);
      const views = [1, 2].map(() => query(api.list(), { client }));
      assertEquals([namesOf(views[1]!.data), views[0]!.loading, api.sent], [["oak"], false, []]);
      await clock.advance(5000);
      assert(query(api.list(), { client }).revalidating);
    }),
  );

  it("is refetched if it was invalidated before its view came", async () => {
    const { client, api } = await renderedList();
    client.invalidate("list");
    assert(query(api.list(), { client }).revalidating);

    const server = serverClient(), gate = new Gate<number>();
    server.setData({ key: "user(1)", tags: ["user"] }, 1);
    const browser = transfer(server);
    browser.invalidate("user");
    assert(query(gate.spec("user(1)"), { client: browser }).revalidating);
  });

  it("is gone after a sign-out, also if no view had taken it", async () => {
    const { client, api } = await renderedList();
    client.reset();
    assertEquals([client.getData(api.list()), client.entry(api.list()).hydrated], [
      undefined,
      undefined,
    ]);
  });

  it(
    "never replaces newer data, and does replace older",
    withClock(async (clock) => {
      const server = serverClient(), browser = new QueryClient();
      browser.setData("older", "browser");
      await clock.advance(1);
      for (const key of ["older", "newer"]) server.setData(key, "server");
      await clock.advance(1);
      browser.setData("newer", "browser");
      transfer(server, browser);
      assertEquals([browser.getData("older"), browser.getData("newer")], ["server", "browser"]);
    }),
  );

  it("goes to the source with its id, and is checked if two had that id", () => {
    const server = serverClient();
    for (const name of ["first", "second"]) server.setData(new Lanterns().get(1), { id: 1, name });
    const client = transfer(server), stranger = new Lanterns();
    stranger.source = { ...stranger.source, id: "/other" };
    assertEquals(client.getData(stranger.get(1)), undefined);
    const views = [1, 2].map(() => query(new Lanterns().get(1), { client }));
    assertEquals(views.map((view) => [view.data?.name, view.revalidating]), [["first", true], [
      "second",
      true,
    ]]);
  });

  it("keeps a refusal, and tries any other failure again", async () => {
    const server = serverClient(), gate = new Gate();
    for (const status of [404, 503]) {
      query({ key: `${status}`, fetch: () => Promise.reject(httpError(status)) }, {
        client: server,
      });
    }
    await flush();
    const client = transfer(server);
    const views = ["404", "503"].map((key) => query(gate.spec(key), { client }));
    assertEquals(views.map(({ error }) => (error as { status: number }).status), [404, 503]);
    assertEquals(gate.calls.map(({ input }) => input), ["503"]);
  });
});

describe("a boundary that hydrates late", () => {
  it(
    "gets the server's values and flags whatever has happened, and then switches",
    withClock(async (clock) => {
      const server = serverClient(),
        gate = new Gate<string>(),
        keys = ["palette", "slow", "failed"];
      const render = () =>
        keys.map((key) => new QueryObserver<string>(server).read(gate.spec(key)));
      render();
      await gate.calls[0]!.resolve("sand");
      await gate.calls[2]!.reject("down");
      const rendered = render(), client = transfer(server, new QueryClient({ gcTime: 0 }));
      for (const key of keys) client.setData(key, "slate");
      await clock.advance(3_600_000);
      client.entry("sweeps");
      const observers = keys.map(() => new QueryObserver<string>(client));
      const hydrating = () =>
        keys.map((key, index) => observers[index]!.readHydrated(gate.spec(key)));
      assertEquals(hydrating(), rendered);
      assertStrictEquals(hydrating()[0], hydrating()[0]);
      client.setData("palette", "slate");
      assertEquals([observers[0]!.read(gate.spec("palette")).data, hydrating()[0]!.data], [
        "slate",
        "sand",
      ]);
    }),
  );

  it(
    "does not refetch what an earlier boundary mounted long ago",
    withClock(async (clock) => {
      const { client, api } = await renderedList();
      for (const _ of ["early", "late"]) {
        const observer = new QueryObserver(client);
        observer.readHydrated(api.list());
        assert(!observer.read(api.list()).isFetching);
        observer.update(api.list());
        await clock.advance(30_000);
      }
      assertEquals(api.sent, []);
    }),
  );
});

describe("a server render", () => {
  it(
    "waits 300 ms for a query, or its ssrTimeout, and only once",
    withClock(async (clock) => {
      const client = serverClient(), gate = new Gate<string>();
      query(gate.spec("default"), { client });
      const patient = query(gate.spec("patient"), { client, ssrTimeout: 500 });
      let waited: boolean | undefined;
      settle(client).then((result) => waited = result);
      await clock.advance(499);
      assertEquals(waited, undefined);
      await gate.last.resolve("oak");
      assertEquals([waited, patient.data, await settle(client), clock.timers], [
        true,
        "oak",
        false,
        0,
      ]);
      client.dispose();
      assert(gate.calls[0]!.signal.aborted);
    }),
  );

  it("gives each of two interleaved visitors their own default client", async () => {
    const scope = new AsyncLocalStorage<{ queryClient: QueryClient }>();
    Object.assign(globalThis, { [Symbol.for("weft.scope")]: scope });
    const render = (name: string) => {
      const queryClient = serverClient();
      return scope.run({ queryClient }, async () => {
        const account = () => query({ key: "account", fetch: () => Promise.resolve(name) });
        const before = account();
        await settle(queryClient);
        return [before.data, account().data];
      });
    };
    try {
      assertEquals(await Promise.all(["Ines", "Tomas"].map(render)), [["Ines", "Ines"], [
        "Tomas",
        "Tomas",
      ]]);
    } finally {
      Reflect.deleteProperty(globalThis, Symbol.for("weft.scope"));
    }
  });
});
