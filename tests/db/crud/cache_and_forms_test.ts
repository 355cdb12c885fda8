// The typed client as the query cache and forms use it, against a real server.
import { after, describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createClient } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import { query, QueryClient } from "@weft/query";
import { form } from "@weft/query/form";
import { until } from "../../support/until.ts";
import { startApp } from "./app.ts";

const lists = d.table("lists", { id: d.serial().primaryKey(), name: d.text() }, { live: true });
const tasks = d.table("tasks", {
  id: d.bigserial().primaryKey(),
  listId: d.integer().nullable(),
  title: d.varchar(20).unique(),
  dueAt: d.timestamp().nullable(),
});
const include = { list: d.ref.one(() => lists, "listId") };
const contract = {
  lists: entity(lists),
  tasks: entity(tasks, { include, columns: { title: (title) => title.trim().min(1) } }),
};
const access = { list: true, get: true, create: true, update: true, delete: true };
const app = await startApp(
  { lists: d.entry(lists), tasks: d.entry(tasks, include) },
  contract,
  (db, options) =>
    createHandler(contract, {
      lists: crud(db.lists, { access }),
      tasks: crud(db.tasks, { access }),
    }, options),
);

const sent: string[] = [];
const api = createClient(contract, {
  baseURL: app.url,
  hooks: { beforeRequest: ({ method, url }) => sent.push(`${method} ${new URL(url).pathname}`) },
});
const client = new QueryClient();

function fields(values: Record<string, string>): FormData {
  const data = new FormData();
  for (const [name, value] of Object.entries(values)) data.set(name, value);
  return data;
}

describe("a contract's client", () => {
  after(() => (client.dispose(), app.close()));

  it("shares one request between equal queries, and refreshes them after a write", async () => {
    const watchers = [
      query(api.tasks.list({ limit: 20 }), { client }),
      query(api.tasks.list({ limit: 20 }), { client }),
    ];
    await until(() => watchers.every(({ data }) => data?.total === 0));
    assertEquals(sent, ["GET /tasks"]);
    await api.tasks.create({ title: "Buy rope" });
    await until(() => watchers.every(({ data }) => data?.total === 1));
    for (const watcher of watchers) watcher.dispose();
  });

  it("gives a form its schema, so that bad input is never sent", async () => {
    const before = sent.length;
    const create = form(api.tasks.create);
    await create.submit(fields({ title: "  " }));
    assertEquals([typeof create.title.error, sent.length], ["string", before]);
  });

  it("brings the server's issues to a form's fields", async () => {
    const create = form(api.tasks.create);
    await create.submit(fields({ title: "Buy rope" }));
    assertEquals(create.title.error, "Already taken");
  });

  it("lets a form change or delete the row that it is bound to", async () => {
    const { id } = await app.db.tasks.create({ data: { title: "Draft" } });
    const saved: unknown[] = [];
    const update = form(api.tasks.update, { id, onSuccess: (task) => saved.push(task) });
    await update.submit(fields({ title: "Final", dueAt: "2031-08-09" }));
    assertEquals(saved, [{
      id,
      listId: null,
      title: "Final",
      dueAt: new Date("2031-08-09T00:00Z"),
    }]);
    await form(api.tasks.delete, { id }).submit();
    assertEquals(await app.db.tasks.count({ where: { id } }), 0);
  });

  it("keeps a live query in step with the entity that it includes", async () => {
    const list = await app.db.lists.create({ data: { name: "Boat" } });
    const { id } = await app.db.tasks.create({ data: { title: "Paint", listId: list.id } });
    const task = query(api.tasks.get(id, { include: { list: true } }), { client, live: true });
    await until(() => task.connection === "connected" && task.data?.list?.name === "Boat");
    await app.db.lists.update({ where: { id: list.id }, data: { name: "Hull" } });
    await until(() => task.data?.list?.name === "Hull");
    task.dispose();
  });
});
