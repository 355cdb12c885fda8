import { after, before, describe, it } from "node:test";
import { PGlite } from "@electric-sql/pglite";
import { assertEquals, assertRejects } from "@std/assert";
import {
  createDb,
  type DatabaseInstance,
  ForeignKeyError,
  push,
  UniqueConstraintError,
} from "@weft/db";
import { embedded } from "@weft/db/embedded";
import { sql } from "@weft/db/sql";
import { ADA, blog, CY, idsOf, seedBlog } from "./blog.ts";
import { ALDER, seedShop, shop } from "./shop.ts";

describe("the client on PGlite", () => {
  const tables = { ...blog, ...shop };
  let pglite: PGlite;
  let db: DatabaseInstance<typeof tables>;
  before(async () => {
    pglite = new PGlite();
    db = createDb({ transport: embedded(pglite), tables });
    await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
    await seedBlog(db as never);
    await seedShop(db as never);
  });
  after(async () => {
    await db.close();
    if (!pglite.closed) await pglite.close();
  });

  it("filters, includes, pages, aggregates and streams", async () => {
    const ada = await db.users.findOneOrThrow({
      where: { posts: { some: { title: { ilike: "a tut%" } } } },
      include: { posts: { limit: 2, include: { tags: true } }, profile: true },
    });
    assertEquals([ada.id, ada.posts.map(({ tags }) => tags.length)], [ADA, [1, 2]]);
    const page = await db.posts.findManyAndCount({
      orderBy: { createdAt: "desc" },
      cursor: { id: 3 },
    });
    assertEquals([idsOf(page.rows), page.count], [[2, 1], 5]);
    assertEquals(await db.posts.sum("views"), 500);
    assertEquals((await Array.fromAsync(db.posts.stream())).length, 5);
    assertEquals((await db.query(sql`select count(*) from posts`)).rows, [{ count: 5 }]);
  });

  it("writes one row and many, and reports violations", async () => {
    const create = { email: "cy@example.com", name: "Cy" };
    await assertRejects(() => db.users.create({ data: create }), UniqueConstraintError);
    const cy = await db.users.upsert({
      where: { email: create.email },
      create,
      update: { age: { increment: 1 } },
    });
    assertEquals(cy.age, 21);
    const data = Array.from({ length: 1000 }, (_, at) => ({ title: `${at}`, authorId: CY }));
    assertEquals(await db.posts.createMany({ data }), { count: 1000 });
    assertEquals(await db.posts.deleteMany({ where: { authorId: CY } }), { count: 1000 });
  });

  it("rolls back", async () => {
    await assertRejects(() =>
      db.transaction(async (tx) => {
        await tx.profiles.delete({ where: { userId: ADA } });
        throw new Error("undo");
      })
    );
    assertEquals(await db.profiles.count(), 1);
  });

  it("keeps tenants apart", async () => {
    const alder = db.withTenant(ALDER);
    assertEquals(idsOf(await alder.notes.findMany()), [1]);
    const data = { id: 9, amount: 0, clientId: 2 };
    await assertRejects(() => alder.invoices.create({ data }), ForeignKeyError);
  });
});
