import { before, describe, it } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  computeTenantGraph,
  createDb,
  d,
  ForeignKeyError,
  TenantError,
  UniqueConstraintError,
} from "@weft/db";
import { idsOf, useDatabase } from "./blog.ts";

const teams = d.table("teams", { id: d.integer().primaryKey() });

describe("keys that are unique only within a tenant", () => {
  const key = () => ({ teamId: d.tenant(teams).primaryKey(), id: d.integer().primaryKey() });
  const boards = d.table("boards", { ...key(), name: d.text() });
  const cards = d.table("cards", { ...key(), boardId: d.integer(), name: d.text() });
  const labels = d.table("labels", { ...key(), name: d.text() });
  const pins = d.table("pins", {
    teamId: d.tenant(teams),
    cardId: d.integer(),
    labelId: d.integer(),
  });
  const tables = {
    teams: d.entry(teams),
    boards: d.entry(boards, { cards: d.ref.many(() => cards, "boardId") }),
    cards: d.entry(cards, {
      board: d.ref.one(() => boards, "boardId"),
      labels: d.ref.many(() => labels).through(() => pins, "cardId", "labelId"),
    }),
    labels: d.entry(labels),
    pins: d.entry(pins),
  };
  const t = useDatabase(tables);
  before(async () => {
    for (const [id, name] of [[1, "alder"], [2, "birch"]] as const) {
      await t.db.teams.create({ data: { id } });
      const own = t.db.withTenant(id);
      await own.boards.create({ data: { id: 1, name } });
      await own.cards.create({ data: { id: 1, boardId: 1, name } });
      await own.labels.create({ data: { id: 1, name } });
      await own.pins.create({ data: { cardId: 1, labelId: 1 } });
    }
  });
  const select = { name: true } as const;
  const orderBy = { teamId: "asc" } as const;

  it("keep each include within its tenant, with a scope or without", async () => {
    const include = {
      board: { select, include: { cards: { select, limit: 5 } } },
      labels: { select },
    } as const;
    const [alder, birch] = ["alder", "birch"].map((name) => ({
      name,
      board: { name, cards: [{ name }] },
      labels: [{ name }],
    }));
    const options = { select, include, orderBy };
    assertEquals(await t.db.unscoped().cards.findMany(options), [alder, birch]);
    assertEquals(await t.db.withTenant(2).cards.findMany(options), [birch]);
  });

  it("keep each unscoped relation filter within its tenant", async () => {
    const birch = { name: "birch" };
    for (const where of [{ board: { is: birch } }, { labels: { some: birch } }]) {
      assertEquals(await t.db.unscoped().cards.findMany({ where, select }), [birch]);
    }
  });

  it("find each tenant's own row by the same value", async () => {
    const find = async (db: typeof t.db.primary, where: object) =>
      (await db.boards.findOne({ where }))?.name;
    const [alder, birch] = [t.db.withTenant(1), t.db.withTenant(2)];
    assertEquals(await find(t.db.unscoped(), { name: "birch" }), "birch");
    assertEquals(await find(alder, { name: "birch" }), undefined);
    assertEquals([await find(alder, { id: 1 }), await find(birch, { id: 1 })], ["alder", "birch"]);
    await assertRejects(() => find(t.db, { name: "birch" }), TenantError);
  });

  it("cannot decide the tenant of a table that has no tenant column", () => {
    const withVotes = (shared: boolean) => ({
      ...tables,
      votes: d.entry(d.table("votes", { cardId: d.integer() }, { shared }), {
        card: d.ref.one(() => cards, "cardId", { references: "id" }),
      }),
    });
    assertThrows(() => computeTenantGraph(withVotes(false)), TypeError, "unique across tenants");
    const { snapshot } = createDb({ url: t.url, tables: withVotes(true) });
    assertEquals(JSON.stringify(snapshot).includes("votes_card_id_fkey"), false);
  });
});

describe("tables that reach their tenant through optional parents", () => {
  const id = () => d.integer().primaryKey();
  const optional = (table: () => void) => d.integer().nullable().references(table);
  const boards = d.table("boards", { id: id(), teamId: d.tenant(teams) });
  const posts = d.table("posts", {
    id: id(),
    boardId: optional(() => boards),
    replyTo: optional(() => posts),
  });
  const files = d.table("files", {
    id: id(),
    boardId: optional(() => boards),
    postId: optional(() => posts),
  });
  const likes = d.table("likes", {
    id: id(),
    boardId: optional(() => boards),
    postId: d.integer().references(() => posts),
  });
  const t = useDatabase({
    files: d.entry(files),
    likes: d.entry(likes),
    posts: d.entry(posts),
    boards: d.entry(boards),
    teams: d.entry(teams),
  });
  before(async () => {
    for (const id of [1, 2]) {
      await t.db.teams.create({ data: { id } });
      await t.db.withTenant(id).boards.create({ data: { id } });
      await t.db.withTenant(id).posts.create({ data: { id, boardId: id } });
    }
  });

  it("count a parent that has only optional parents itself", async () => {
    for (const name of ["files", "likes"] as const) {
      const of = (tenant: number) => t.db.withTenant(tenant)[name] as typeof t.db.files;
      await of(1).create({ data: { id: 1, postId: 1 } });
      assertEquals(await of(1).findOne({ where: { id: 1 } }), { id: 1, boardId: null, postId: 1 });
      assertEquals(await of(2).findOne({ where: { id: 1 } }), null);
    }
  });

  it("insert rows that refer to each other, but never to another tenant's", async () => {
    const { posts } = t.db.withTenant(1);
    const thread = (first: number, reply: number) => [
      { id: reply, boardId: 1, replyTo: first },
      { id: first, boardId: 1 },
    ];
    await posts.createMany({ data: thread(3, 4) });
    const data = thread(2, 5);
    await assertRejects(() => posts.createMany({ data }), UniqueConstraintError);
    await assertRejects(() => posts.createMany({ data, skipDuplicates: true }), ForeignKeyError);
    await assertRejects(() => posts.create({ data: data[0] }), ForeignKeyError);
    assertEquals(idsOf(await posts.findMany({ limit: 9 })), [1, 3, 4]);
  });
});
