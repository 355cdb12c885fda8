// A wrong field is a compile error on both sides of a contract.
import { assertType, type IsExact } from "@std/testing/types";
import { createDb } from "@weft/db";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import {
  createClient,
  type ListResponse,
  type QueryDescriptor,
  type Result,
  service,
} from "@weft/fetch";
import { createHandler, type Implementation } from "@weft/fetch/server";
import { query } from "@weft/query";
import { form } from "@weft/query/form";
import { s } from "@weft/schema";
import * as z from "zod";

const teams = d.table("teams", { id: d.uuid().primaryKey() });
const people = d.table("people", {
  id: d.serial().primaryKey(),
  name: d.text(),
  pin: d.text().hidden(),
});
const tasks = d.table("tasks", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  teamId: d.tenant(teams),
  title: d.varchar(200),
  status: d.enum("task_status", ["todo", "done"]).defaultValue("todo"),
  ownerId: d.integer().nullable(),
  tags: d.textArray().defaultValue([]),
  notes: d.jsonb<{ text: string }>().nullable(),
  secret: d.text().nullable().hidden(),
  createdAt: d.timestamp().defaultValue("now()").readOnly(),
});
const taskRelations = { owner: d.ref.one(() => people, "ownerId") };
const personRelations = { tasks: d.ref.many(() => tasks, "ownerId") };

const contract = {
  people: entity(people, { include: personRelations }),
  tasks: entity(tasks, {
    include: taskRelations,
    columns: { title: (title) => title.trim().min(1), ownerId: z.int().positive() },
    actions: {
      archive: {
        input: s.object({ reason: s.string().default("") }),
        output: s.object({ at: s.date() }),
      },
      finish: { output: "row" },
    },
  }),
  stats: service({
    summary: { method: "GET", path: "/summary", output: s.object({ open: s.int() }) },
    day: {
      method: "GET",
      path: "/days/:day",
      input: z.object({ zone: z.string() }),
      output: s.int(),
    },
    move: {
      method: "POST",
      path: "/:from/to/:to",
      params: s.object({ from: s.int(), to: s.int() }),
      input: s.object({ all: s.boolean() }),
    },
    ticks: { method: "GET", stream: "sse", output: s.date() },
  }),
};

type Person = { id: number; name: string };
type Task = {
  id: string;
  teamId: string;
  title: string;
  status: "todo" | "done";
  ownerId: number | null;
  tags: string[];
  notes: { text: string } | null;
  createdAt: Date;
};

// Declarations.
// @ts-expect-error: a hidden column cannot be written, so it cannot be tightened
entity(tasks, { columns: { secret: s.string() } });
// @ts-expect-error: a title is text
entity(tasks, { columns: { title: s.int() } });
// @ts-expect-error: a route has no such option
service({ r: { method: "GET", body: s.int() } });

// The client.
const api = createClient(contract, { baseURL: "/api", timeoutMs: 100 });
const is = <Expected>() =>
<Actual>(
  _: Actual,
  ...__: IsExact<Actual, Expected> extends true ? [] : [never]
) => {};

is<QueryDescriptor<ListResponse<Task>>>()(
  api.tasks.list({ status: "todo", orderBy: "createdAt:desc" }),
);
is<Result<Task>>()(await api.tasks.get("id"));
is<Result<Task>>()(await api.tasks.create({ title: "" }));
is<Result<Task>>()(await api.tasks.update("id", { ownerId: null }));
is<Result<undefined>>()(await api.tasks.delete("id"));
is<Result<{ at: Date }>>()(await api.tasks.archive("id"));
is<Result<Task>>()(await api.tasks.finish("id"));
is<Person | null | undefined>()(
  (await api.tasks.get("id", { include: { owner: true } })).data?.owner,
);
is<Task[]>()((await api.people.list({ include: { tasks: true } })).data!.items[0]!.tasks);
is<Result<{ open: number }>>()(await api.stats.summary());
is<Result<number>>()(await api.stats.day("monday", { zone: "UTC" }));
is<Result<unknown>>()(await api.stats.move({ from: 1, to: 2 }, { all: true }));
is<AsyncGenerator<Date, void>>()(api.stats.ticks());
api.tasks.list({
  where: {
    OR: [{ title: { contains: "a" } }, { owner: { name: "Ada" } }],
    tags: { has: "x" },
    ownerId: null,
  },
  orderBy: { status: "asc", createdAt: "desc" },
});
api.people.list({ where: { tasks: { some: { NOT: { createdAt: { lt: new Date() } } } } } });

is<ListResponse<Task> | undefined>()(query(api.tasks.list(), { key: "task-list" }).data);
form(api.tasks.create, { onSuccess: (task) => is<Task>()(task) }).title.setValue("");
form(api.tasks.update, { id: "id", initial: { status: "done" } });
form(api.tasks.archive, { id: "id" }).reason.setValue("");
form(api.tasks.delete, { id: "id" });
form(api.stats.move, { id: { from: 1, to: 2 } });

