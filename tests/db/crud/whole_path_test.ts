// One contract from its table to its client, on a Postgres server and on embedded Postgres.
import { after, before, describe, it } from "node:test";
import { PGlite } from "@electric-sql/pglite";
import { assert, assertEquals, assertInstanceOf } from "@std/assert";
import { createDb, push } from "@weft/db";
import { crud } from "@weft/db/crud";
import { embedded } from "@weft/db/embedded";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createClient, NotFoundError, service, type Write } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import { s } from "@weft/schema";
import { dataOf, fieldsOf, json, problemOf, statusOf } from "../../fetch/api/http.ts";
import { serve } from "../../support/network.ts";
import { createDatabase } from "../../support/postgres.ts";
import { until } from "../../support/until.ts";

const tasks = d.table("tasks", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  title: d.varchar(200),
  status: d.enum("task_status", ["todo", "doing", "done"]).defaultValue("todo"),
  secret: d.text().nullable().hidden(),
  createdAt: d.timestamp().defaultValue("now()").readOnly(),
}, { live: true });

const contract = {
  tasks: entity(tasks, { actions: { archive: { input: s.object({ reason: s.string() }) } } }),
  stats: service({
    summary: { method: "GET", path: "/summary", output: s.object({ open: s.int() }) },
  }),
};

const backends = {
  async "a Postgres server"() {
    const { url, drop } = await createDatabase();
    return { connection: { url }, stop: drop };
  },
  async "embedded Postgres"() {
    const pglite = await PGlite.create();
    return { connection: { transport: embedded(pglite) }, stop: () => pglite.close() };
  },
};

async function start(backend: keyof typeof backends) {
  const { connection, stop } = await backends[backend]();
  const db = createDb({ ...connection, tables: { tasks: d.entry(tasks) } });
  await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
  const handler = createHandler(contract, {
    tasks: crud(db.tasks, {
      access: {
        list: true,
        get: true,
        create: (ctx) => Boolean(ctx.user),
        update: true,
        delete: true,
        archive: (_ctx, row) => row.status === "done",
      },
      actions: { archive: (_input, ctx, row) => ctx.db.tasks.delete({ where: { id: row.id } }) },
    }),
    stats: {
      summary: {
        access: true,
        handler: async () => ({ open: await db.tasks.count({ where: { status: "todo" } }) }),
      },
    },
  }, {
    basePath: "/api",
    context: (request) => ({ user: request.headers.get("x-user"), tenantId: undefined }),
  });
  const server = serve(handler);
  const base = `${server.url}/api`;
  const api = createClient(contract, { baseURL: base, headers: { "x-user": "ines" } });
  async function close() {
    await handler.close();
    await server.close();
    await db.close();
    await stop();
  }
  return { db, api, base, close };
}

for (const backend of ["a Postgres server", "embedded Postgres"] as const) {
  describe(`the whole path on ${backend}`, () => {
    let app: Awaited<ReturnType<typeof start>>;
    before(async () => void (app = await start(backend)));
    after(() => app.close());
    const signedIn = { "x-user": "ines" };

    it("creates, lists, reads, changes and deletes through the client", async () => {
      const { api } = app;
      const task = await dataOf(api.tasks.create({ title: "New task", status: "todo" }));
      assertInstanceOf(task.createdAt, Date);
      assertEquals(Object.keys(task), ["id", "title", "status", "createdAt"]);
      assertEquals(await dataOf(api.tasks.list({ status: "todo" })), {
        items: [task],
        total: 1,
        limit: 20,
        nextCursor: null,
        hasNextPage: false,
      });
      assertEquals(await api.tasks.get(task.id), { ok: true, data: task });
      assertEquals(await dataOf(api.stats.summary()), { open: 1 });
      assertEquals(await dataOf(api.tasks.update(task.id, { status: "done" })), {
        ...task,
        status: "done",
      });
      assertEquals(await api.tasks.delete(task.id), { ok: true, data: undefined });
      assertInstanceOf((await api.tasks.get(task.id)).error, NotFoundError);
      assertEquals(await statusOf(api.tasks.get("nonexistent")), 404);
    });

    it("speaks plain JSON, with 201 and 204", async () => {
      const created = await fetch(
        `${app.base}/tasks`,
        json("POST", { title: "Buy rope" }, signedIn),
      );
      const { id, createdAt } = await created.json();
      assertEquals([created.status, created.headers.get("location")], [201, `/api/tasks/${id}`]);
      assertEquals(new Date(createdAt).toISOString(), createdAt);
      assertEquals((await fetch(`${app.base}/tasks/${id}`, { method: "DELETE" })).status, 204);
    });

    it("refuses a stranger, and names a missing field", async () => {
      await problemOf(fetch(`${app.base}/tasks`, json("POST", {})), 403);
      assertEquals(await fieldsOf(fetch(`${app.base}/tasks`, json("POST", {}, signedIn))), [
        "title",
      ]);
    });

    it("runs an action under its rule, and keeps hidden columns out of its result", async () => {
      const { api, db } = app;
      const { secret: _, ...task } = await db.tasks.create({
        data: { title: "Old", secret: "s3" },
      });
      assertEquals(await statusOf(api.tasks.archive(task.id, { reason: "Early" })), 403);
      await dataOf(api.tasks.update(task.id, { status: "done" }));
      assertEquals(await dataOf(api.tasks.archive(task.id, { reason: "Completed sprint" })), {
        ...task,
        status: "done",
        createdAt: task.createdAt.toISOString(),
      });
      assertEquals(await db.tasks.count(), 0);
    });

    it("pages by cursor", async () => {
      await app.db.tasks.createMany({ data: ["a", "b", "c"].map((title) => ({ title })) });
      const list = app.api.tasks.list({ orderBy: { title: "desc" }, limit: 2 });
      const first = await dataOf(list);
      const second = await dataOf(list.page!(first.nextCursor!));
      assertEquals([...first.items, ...second.items].map(({ title }) => title), ["c", "b", "a"]);
      assertEquals([first.hasNextPage, second.hasNextPage, second.total], [true, false, 3]);
    });

    it("takes a form posted without JavaScript", async () => {
      const { id } = await dataOf(app.api.tasks.create({ title: "Draft" }));
      const response = await fetch(`${app.api.tasks.update.meta.url(id)}?_method=PATCH`, {
        method: "POST",
        headers: { accept: "text/html" },
        body: new URLSearchParams({ title: "Final" }),
        redirect: "manual",
      });
      assertEquals([response.status, response.headers.get("set-cookie")], [303, null]);
      assertEquals((await dataOf(app.api.tasks.get(id))).title, "Final");
    });

    it("tells a cache of each write as it is sent", async () => {
      const writes: Write[] = [];
      const stop = app.api.tasks.list().source!.onWrite((write) => writes.push(write));
      const created = app.api.tasks.create({ title: "Heard" });
      assertEquals(writes, [{
        entity: "tasks",
        kind: "create",
        idField: "id",
        data: { title: "Heard" },
        result: created,
      }]);
      const { id } = await dataOf(created);
      await app.api.tasks.delete(id);
      assertEquals([writes[1]!.kind, writes[1]!.id], ["delete", id]);
      stop();
    });

    it("tells a watcher of a write made with raw SQL", async () => {
      let heard = 0;
      const stop = app.api.tasks.list().source!.watch(["tasks"], () => heard++);
      try {
        await until(() => heard === 1);
        await app.db.queryFn("insert into tasks (title) values ('By hand')");
        assert(await until(() => heard === 2));
      } finally {
        stop();
      }
    });
  });
}
