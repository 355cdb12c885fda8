// The server's rows are the model. Whatever the order of requests, answers and failures, every
// view must end on them with no help from the test, and show no row twice on the way.
import { describe, it } from "node:test";
import { effect } from "@preact/signals-core";
import { assertEquals } from "@std/assert";
import { mutation, pagedQuery, query, QueryClient, type QueryResult } from "@weft/query";
import * as fc from "fast-check";
import { flush } from "./gate.ts";
import { type Lantern, Lanterns } from "./lanterns.ts";

class World {
  client = new QueryClient({ staleTime: Infinity, retry: () => true, retryDelay: 0 });
  server = new Lanterns(..."abcde");
  list = query(this.server.list(), { client: this.client });
  pages = pagedQuery(this.server.list(2), { client: this.client });
  /** Views that come and go. */
  details = new Map<number, QueryResult<Lantern>>();
  loaders: Promise<unknown>[] = [];
  duplicates: string[] = [];
  #names = 0;

  add = mutation(this.server.create, {
    client: this.client,
    optimistic: (change, name) =>
      change(
        this.server.list(),
        (list) => ({ ...list, items: [...list.items, { id: -1, name }] }),
        this.#names % 2 ? undefined : (list, row) => ({ ...list, items: [...list.items, row] }),
      ),
  });

  constructor() {
    effect(() => {
      for (
        const rows of [
          this.list.data?.items,
          this.pages.data?.pages.flatMap((page) => page.items),
        ]
      ) {
        const names = rows?.map(({ name }) => name) ?? [];
        if (new Set(names).size < names.length) this.duplicates.push(names.join());
      }
    });
  }

  newName(): string {
    return `n${this.#names++}`;
  }

  exchange(pick: number) {
    return this.server.open[pick % this.server.open.length];
  }

  toggleDetail(id: number): void {
    const { client, server, details } = this;
    // A deleted row's 404 is final.
    const retry = (_: number, error: unknown) => (error as { status: number }).status !== 404;
    if (!details.has(id)) return void details.set(id, query(server.get(id), { client, retry }));
    details.get(id)!.dispose();
    details.delete(id);
  }
}

const idOf = (pick: number) => pick % 5 + 1;

const STEPS: Record<string, (world: World, pick: number) => unknown> = {
  arrive: (world, pick) => world.exchange(pick)?.arrive(),
  answer: (world, pick) => world.exchange(pick)?.answer(),
  answerNewest: ({ server }) => server.open.at(-1)?.answer(),
  fail: (world, pick) => world.exchange(pick)?.fail(),
  arriveAll: ({ server }) => server.open.forEach((exchange) => exchange.arrive()),
  /** Reads overtake the replies to writes. */
  async answerReads({ server }) {
    while (server.last("GET")) await server.last("GET").answer();
  },
  async failWrites({ server }) {
    for (const write of server.open.filter(({ label }) => !label.startsWith("GET"))) {
      await write.fail();
    }
  },
  // Any later write refetches everything, and so would hide a mistake that was made before it.
  check: (world) => checkEnd(world),
  update: (world, pick) => void world.server.update(idOf(pick), { name: world.newName() }),
  delete: ({ server }, pick) => void server.delete(idOf(pick)),
  add: (world) => void world.add.mutate(world.newName()),
  invalidate: ({ client }) => client.invalidate(),
  revalidate: ({ list }) => list.revalidate(),
  nextPage: ({ pages }) => void pages.fetchNextPage(),
  toggleDetail: (world, pick) => world.toggleDetail(idOf(pick)),
  load: ({ client, server, loaders }) => void loaders.push(client.fetch(server.list(3))),
  edit({ client, server }) {
    if (client.getData(server.list())) client.setData(server.list(), (list) => ({ ...list! }));
  },
  /** Somebody else writes, and the cache hears of it as it does of a live event. */
  foreignWrite(world, pick) {
    const row = world.server.rows[pick % world.server.rows.length];
    if (row) row.name = world.newName();
    for (const entry of world.client.findAll()) entry.invalidate({ restart: false });
  },
};

async function checkEnd({ client, server, list, pages, details, loaders, duplicates }: World) {
  await server.drain();
  await Promise.all(loaders);
  const { rows } = server;
  assertEquals(duplicates, []);
  assertEquals([list.data?.items, list.data?.total, list.revalidating], [rows, rows.length, false]);
  assertEquals(client.entry(server.list()).confirmed?.items, rows);
  const loaded = pages.data!.pages;
  assertEquals(loaded.flatMap(({ items }) => items), rows.slice(0, loaded.length * 2));
  for (const [id, view] of details) {
    const row = rows.find((row) => row.id === id);
    assertEquals(view.error?.toString() ?? view.data, row ?? "Error: HTTP 404");
  }
  // What nobody watches may be out of date, but then it must know.
  const cached = client.fetch(server.list(3));
  await server.drain();
  assertEquals((await cached).items, rows.slice(0, 3));
}

describe("the cache", () => {
  it("ends on the server's state after any interleaving of fetches, invalidations, writes and failures", async () => {
    const step = fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.nat(9));
    await fc.assert(
      fc.property(
        fc.boolean(),
        fc.array(step, { maxLength: 60, size: "max" }),
        async (isLoaded, steps) => {
          const world = new World();
          if (isLoaded) await world.server.drain();
          for (const [name, pick] of steps) await STEPS[name]!(world, pick);
          await flush();
          await checkEnd(world);
          world.client.dispose();
        },
      ),
      { seed: 7, numRuns: 1500 },
    );
  });
});
