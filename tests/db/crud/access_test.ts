import { after, beforeEach, describe, it } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { sql } from "@weft/db/sql";
import { d } from "@weft/db/table";
import { createHandler, ProblemError } from "@weft/fetch/server";
import { s } from "@weft/schema";
import { dataOf, fieldsOf, json, problemOf, statusOf } from "../../fetch/api/http.ts";
import { startApp } from "./app.ts";

const members = d.table("members", {
  name: d.text().primaryKey(),
  listed: d.boolean(),
  pinDigest: d.text().hidden(),
});
const notes = d.table("notes", {
  id: d.serial().primaryKey(),
  text: d.text(),
  ownerName: d.text(),
  reviewerName: d.text().nullable(),
  locked: d.boolean().defaultValue(false).hidden(),
  claims: d.integer().defaultValue(0).readOnly(),
  extra: d.jsonb().nullable(),
});
const log = d.table("log", { id: d.serial().primaryKey(), line: d.text() });
const noteRelations = {
  owner: d.ref.one(() => members, "ownerName"),
  reviewer: d.ref.one(() => members, "reviewerName"),
};
const memberRelations = { notes: d.ref.many(() => notes, "ownerName") };

const contract = {
  members: entity(members, { include: memberRelations }),
  notes: entity(notes, {
    include: { reviewer: noteRelations.reviewer },
    actions: {
      claim: { output: "row" },
      give: { input: s.object({ to: s.string() }) },
      inspect: {},
      miscount: { output: s.int() },
      unruled: {},
    },
  }),
  log: entity(log),
};
const tables = {
  members: d.entry(members, memberRelations),
  notes: d.entry(notes, noteRelations),
  log: d.entry(log),
};

const app = await startApp(tables, contract, (db, options) =>
  createHandler(contract, {
    members: crud(db.members, {
      access: { list: (ctx) => ctx.user !== "ivy", get: (ctx, row) => row.name === ctx.user },
      scope: () => ({ listed: true }),
      includeLimit: 2,
    }),
    notes: crud(db.notes, {
      scope: (ctx) => ({ ownerName: ctx.user === "nobody" ? undefined : ctx.user ?? "" }),
      access: {
        list: true,
        get: true,
        create: (ctx) => ctx.user !== null,
        update: (_, row) => !row.locked,
        delete: (_, row) => row.text as never,
        async claim(ctx, row) {
          await ctx.db.query(sql`select pg_sleep(0.02)`);
          return row.claims === 0;
        },
        give: true,
        inspect: true,
        miscount: true,
      },
      before: {
        create: (data) => ({ ...data, locked: data.text === "locked" }),
        update: (data, _, row) =>
          data.text === "forget" ? undefined as never : { ...data, extra: { was: row.text } },
      },
      after: {
        async create(row, ctx) {
          await ctx.db.log.create({ data: { line: `made ${row.text}` } });
          if (row.text === "regret") throw new ProblemError(409, "On second thoughts");
        },
        update: (row, ctx, previous) =>
          ctx.db.log.create({ data: { line: `${previous.text} to ${row.text}` } }),
      },
      actions: {
        claim: (_, ctx, { id }) =>
          ctx.db.notes.update({ where: { id }, data: { claims: { increment: 1 } } }),
        give: ({ to }, ctx, { id }) =>
          ctx.db.notes.update({ where: { id }, data: { ownerName: to } }),
        inspect: async (_, ctx, row) => ({
          copy: { ...row, more: 1 },
          nested: await ctx.db.notes.findMany({
            where: { id: row.id },
            select: { locked: true },
            include: { owner: true },
          }),
        }),
        miscount: (_, ctx, { id }) => ctx.db.notes.delete({ where: { id } }) as never,
        unruled: () => "leak",
      },
    }),
    log: crud(db.log, {
      access: { delete: true },
      after: { delete: (row, ctx) => ctx.db.log.create({ data: { line: `un${row.line}` } }) },
    }),
  }, options));

const { db } = app;
const [ines, tomas, ivy] = [
  app.as({ user: "ines" }),
  app.as({ user: "tomas" }),
  app.as({ user: "ivy" }),
];
const asInes = { headers: { "x-user": "ines" } };
const lines = async () =>
  (await db.log.findMany({ orderBy: { id: "asc" } })).map(({ line }) => line);