// @ts-expect-error: no such field in the form
form(api.tasks.create).titel;
// @ts-expect-error: no such field
api.tasks.list({ titel: "x" });
// @ts-expect-error: no such label
api.tasks.list({ status: "gone" });
// @ts-expect-error: hidden
api.tasks.list({ where: { secret: "x" } });
// @ts-expect-error: hidden, through a relation
api.tasks.list({ where: { owner: { pin: "x" } } });
// @ts-expect-error: numbers take no patterns
api.tasks.list({ where: { ownerId: { contains: "1" } } });
// @ts-expect-error: JSON cannot be sorted
api.tasks.list({ orderBy: { notes: "asc" } });
// @ts-expect-error: no such relation
api.tasks.list({ include: { team: true } });
// @ts-expect-error: no such relation, beside one that exists
api.tasks.get("id", { include: { owner: true, team: true } });
// @ts-expect-error: not included
(await api.tasks.get("id")).data?.owner;
// @ts-expect-error: the key is a number
api.people.get("1");
// @ts-expect-error: the title is required
api.tasks.create({});
// @ts-expect-error: read-only
api.tasks.create({ title: "", createdAt: new Date() });
// @ts-expect-error: the tenant comes from the context
api.tasks.create({ title: "", teamId: "" });
// @ts-expect-error: a serial counts by itself
api.people.create({ id: 1, name: "" });
// @ts-expect-error: a key cannot change
api.tasks.update("id", { id: "" });
// @ts-expect-error: the reason is text
api.tasks.archive("id", { reason: 1 });
// @ts-expect-error: the zone is required
api.stats.day("monday");
// @ts-expect-error: both parameters are required
api.stats.move({ from: 1 }, { all: true });

// The server.
const db = createDb({
  url: "",
  tables: {
    teams: d.entry(teams),
    people: d.entry(people, personRelations),
    tasks: d.entry(tasks, taskRelations),
  },
});
const context = (_: Request) => Promise.resolve({ user: { id: 1 }, tenantId: "" });

createHandler(contract, {
  people: crud(db.people, {
    access: { get: (ctx, row) => row.id === ctx.user.id && row.pin !== "" },
  }),
  tasks: crud(db.tasks, {
    access: { list: true, archive: (_, row) => row.status === "done" },
    scope: (ctx) => ({ ownerId: ctx.user.id }),
    before: { create: (data, ctx) => ({ ...data, ownerId: ctx.user.id, secret: data.title }) },
    after: {
      update: (row, ctx, previous) =>
        ctx.db.people.count({ where: { name: row.title + previous.title } }),
    },
    actions: {
      archive(input, _, row) {
        assertType<IsExact<typeof input, { reason: string }>>(true);
        return { at: row.createdAt };
      },
      finish: (_, ctx, { id }) => ctx.db.tasks.update({ where: { id }, data: { status: "done" } }),
    },
  }),
  stats: {
    summary: { access: (ctx) => ctx.user.id > 0, handler: () => ({ open: 1 }) },
    day: { access: true, handler: ({ zone }, { params }) => zone.length + params.day.length },
    move: { handler: ({ all }, { params }) => all && params.from - params.to },
    ticks: {
      async *handler(_, { signal }) {
        if (!signal.aborted) yield new Date();
      },
    },
  },
}, { context });

// Without an annotation on `context`, its fields are there but unknown.
createHandler({ people: entity(people) }, {
  people: crud(db.people, {
    access: { create: (ctx) => (is<unknown>()(ctx.user), Boolean(ctx.user)) },
  }),
}, { context: (request) => ({ user: request.url, tenantId: null }) });

const { stats, tasks: taskEntity } = contract;
createHandler({ tasks: taskEntity }, {
  tasks: crud(db.tasks, {
    // @ts-expect-error: the context has no such field
    scope: (ctx) => ({ ownerId: ctx.usr.id }),
    // @ts-expect-error: the action's result must fit its output
    actions: { archive: () => ({ at: "now" }) },
  }),
}, { context });

type Tasks = Implementation<typeof taskEntity, Awaited<ReturnType<typeof context>>>;
export const apart: Tasks[] = [
  crud(db.tasks, { access: { finish: (ctx, row) => row.ownerId === ctx.user.id } }),
  // @ts-expect-error: no such operation
  crud(db.tasks, { access: { archiv: true } }),
  // @ts-expect-error: a list's rule gets no row
  crud(db.tasks, { access: { list: (_: unknown, row: Task) => row.title === "" } }),
  // @ts-expect-error: no such column
  crud(db.tasks, { access: { get: (_, row) => row.titel === "" } }),
  // @ts-expect-error: no such column
  crud(db.tasks, { scope: () => ({ titel: "" }) }),
  // @ts-expect-error: the hook must return the data
  crud(db.tasks, { before: { create() {} } }),
  // @ts-expect-error: another entity's table
  crud(db.people, {}),
];

type Stats = Implementation<typeof stats>;
// @ts-expect-error: the result must fit the output
export const summary: Stats["summary"] = { handler: () => ({ opn: 1 }) };
// @ts-expect-error: no such parameter
export const day: Stats["day"] = { handler: (_, { params }) => params.week.length };
// @ts-expect-error: the items must fit the output
export const ticks: Stats["ticks"] = { handler: () => [1] };
// @ts-expect-error: every member needs an implementation
createHandler({ stats }, {});
