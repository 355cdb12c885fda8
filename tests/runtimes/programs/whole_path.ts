// A user's program, from a table to a model. It prints what it saw, for the test to judge.
import process from "node:process";
import { createDb, migrateDeploy, migrateDev } from "@weft/db";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createClient, service } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import { createStore, defineModel } from "@weft/model";
import { onChange, query } from "@weft/query";
import { form } from "@weft/query/form";
import { s } from "@weft/schema";

const tasks = d.table("tasks", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  title: d.varchar(200),
  weight: d.bigint().defaultValue(9007199254740993n),
  createdAt: d.timestamp().defaultValue("now()").readOnly(),
}, { live: true });
const contract = {
  tasks: entity(tasks),
  stats: service({ summary: { method: "GET", output: s.object({ open: s.int() }) } }),
};

const db = createDb({ url: process.env.DATABASE_URL, tables: { tasks: d.entry(tasks) } });
const migrations = { queryFn: db.queryFn, migrationsDir: "./migrations" };
await migrateDev({ ...migrations, currentSnapshot: db.snapshot });
const { appliedCount } = await migrateDeploy(migrations);

const handler = createHandler(contract, {
  tasks: crud(db.tasks, { access: { list: true, create: true } }),
  stats: { summary: { access: true, handler: async () => ({ open: await db.tasks.count() }) } },
}, { basePath: "/api" });
const api = createClient(contract, { baseURL: "http://app.test/api", fetch: handler });

const list = query(api.tasks.list({ orderBy: { title: "asc" } }), { live: true });
const listed = (count: number) =>
  new Promise<void>((resolve) => {
    const check = () => list.connection === "connected" && list.data?.total === count;
    if (check()) resolve();
    onChange(check, () => check() && resolve());
  });

const create = form(api.tasks.create);
await create.submit();
const hasError = create.title.error !== undefined;
create.title.setValue("Buy rope");
await create.submit();
await listed(1);
await db.tasks.create({ data: { title: "Caulk" } });
await listed(2);

const statsModel = defineModel({
  name: "stats",
  state: { open: 0 },
  views: { label: (state) => `${state.open} open` },
  actions: {
    async load() {
      const result = await api.stats.summary();
      if (result.ok) this.open = result.data.open;
    },
  },
});
const store = createStore();
await store.getModel(statsModel).load();

const items = list.data!.items;
// @ts-expect-error: the declarations know the table's columns
items[0]!.titel;
console.log(JSON.stringify({
  appliedCount,
  hasError,
  titles: items.map(({ title }) => title),
  weight: `${items[0]!.weight + 2n}`,
  isDate: items[0]!.createdAt instanceof Date,
  label: store.getModel(statsModel).label,
}));

// Nothing calls exit: with these closed, the process must end by itself.
list.dispose();
store.destroy();
await handler.close();
await db.close();
