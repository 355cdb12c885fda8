import { describe, it } from "node:test";
import { signal } from "@preact/signals-core";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { loadPage, paged, pagedQuery, query, QueryClient } from "@weft/query";
import { flush, Gate } from "./gate.ts";
import { Lanterns, namesOf } from "./lanterns.ts";

/** Eight lanterns, of which `count` pages of two are loaded. */
async function setUp(count: number, live = false) {
  const client = new QueryClient(), server = new Lanterns(..."abcdefgh");
  const view = pagedQuery(server.list(2), { client, live });
  for (let page = 0; page < count; page++) {
    if (page) view.fetchNextPage();
    await server.drain();
  }
  server.sent = [];
  const text = () => view.data?.pages.map((page) => namesOf(page)!.join("")).join(" ");
  const cursors = () => server.sent.map((label) => /cursor=(\d+)/.exec(label)?.[1]).join();
  return { client, server, view, text, cursors };
}

/** Pages 0 to 4, starting from 2. */
function numbered(maxPages?: number) {
  return {
    key: "numbers",
    initialPageParam: 2,
    maxPages,
    fetchPage: (page: number) => Promise.resolve(`p${page}`),
    getNextPageParam: (_: string, __: string[], page: number) => page < 4 ? page + 1 : null,
    getPreviousPageParam: (_: string, __: string[], page: number) =>
      page > 0 ? page - 1 : undefined,
  };
}

describe("a paged entity list", () => {
  it("follows its cursors to the end, and then does nothing", async () => {
    const { server, view, text } = await setUp(3);
    view.fetchNextPage();
    assertEquals([view.hasNextPage, view.isFetchingNextPage, view.loading], [true, true, false]);
    await server.drain();
    await view.fetchNextPage();
    await view.fetchPreviousPage();
    assertEquals([text(), view.data?.pageParams], ["ab cd ef gh", [null, "2", "4", "6"]]);
    assertEquals([view.hasNextPage, view.isFetchingNextPage, server.sent.length], [
      false,
      false,
      1,
    ]);
  });

  it("finishes a refresh of three pages, then fetches page 4 once from the new cursor", async () => {
    const { client, server, view, text, cursors } = await setUp(3);
    server.rows.shift();
    client.invalidate(server.list(2));
    for (let scroll = 0; scroll < 4; scroll++) {
      view.fetchNextPage();
      await server.open[0]!.answer();
    }
    await server.drain();
    assertEquals([text(), cursors()], ["bc de fg h", "0,3,5,7"]);
  });

  it("still adds the page whose request an invalidation replaced", async () => {
    const { client, server, view, text } = await setUp(1);
    view.fetchNextPage();
    server.open[0]!.arrive();
    server.rows.shift();
    client.invalidate();
    await server.drain();
    assertEquals(text(), "bc de");
  });

  for (const when of ["before", "while"]) {
    it(`keeps a rename made on page 1 ${when} page 2 loads`, async () => {
      const { client, server, view, text } = await setUp(1);
      if (when === "while") view.fetchNextPage();
      client.setData(paged(server.list(2)), (data) => {
        const renamed = structuredClone(data!);
        renamed.pages[0]!.items[0]!.name = "Z";
        return renamed;
      });
      view.fetchNextPage();
      await server.drain();
      assertEquals(text(), "Zb cd");
    });
  }

  it("keeps its pages when the next one fails, and can try again", async () => {
    const { server, view, text } = await setUp(1);
    const load = view.fetchNextPage();
    await server.open[0]!.fail();
    await load;
    assertEquals([text(), view.error?.message], ["ab", "HTTP 403"]);
    view.fetchNextPage();
    await server.drain();
    assertEquals([text(), view.error], ["ab cd", undefined]);
  });

  it("is live: a deleted row leaves and the pages refill, or shrink", async () => {
    const { server, text } = await setUp(3, true);
    server.rows.splice(1, 1);
    server.announce();
    await server.drain();
    assertEquals(text(), "ac de fg");
    server.rows.length = 3;
    server.announce();
    await server.drain();
    assertEquals(text(), "ac d");
  });

  it("gets its next page under a steady flow of live events", async () => {
    const { server, view, text } = await setUp(1, true);
    server.announce();
    view.fetchNextPage();
    for (let event = 0; event < 4; event++) {
      server.announce();
      await server.open[0]!.answer();
    }
    assertEquals(text(), "ab cd");
    server.rows.shift();
    server.announce();
    await server.drain();
    assertEquals(text(), "bc de");
  });

  it("takes a deleted row out of its page, and off every page's total", async () => {
    const { server, view, text } = await setUp(2);
    server.delete(3);
    assertEquals([text(), view.data?.pages.map(({ total }) => total)], ["ab d", [7, 7]]);
  });

  it("is another entry than the plain list", async () => {
    const { client, server, text } = await setUp(2);
    const plain = query(server.list(2), { client });
    await server.drain();
    assertEquals([text(), namesOf(plain.data)], ["ab cd", ["a", "b"]]);
  });

  it("starts over when its thunk names another list", async () => {
    const server = new Lanterns(..."abcd"), limit = signal(0);
    const view = pagedQuery(() => limit.value ? server.list(limit.value) : null, {
      client: new QueryClient(),
    });
    await view.fetchNextPage();
    assertEquals([view.idle, view.hasNextPage], [true, false]);
    for (const size of [1, 3]) {
      limit.value = size;
      await server.drain();
      view.fetchNextPage();
      await server.drain();
    }
    assertEquals(view.data?.pages.map(namesOf), [["a", "b", "c"], ["d"]]);
  });
});

describe("any pages", () => {
  it("load in both directions at once, down to page 0, and refresh from the first", async () => {
    const view = pagedQuery(numbered(), { client: new QueryClient() });
    await view.fetchPreviousPage();
    assertEquals(view.data?.pages, ["p2"]);
    const both = Promise.all([view.fetchPreviousPage(), view.fetchNextPage()]);
    assert(view.isFetchingPreviousPage);
    await both;
    await view.fetchPreviousPage();
    view.revalidate();
    await flush();
    assertEquals(view.data, { pages: ["p0", "p1", "p2", "p3"], pageParams: [0, 1, 2, 3] });
    assertEquals([view.hasPreviousPage, view.hasNextPage], [false, true]);
  });

  it("drop a page from the far end beyond maxPages", async () => {
    const view = pagedQuery(numbered(2), { client: new QueryClient() });
    for (let count = 0; count < 3; count++) await view.fetchNextPage();
    assertEquals(view.data?.pages, ["p3", "p4"]);
    await view.fetchPreviousPage();
    assertEquals(view.data?.pageParams, [2, 3]);
  });

  it("abort a page's request, and ask for no more, on dispose", async () => {
    const gate = new Gate<string, number>();
    const view = pagedQuery({ ...numbered(), fetchPage: gate.enter }, {
      client: new QueryClient(),
    });
    await gate.last.resolve("p2");
    const load = view.fetchNextPage();
    view.dispose();
    await load;
    assertEquals(gate.calls.map(({ signal }) => signal.aborted), [false, true]);
  });

  it("refuse what cannot be paged", async () => {
    assertThrows(
      () => paged(new Lanterns().get(1) as never),
      TypeError,
      "must be an entity's list",
    );
    assertThrows(() => paged(numbered(0)), RangeError, '"maxPages" must be at least 1, received 0');
    await assertRejects(
      () => loadPage(new QueryClient().entry("a"), "next"),
      TypeError,
      "must be paged",
    );
  });
});