describe("crud", () => {
  after(() => app.close());
  beforeEach(async () => {
    await db.query(sql`truncate members, notes, log restart identity`);
    const names = ["ines", "tomas", "ivy", "shy"];
    await db.members.createMany({
      data: names.map((name) => ({ name, listed: name !== "shy", pinDigest: "d1g" })),
    });
    await db.notes.createMany({
      data: [
        { text: "one", ownerName: "ines", reviewerName: "tomas" },
        { text: "two", ownerName: "ines", reviewerName: "shy" },
        { text: "three", ownerName: "tomas", reviewerName: null },
      ],
    });
  });

  it("does not serve an operation without a rule", async () => {
    assertEquals(await statusOf(ines.log.list()), 404);
    assertEquals(await statusOf(ines.members.create({ name: "x", listed: true })), 405);
    assertEquals(await statusOf(ines.notes.unruled(1)), 404);
  });

  it("allows only when a rule gives true, and shows the rule hidden columns", async () => {
    assertEquals(await statusOf(ines.notes.delete(1)), 403);
    assertEquals(await statusOf(ivy.members.list()), 403);
    assertEquals(await statusOf(ines.members.get("tomas")), 403);
    const { id } = await dataOf(ines.notes.create({ text: "locked", ownerName: "ines" }));
    assertEquals(await statusOf(ines.notes.update(id, { text: "x" })), 403);
  });

  it("ANDs the caller's filter with the scope", async () => {
    const { items, total } = await dataOf(
      tomas.notes.list({ where: { OR: [{ id: 1 }, { id: 3 }] } }),
    );
    assertEquals([items.map(({ id }) => id), total], [[3], 1]);
    assertEquals((await dataOf(tomas.notes.list({ ownerName: "ines" }))).total, 0);
  });

  it("answers for a row outside the scope as for one that does not exist", async () => {
    for (
      const call of [
        tomas.notes.get,
        tomas.notes.delete,
        tomas.notes.claim,
        (id: number) => tomas.notes.update(id, {}),
      ]
    ) {
      const [outside, missing] = [await call(1), await call(99)];
      assertEquals([outside.error?.status, outside.error?.body], [404, missing.error?.body]);
    }
  });

  it("rolls back a write that would leave its row outside the scope", async () => {
    const before = await db.notes.findMany({ orderBy: { id: "asc" } });
    assertEquals(await statusOf(ines.notes.create({ text: "planted", ownerName: "tomas" })), 403);
    assertEquals(await statusOf(ines.notes.update(1, { ownerName: "tomas" })), 403);
    assertEquals(await statusOf(ines.notes.give(1, { to: "tomas" })), 403);
    assertEquals([await db.notes.findMany({ orderBy: { id: "asc" } }), await lines()], [
      before,
      [],
    ]);
  });

  it("fails closed when the scope holds undefined", async () => {
    assertEquals(await statusOf(app.as({ user: "nobody" }).notes.list()), 500);
    assertStringIncludes((app.errors.pop() as Error).message, "undefined");
  });

  it("lets no write come between a rule and what it allowed", async () => {
    const results = await Promise.all(Array.from({ length: 6 }, () => ines.notes.claim(1)));
    assertEquals(results.map(({ data, error }) => data?.claims ?? error?.status).sort(), [
      1,
      403,
      403,
      403,
      403,
      403,
    ]);
  });

  it("runs hooks around each write", async () => {
    await dataOf(ines.notes.create({ text: "four", ownerName: "ines" }));
    assertEquals((await dataOf(ines.notes.update(1, { text: "uno" }))).extra, { was: "one" });
    await dataOf(ines.log.delete(1));
    assertEquals(await lines(), ["one to uno", "unmade four"]);
  });

  it("undoes the write, and the hook's own, when a hook or the result fails", async () => {
    assertEquals(await statusOf(ines.notes.create({ text: "regret", ownerName: "ines" })), 409);
    assertEquals(await statusOf(ines.notes.miscount(1)), 500);
    assertEquals(await statusOf(ines.notes.update(1, { text: "forget" })), 500);
    assertStringIncludes((app.errors.pop() as Error).message, "before.update must return the data");
    assertEquals([await db.notes.count(), await lines()], [3, []]);
  });

  it("refuses a hidden column exactly like an unknown one", async () => {
    const attempts = (field: string) =>
      [
        app.fetch(`/members?${field}=d1g`),
        app.fetch(`/members?where[NOT][${field}][startsWith]=d`),
        app.fetch(`/members?orderBy=${field}`),
        app.fetch(`/notes?where[reviewer][${field}]=d1g`),
        app.fetch(
          "/notes/1",
          json("PATCH", { [field === "pinDigest" ? "locked" : "nested"]: true }, asInes.headers),
        ),
      ].map(async (response) =>
        JSON.stringify(await problemOf(response, 422)).replace(
          /pinDigest|nonesuch|locked|nested/g,
          "",
        )
      );
    assertEquals(await Promise.all(attempts("pinDigest")), await Promise.all(attempts("nonesuch")));
  });

  it("keeps hidden columns out of whatever an action returns, but not out of JSON values", async () => {
    await db.notes.update({ where: { id: 1 }, data: { extra: { locked: "mine" } } });
    assertEquals(await dataOf(ines.notes.inspect(1)), {
      copy: {
        id: 1,
        text: "one",
        ownerName: "ines",
        reviewerName: "tomas",
        claims: 0,
        extra: { locked: "mine" },
        more: 1,
      },
      nested: [{ owner: { name: "ines", listed: true } }],
    });
  });

  it("includes a relation under its own entity's scope, without hidden columns", async () => {
    const { items } = await dataOf(ines.notes.list({ include: { reviewer: true } }));
    assertEquals(items.map(({ reviewer }) => reviewer), [{ name: "tomas", listed: true }, null]);
    assertEquals(await dataOf(ines.notes.get(1, { include: { reviewer: true } })), items[0]);
    const people = await dataOf(tomas.members.list({ include: { notes: true } }));
    assertEquals(people.items.map(({ notes }) => notes.map(({ id }) => id)), [[], [], [3]]);
    assert(!/locked|pinDigest/.test(JSON.stringify(people)));
  });

  it("bounds an included list, and says so only when rows were left out", async () => {
    const include = { notes: true } as const;
    const whole = await dataOf(ines.members.get("ines", { include }));
    assertEquals([whole.notes.length, "$truncated" in whole], [2, false]);

    await db.notes.create({ data: { text: "four", ownerName: "ines" } });
    const cut = await dataOf(ines.members.get("ines", { include }));
    assertEquals([cut.notes.map(({ id }) => id), cut.$truncated], [[1, 2], ["notes"]]);
    const { items } = await dataOf(ines.members.list({ include }));
    assertEquals(items[0], cut);
    assertEquals(items.map((item) => item.$truncated), [["notes"], undefined, undefined]);
  });

  it("refuses a relation that the entity does not allow, or whose list rule says no", async () => {
    assertEquals(await fieldsOf(app.fetch("/notes/1?include=owner", asInes)), ["include.owner"]);
    assertEquals(await fieldsOf(app.fetch("/notes?where[owner][name]=ines", asInes)), [
      "where.owner",
    ]);
    assertEquals(await statusOf(ivy.notes.list({ include: { reviewer: true } })), 403);
    assertEquals(await statusOf(ivy.notes.list({ where: { reviewer: { listed: true } } })), 403);
  });

  it("filters through a relation by the rows that the caller can see", async () => {
    assertEquals(
      (await dataOf(ines.notes.list({ where: { reviewer: { name: "tomas" } } }))).total,
      1,
    );
    assertEquals(
      (await dataOf(ines.notes.list({ where: { reviewer: { name: "shy" } } }))).total,
      0,
    );
    const names = async (notes: { some: object } | { none: object }) =>
      (await dataOf(tomas.members.list({ where: { notes } }))).items.map(({ name }) => name);
    assertEquals(await names({ some: { text: "one" } }), []);
    assertEquals(await names({ none: {} }), ["ines", "ivy"]);
  });

  it("tells a cache which other entities a query depends on", () => {
    assertEquals(ines.notes.get(1, { include: { reviewer: true } }).entity, {
      name: "notes",
      kind: "get",
      id: "1",
      idField: "id",
      includes: ["members"],
    });
    assertEquals(
      ines.notes.list({ where: { OR: [{ reviewer: { name: "x" } }] } }).entity!.includes,
      ["members"],
    );
    assertEquals(ines.notes.list().entity!.includes, []);
  });
});
