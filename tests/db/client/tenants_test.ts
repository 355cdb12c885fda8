import { beforeEach, describe, it } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  computeTenantGraph,
  d,
  ForeignKeyError,
  NotFoundError,
  TenantError,
  UniqueConstraintError,
} from "@weft/db";
import { sql } from "@weft/db/sql";
import { idsOf, useDatabase } from "./blog.ts";
import { ALDER, BIRCH, clients, invoices, orgs, seedShop, shop } from "./shop.ts";

describe("computeTenantGraph", () => {
  it("finds the tables with a tenant column", () => {
    const users = d.table("users", { id: d.uuid().primaryKey() });
    const posts = d.table("posts", { id: d.uuid().primaryKey(), organizationId: d.tenant(orgs) });
    const tables = { users: d.entry(users), organizations: d.entry(orgs), posts: d.entry(posts) };
    assertEquals(computeTenantGraph(tables).scopedTables, ["posts"]);
  });

  it("follows parents, unless a table is shared", () => {
    const audit = d.table("audit", { orgId: d.uuid().references(() => orgs) }, { shared: true });
    assertEquals(computeTenantGraph({ ...shop, audit: d.entry(audit) }), {
      root: "orgs",
      scopedTables: ["clients", "invoices", "lines", "notes", "shares"],
      directlyScoped: ["clients", "invoices"],
      indirectlyScoped: ["lines", "notes", "shares"],
      sharedTables: ["currencies", "audit"],
    });
  });
});

describe("tenants", () => {
  const comments = d.table("comments", {
    id: d.serial().primaryKey(),
    clientId: d.integer().nullable().references(() => clients),
    invoiceId: d.integer().nullable().references(() => invoices),
  });
  const t = useDatabase({ ...shop, comments: d.entry(comments) }, { pool: { max: 1 } });
  beforeEach(async () => {
    await t.reset();
    await seedShop(t.db as never);
  });
  const alder = () => t.db.withTenant(ALDER);

  it("shows a superuser's tenant only its own rows, and its own row of the tenants", async () => {
    const db = alder();
    const found = [
      db.clients.findMany(),
      db.invoices.findMany(),
      db.lines.findMany(),
      db.notes.findMany(),
    ];
    for (const rows of await Promise.all(found)) assertEquals(rows.map(({ id }) => id), [1]);
    assertEquals(idsOf(await db.orgs.findMany()), [ALDER]);
    assertEquals(await db.invoices.count({ where: { OR: [{ id: 2 }, sql`true or true`] } }), 1);
    assertEquals([await t.db.orgs.count(), await t.db.unscoped().notes.count()], [2, 2]);
  });

  it("refuses every query without a tenant, also after a tenant's query failed", async () => {
    await assertRejects(() => alder().invoices.findMany({ where: sql`1 / 0 = 1` }));
    const { invoices, notes, currencies } = t.db;
    t.log.length = 0;
    const queries = [
      () => invoices.findMany(),
      () => notes.sum("amount"),
      () => notes.groupBy({ by: ["id"] }),
      () => notes.stream().next(),
      () => notes.createMany({ data: [] }),
      () => notes.deleteMany({ where: {} }),
      () => currencies.findMany({ include: { invoices: true } }),
      () => currencies.count({ where: { invoices: { some: {} } } }),
    ];
    for (const query of queries) await assertRejects(query, TenantError, "withTenant");
    assertEquals(t.log, []);
  });

  it("refuses a missing tenant id", () => {
    for (const id of [undefined, null, "", "a\0", "\ud800", NaN, {}]) {
      assertThrows(() => t.db.withTenant(id as never), TenantError, "needs an id");
    }
  });

  it("scopes includes and relation filters that start at a shared table", async () => {
    const { currencies } = alder();
    for (const invoices of [true, { limit: 5 }] as const) {
      assertEquals(idsOf((await currencies.findOneOrThrow({ include: { invoices } })).invoices), [
        1,
      ]);
    }
    assertEquals(await currencies.count({ where: { invoices: { some: { id: 2 } } } }), 0);
    assertEquals(await currencies.count({ where: { invoices: { every: { id: 1 } } } }), 1);
  });

  it("does not start a page at another tenant's row", async () => {
    const options = { orderBy: { amount: "desc" }, cursor: { id: 2 } } as const;
    await assertRejects(() => alder().lines.findMany(options), NotFoundError);
  });

  it("fails on another tenant's parent exactly as on one that does not exist", async () => {
    const db = alder();
    const writes = [
      (clientId: number) => db.invoices.create({ data: { id: 9, amount: 0, clientId } }),
      (clientId: number) => db.invoices.update({ where: { id: 1 }, data: { clientId } }),
      (invoiceId: number) => db.lines.create({ data: { id: 9, amount: 0, invoiceId } }),
      (lineId: number) => db.notes.updateMany({ where: {}, data: { lineId } }),
      (lineId: number) => db.notes.upsertMany({ data: [{ id: 1, amount: 0, lineId }] }),
      (clientId: number) => db.shares.create({ data: { invoiceId: 1, clientId } }),
    ];
    for (const write of writes) {
      const [foreign, absent] = [
        await assertRejects(() => write(2), ForeignKeyError),
        await assertRejects(() => write(99), ForeignKeyError),
      ];
      assertEquals([foreign.message, foreign.fields.length], [absent.message, 1]);
    }
  });

  it("keeps a row from being written into another tenant", async () => {
    const db = alder();
    const writes = [
      () => db.clients.create({ data: { id: 9, amount: 0, orgId: BIRCH } }),
      () => db.clients.updateMany({ where: {}, data: { orgId: BIRCH } }),
      () => db.clients.updateMany({ where: {}, data: { orgId: sql`${BIRCH}` } }),
      () =>
        db.clients.upsert({
          where: { id: 1 },
          create: { id: 1, amount: 0 },
          update: { orgId: BIRCH },
        }),
      () => db.orgs.create({ data: { id: crypto.randomUUID(), name: "x" } }),
      () => db.lines.updateMany({ where: {}, data: { invoiceId: { increment: 1 } } }),
      () => db.lines.create({ data: { id: 9, amount: 0, invoiceId: sql`2` } }),
    ];
    for (const write of writes) await assertRejects(write, TenantError);
    await db.clients.create({ data: { id: 9, amount: 0, orgId: ALDER.toUpperCase() } });
  });

  it("never overwrites another tenant's row in an upsert, and undoes the rest", async () => {
    const { lines } = alder();
    const create = { id: 2, amount: 0, invoiceId: 1 };
    await assertRejects(
      () => lines.upsert({ where: { id: 2 }, create, update: { amount: 0 } }),
      UniqueConstraintError,
    );
    const data = [{ ...create, id: 1 }, create];
    await assertRejects(() => lines.upsertMany({ data }), UniqueConstraintError);
    assertEquals(await t.db.unscoped().lines.sum("amount"), 30);
  });

  it("takes the tenant as part of a unique key, and leaves it out of errors", async () => {
    const { clients } = alder();
    const create = { id: 9, amount: 0, slug: "main" };
    const row = await clients.upsert({ where: { slug: "main" }, create, update: { amount: 5 } });
    assertEquals([row.id, row.amount], [1, 5]);
    const error = await assertRejects(
      () => clients.create({ data: create }),
      UniqueConstraintError,
    );
    assertEquals(error.fields, ["slug"]);
  });

  it("gives a row with optional parents to the tenant of whichever it has", async () => {
    await alder().comments.createMany({ data: [{ clientId: 1 }, { invoiceId: 1 }] });
    await t.db.withTenant(BIRCH).comments.create({ data: { invoiceId: 2 } });
    assertEquals(idsOf(await alder().comments.findMany({ limit: 9 })), [1, 2]);
    await assertRejects(() => alder().comments.create({ data: {} }), TenantError, "needs one");
    const mixed = { clientId: 1, invoiceId: 2 };
    await assertRejects(() => alder().comments.create({ data: mixed }), ForeignKeyError);
  });

  it("carries the tenant into transactions and to the primary", async () => {
    assertEquals(
      await alder().primary.transaction((tx) => tx.transaction((inner) => inner.notes.count())),
      1,
    );
    assertEquals(await t.db.transaction((tx) => tx.withTenant(BIRCH).notes.sum("amount")), 20);
  });
});

