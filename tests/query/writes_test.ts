import { describe, it } from "node:test";
import { effect } from "@preact/signals-core";
import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { pagedQuery, query, QueryClient } from "@weft/query";
import { flush } from "./gate.ts";
import { Lanterns, namesOf } from "./lanterns.ts";

async function setUp() {
  const client = new QueryClient({ staleTime: Infinity });
  const server = new Lanterns("oak", "elm", "fir", "ash");
  const list = query(server.list(), { client });
  const detail = query(server.get(2), { client });
  await server.drain();
  server.sent = [];
  return { client, server, list, detail };
}

describe("an entity's write", () => {
  it("shows an update at once in every list, page and detail, watched or not", async () => {
    const { client, server, list, detail } = await setUp();
    const pages = pagedQuery(server.list(1), { client });
    client.fetch(server.list(2));
    await server.drain();
    pages.fetchNextPage();
    await server.drain();
    const untouched = list.data!.items[0];
    let notifications = 0;
    effect(() => void (list.data, detail.data, notifications++));
    server.update(2, { name: "yew" });
    assertEquals(namesOf(list.data), ["oak", "yew", "fir", "ash"]);
    assertEquals(namesOf(client.getData(server.list(2))), ["oak", "yew"]);
    assertEquals(pages.data?.pages.map(namesOf), [["oak"], ["yew"]]);
    assertEquals([detail.data?.name, notifications], ["yew", 2]);
    assertStrictEquals(list.data!.items[0], untouched);
    assertEquals(client.entry(server.get(2)).confirmed?.name, "elm");
  });

  it("goes from the guess to the server's row without showing the old one", async () => {
    const { server, detail } = await setUp();
    const shown: unknown[] = [];
    effect(() => void shown.push(detail.data?.name));
    server.update(2, { name: " yew " });
    await server.last("update").answer();
    assertEquals([shown, detail.revalidating], [["elm", " yew ", "yew"], true]);
    await server.drain();
    assertEquals(shown.length, 3);
  });

  it("adds no field that the query did not select, and skips undefined ones", async () => {
    const { server, detail } = await setUp();
    server.update(2, JSON.parse('{ "name": "yew", "password": "x", "__proto__": { "admin": 1 } }'));
    server.update(2, { name: undefined as never });
    assertEquals(detail.data, { id: 2, name: "yew" });
  });

  it("shows a delete at once, with the total, and brings the row back if it is refused", async () => {
    const { server, list, detail } = await setUp();
    const before = list.data;
    server.delete(2);
    assertEquals([namesOf(list.data), list.data?.total], [["oak", "fir", "ash"], 3]);
    assertEquals([detail.data, detail.loading], [undefined, false]);
    await server.last("delete").fail();
    assertStrictEquals(list.data, before);
    assertEquals([detail.data?.name, server.sent], ["elm", ["delete 2"]]);
  });

  it("rolls back alone, whatever else is in flight", async () => {
    const { server, list } = await setUp();
    server.update(1, { name: "first" });
    server.delete(3);
    server.update(2, { name: "second" });
    await server.last("update 1").fail();
    assertEquals(namesOf(list.data), ["oak", "second", "ash"]);
    await server.last("update 2").answer();
    await server.last("delete").fail();
    assertEquals(namesOf(list.data), ["oak", "second", "fir", "ash"]);
  });

  it("shows the later of two updates to a row, whichever is answered first", async () => {
    const { server, detail } = await setUp();
    server.update(2, { name: "first" });
    server.update(2, { name: "second" });
    const shown: unknown[] = [];
    effect(() => void shown.push(detail.data?.name));
    const [first, second] = server.open;
    first!.arrive();
    await second!.answer();
    await server.last("GET:/lanterns/2").answer();
    await first!.answer();
    await server.drain();
    assertEquals(shown, ["second"]);
  });

  for (const order of ["before", "after"]) {
    it(`does not bring lantern 4 back with a list from before its delete that arrives ${order} the reply`, async () => {
      const { server, list } = await setUp();
      list.revalidate();
      const stale = server.last("GET");
      stale.arrive();
      server.delete(4);
      const totals = new Set();
      effect(() => void totals.add(list.data?.total));
      const replies = [stale, server.last("delete")];
      for (const reply of order === "before" ? replies : replies.reverse()) await reply.answer();
      await server.drain();
      assertEquals([...totals], [3]);
    });
  }

  it("shows in a list that is first fetched while the write is in flight", async () => {
    const { client, server } = await setUp();
    server.delete(1);
    const late = query(server.list(3), { client });
    await server.last("GET").answer();
    assertEquals(namesOf(late.data), ["elm", "fir"]);
    await server.drain();
    assertEquals(namesOf(late.data), ["elm", "fir", "ash"]);
  });

  it("refetches when the reply is lost, since the write may have been made", async () => {
    const { server, detail } = await setUp();
    server.update(2, { name: "yew" });
    server.last("update").arrive();
    await server.last("update").fail();
    assertEquals(detail.data?.name, "elm");
    await server.drain();
    assertEquals(detail.data?.name, "yew");
  });

  it("invalidates its entity's queries and those that include it, and no others", async () => {
    const { client, server, list } = await setUp();
    const shelves = query(server.shelves(), { client });
    client.setData("other", 1);
    await server.drain();
    server.create("yew");
    server.update(1, { name: "box" });
    assertEquals([list.data?.total, shelves.data?.[0].name], [4, "top"]);
    await server.drain();
    assertEquals([list.data?.total, shelves.data?.[0].lanterns[0].name], [5, "box"]);
    assert(!client.entry("other").isStale());
  });

  it("does not reach a server's client outside its render", async () => {
    const client = new QueryClient({ mode: "server" }), server = new Lanterns("Ines's");
    const view = query(server.get(1), { client });
    await server.drain();
    server.update(1, { name: "Tomas's" });
    await flush();
    assertEquals([view.data?.name, server.writeListeners.size], ["Ines's", 0]);
  });
});
