import { after, before, describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import {
  createDb,
  type DatabaseClient,
  type DatabaseInstance,
  DbError,
  TenantError,
} from "@weft/db";
import { sql } from "@weft/db/sql";
import { useDatabase } from "./blog.ts";
import { ALDER, BIRCH, seedShop, shop } from "./shop.ts";

describe("row-level security", () => {
  const role = `app_${crypto.randomUUID().slice(0, 8)}`;
  let db: DatabaseInstance<typeof shop>;
  after(async () => {
    await db.close();
    await admin.db.pool.script(`drop owned by ${role} cascade; drop role ${role}`);
  });
  const admin = useDatabase(shop, { rowLevelSecurity: true });
  before(async () => {
    // As the owner, whom only forced policies bind.
    const owns = Object.keys(shop).map((table) => `alter table ${table} owner to ${role};`);
    await admin.db.pool.script(`create role ${role} login password 'app'; ${owns.join("")}`);
    const url = Object.assign(new URL(admin.url), { username: role, password: "app" }).href;
    db = createDb({ url, tables: shop, rowLevelSecurity: true, pool: { max: 1 } });
    await seedShop(db.unscoped());
  });
  const rawIds = async (client: DatabaseClient<typeof shop>) =>
    (await client.query<{ id: number }>(
      sql`select id from invoices union all select id from notes order by 1`,
    )).rows.map(({ id }) => id);

  it("covers raw SQL, for the tables' owner too", async () => {
    assertEquals(await rawIds(db.withTenant(ALDER)), [1, 1]);
    assertEquals(await rawIds(db.withTenant(BIRCH)), [2, 2]);
    assertEquals(await rawIds(db.unscoped()), [1, 1, 2, 2]);
    assertEquals(await rawIds(db), []);
  });

  it("refuses raw writes into another tenant", async () => {
    const alder = db.withTenant(ALDER);
    const insert = sql`insert into lines (id, invoice_id, amount) values (9, 2, 0)`;
    assertEquals((await assertRejects(() => alder.query(insert), DbError)).code, "42501");
    assertEquals((await alder.query(sql`delete from notes where id = 2`)).rowCount, 0);
  });

  it("leaves no tenant on the connection after a failure or a stream", async () => {
    const alder = db.withTenant(ALDER);
    await assertRejects(() => alder.query(sql`select 1 / 0`));
    assertEquals(await rawIds(db), []);
    assertEquals((await Array.fromAsync(alder.notes.stream())).length, 1);
    for await (const _ of db.unscoped().notes.stream()) break;
    assertEquals((await db.queryFn("select id from notes")).rows, []);
  });

  it("gives each client in one transaction its own scope", async () => {
    const seen = await db.withTenant(ALDER).transaction((tx) =>
      Promise.all([tx, tx.withTenant(BIRCH), tx.unscoped(), tx].map(rawIds))
    );
    assertEquals(seen, [[1, 1], [2, 2], [1, 1, 2, 2], [1, 1]]);
  });

  it("refuses the tenants' own table without a scope, where it would look empty", async () => {
    await assertRejects(() => db.orgs.count(), TenantError, "unscoped");
    assertEquals([await db.unscoped().orgs.count(), await db.currencies.count()], [2, 1]);
  });

  it("inserts in bulk", async () => {
    const data = Array.from({ length: 1000 }, (_, at) => ({ id: at + 10, amount: 0 }));
    assertEquals(await db.withTenant(ALDER).clients.createMany({ data }), { count: 1000 });
  });

  it("streams every row although the loop queries in another scope", async () => {
    const data = Array.from({ length: 2000 }, (_, at) => ({ id: at + 5000, amount: 7 }));
    await db.withTenant(BIRCH).clients.createMany({ data });
    await db.transaction(async (tx) => {
      let seen = 0;
      for await (const row of tx.unscoped().clients.stream({ where: { amount: 7 } })) {
        assertEquals(row.amount, 7);
        if (seen++ === 0) await tx.withTenant(ALDER).clients.count();
      }
      assertEquals(seen, 2000);
      for await (const _ of tx.withTenant(BIRCH).clients.stream()) break;
      assertEquals((await tx.query(sql`select from pg_cursors where name <> ''`)).rowCount, 0);
    });
  });

  it("refuses a role that policies do not bind", async () => {
    await assertRejects(() => admin.db.withTenant(ALDER).notes.count(), TenantError, "superuser");
    await assertRejects(() => rawIds(admin.db), TenantError, "BYPASSRLS");
    assertEquals(await admin.db.unscoped().notes.count(), 2);
  });
});