describe("tenants with integer ids and composite keys", () => {
  const teams = d.table("teams", { id: d.serial().primaryKey() });
  const rooms = d.table(
    "rooms",
    { teamId: d.tenant(teams), floor: d.integer(), door: d.integer() },
    {
      primaryKey: ["floor", "door"],
    },
  );
  const desks = d.table("desks", {
    id: d.integer().primaryKey(),
    floor: d.integer(),
    door: d.integer(),
  }, {
    foreignKeys: [d.foreignKey(["floor", "door"], () => rooms)],
  });
  const t = useDatabase({ teams: d.entry(teams), rooms: d.entry(rooms), desks: d.entry(desks) });

  it("cannot move a row to another tenant by changing half of a key", async () => {
    await t.db.teams.createMany({ data: [{}, {}] });
    const [own, other] = [t.db.withTenant("1"), t.db.withTenant(2)];
    await own.rooms.createMany({ data: [{ floor: 1, door: 1 }, { floor: 2, door: 2 }] });
    await other.rooms.create({ data: { floor: 1, door: 2 } });
    await own.desks.create({ data: { id: 1, floor: 1, door: 1 } });
    const data = [{ id: 1, floor: 2, door: 2 }];
    await assertRejects(() => own.desks.updateMany({ where: {}, data: { door: 2 } }), TenantError);
    await assertRejects(() => own.desks.upsertMany({ data, update: ["door"] }), TenantError);
    await own.desks.upsertMany({ data });
    assertEquals([await own.desks.findMany(), await other.desks.count()], [data, 0]);
  });
});
