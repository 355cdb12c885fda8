// The cache behind the real client, handler and database.
import { after, before, describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf } from "@std/assert";
import { createDb, push } from "@weft/db";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createClient, ForbiddenError, NotFoundError } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import {
  dehydrate,
  getDefaultClient,
  hydrate,
  invalidate,
  mutation,
  pagedQuery,
  query,
  QueryClient,
  settle,
} from "@weft/query";
import { serve } from "../support/network.ts";
import { createDatabase } from "../support/postgres.ts";
import { until } from "../support/until.ts";

const tasks = d.table("tasks", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  title: d.varchar(200),
  createdAt: d.timestamp().defaultValue("now()").readOnly(),
}, { live: true });
const contract = { tasks: entity(tasks) };

async function start() {
  const database = await createDatabase();
  const db = createDb({ url: database.url, tables: { tasks: d.entry(tasks) } });
  await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
  const handler = createHandler(contract, {
    tasks: crud(db.tasks, {
      access: {
        list: true,
        get: true,
        create: true,
        update: true,
        delete: (_, row) => row.title !== "locked",
      },
    }),
  });
  const requests: string[] = [];
  const server = serve((
    request,
  ) => (requests.push(new URL(request.url).pathname), handler(request)));
  const connect = () => createClient(contract, { baseURL: server.url });
  async function fill(...titles: string[]) {
    await db.queryFn("delete from tasks");
    for (const title of titles) await db.queryFn("insert into tasks (title) values ($1)", [title]);
  }
  async function close() {
    await handler.close();
    await server.close();
    await db.close();
    await database.drop();
  }
  return { db, requests, connect, fill, close };
}

const byTitle = { orderBy: { title: "asc" } } as const;
const titlesOf = (list?: { items: { title: string }[] }) =>
  list?.items.map(({ title }) => title).join();

describe("queries of a real API", () => {
  let app: Awaited<ReturnType<typeof start>>;
  before(async () => void (app = await start()));
  after(() => app.close());

  it("load, fail with typed errors, and refetch after a write or an invalidation", async () => {
    await app.fill("a");
    const api = app.connect();
    const list = query(api.tasks.list(byTitle), { key: "task-list" });
    const missing = query(api.tasks.get(crypto.randomUUID()));
    assert(list.loading);
    assertInstanceOf(await until(() => missing.error), NotFoundError);
    await api.tasks.create({ title: "b" });
    await until(() => titlesOf(list.data) === "a,b");
    await app.fill("c");
    invalidate("task-list");
    await until(() => titlesOf(list.data) === "c");
    getDefaultClient().dispose();
  });

  it("show writes at once, and roll back only the one that is refused", async () => {
    await app.fill("a", "locked");
    const api = app.connect(), client = new QueryClient();
    const list = query(api.tasks.list(byTitle), { client });
    const [first, locked] = (await until(() => list.data)).items;
    const remove = mutation(api.tasks.delete, { client });
    const writes = Promise.all([
      remove.mutate(locked!.id),
      api.tasks.update(first!.id, { title: "b" }),
    ]);
    assertEquals(titlesOf(list.data), "b");
    await writes;
    assertEquals(titlesOf(list.data), "b,locked");
    assertInstanceOf(remove.error, ForbiddenError);
    await until(() => !list.revalidating);
    assertEquals(titlesOf(list.data), "b,locked");
    client.dispose();
  });

  it("hear of a write that was sent before the first of them was made", async () => {
    await app.fill("a", "b");
    const api = app.connect(), client = new QueryClient();
    const page = await api.tasks.list(byTitle);
    assert(page.ok);
    const write = api.tasks.delete(page.data.items[0]!.id);
    client.setData(api.tasks.list(byTitle), page.data);
    assertEquals(titlesOf(client.getData(api.tasks.list(byTitle))), "b");
    await write;
    assert(client.entry(api.tasks.list(byTitle)).state.isInvalidated);
    client.dispose();
  });

  it("keep a paged list live, and open a new stream on sign-out", async () => {
    await app.fill(..."abcde");
    const client = new QueryClient();
    const list = pagedQuery(app.connect().tasks.list({ ...byTitle, limit: 2 }), {
      client,
      live: true,
    });
    const text = () => list.data?.pages.map(titlesOf).join(" ");
    await until(() => list.connection === "connected" && list.data);
    await list.fetchNextPage();
    assertEquals(text(), "a,b c,d");
    await app.db.queryFn("delete from tasks where title = 'b'");
    await until(() => text() === "a,c d,e" && !list.hasNextPage);
    const streams = () => app.requests.filter((path) => path === "/_live").length;
    const opened = streams();
    client.reset();
    assertEquals(list.data, undefined);
    await until(() => text() === "a,c" && streams() === opened + 1);
    client.dispose();
  });

  it("hydrate with their Dates and no request", async () => {
    await app.fill("</script>");
    const server = new QueryClient({ mode: "server" }), client = new QueryClient();
    const rendered = query(app.connect().tasks.list(), { client: server, ssrTimeout: 15_000 });
    await settle(server);
    hydrate(client, dehydrate(server));
    const list = query(app.connect().tasks.list(), { client });
    assertEquals([list.data, list.loading, list.revalidating], [rendered.data, false, false]);
    assertInstanceOf(list.data?.items[0]?.createdAt, Date);
    client.dispose();
  });
});
