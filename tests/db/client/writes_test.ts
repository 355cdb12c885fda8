import { beforeEach, describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertMatch, assertRejects } from "@std/assert";
import { NotFoundError, QueryError, skip, TooManyRowsError, UniqueConstraintError } from "@weft/db";
import { sql } from "@weft/db/sql";
import { ADA, blog, BO, CY, seedBlog, useDatabase } from "./blog.ts";

describe("writing", () => {
  const t = useDatabase(blog);
  beforeEach(async () => {
    await t.reset();
    await seedBlog(t.db);
  });
  const di = { email: "di@example.com", name: "Di" };

  it("creates a row with its defaults, and leaves the caller's data alone", async () => {
    const row = await t.db.users.create({ data: Object.freeze({ ...di, id: undefined }) });
    assertMatch(row.id, /^[\da-f-]{36}$/);
    assertInstanceOf(row.createdAt, Date);
    assertEquals(row, { ...di, id: row.id, age: null, createdAt: row.createdAt });
  });

  it("shapes what a write returns", async () => {
    const row = await t.db.posts.create({
      data: { title: sql`upper(${"new"})`, authorId: CY },
      select: { title: true },
      include: { author: { select: { name: true } } },
    });
    assertEquals(row, { title: "NEW", author: { name: "Cy" } });
  });

  it("writes nothing when the shape or the data has a mistake", async () => {
    const include = { posts: { where: { nope: 1 } } } as never;
    await assertRejects(() => t.db.users.create({ data: di, include }), QueryError, "nope");
    const data = { ...di, nickname: "D" };
    await assertRejects(() => t.db.users.create({ data }), QueryError, '"nickname"');
    const polluted = JSON.parse('{"email":"di@example.com","__proto__":{"name":"Di"}}');
    await assertRejects(() => t.db.users.create({ data: polluted }), QueryError, "__proto__");
    for (
      const data of [Promise.resolve(di), new Map(Object.entries(di)), new FormData()] as never[]
    ) {
      await assertRejects(
        () => t.db.users.updateMany({ where: {}, data }),
        QueryError,
        "instance of",
      );
    }
    assertEquals(await t.db.users.count(), 3);
  });

  it("creates many rows in order, with a default wherever one is left out", async () => {
    const data = [{ title: "x", authorId: CY, views: 7 }, { title: "y", authorId: CY, rating: 1 }];
    const select = { id: true, views: true, rating: true } as const;
    assertEquals(await t.db.posts.createManyAndReturn({ data, select }), [
      { id: 6, views: 7, rating: null },
      { id: 7, views: 0, rating: 1 },
    ]);
    assertEquals(await t.db.posts.createMany({ data: [] }), { count: 0 });
    assertEquals(await t.db.posts.createManyAndReturn({ data: [] }), []);
  });

  it("skips duplicates when asked", async () => {
    const data = [{ label: "howto" }, { label: "news" }];
    assertEquals(await t.db.tags.createMany({ data, skipDuplicates: true }), { count: 1 });
  });

  it("updates one row, leaving undefined fields as they are", async () => {
    const data = { published: true, title: undefined, editorId: CY };
    const select = { title: true, published: true, editorId: true } as const;
    const row = await t.db.posts.update({ where: { id: 3 }, data, select });
    assertEquals(row, { title: "Moss", published: true, editorId: CY });
    assertEquals((await t.db.posts.update({ where: { title: "Moss" }, data: {} })).id, 3);
  });

  it("changes no row when none or several match", async () => {
    const { posts } = t.db;
    const stored = await posts.findMany({ orderBy: { id: "asc" } });
    const data = { views: 1 };
    await assertRejects(() => posts.update({ where: { id: 9 }, data }), NotFoundError);
    await assertRejects(() => posts.update({ where: { authorId: CY }, data }), NotFoundError);
    await assertRejects(() => posts.delete({ where: { id: 9 } }), NotFoundError);
    await assertRejects(() => posts.delete({ where: { authorId: BO } }), TooManyRowsError);
    await assertRejects(() => posts.delete({ where: { id: { gt: 3 } } }), TooManyRowsError);
    await t.db.transaction(async (tx) => {
      await assertRejects(() => tx.posts.update({ where: { views: 50 }, data }), TooManyRowsError);
    });
    assertEquals(await posts.findMany({ orderBy: { id: "asc" } }), stored);
  });

  it("changes no row when a declared unique key is not in the database yet", async () => {
    await assertRejects(() =>
      t.db.transaction(async (tx) => {
        await tx.query(sql`alter table users drop constraint users_email_key`);
        await tx.users.createMany({ data: [di, di] });
        await tx.users.delete({ where: { email: di.email } });
      }), TooManyRowsError);
  });

  it("loses no concurrent increment", async () => {
    const update = (
      views: { increment: number } | { decrement: number } | { multiply: number } | {
        divide: number;
      },
    ) => t.db.posts.update({ where: { title: "Moss" }, data: { views } });
    await Promise.all(Array.from({ length: 20 }, () => update({ increment: 2 })));
    assertEquals((await update({ decrement: 4 })).views, 36);
    assertEquals((await update({ multiply: 2 })).views, 72);
    assertEquals((await update({ divide: 8 })).views, 9);
    await assertRejects(() => update({ increment: undefined as never }), QueryError, "increment");
  });

  it("updates and deletes many, and counts them", async () => {
    const changed = await t.db.posts.updateMany({ where: { authorId: ADA }, data: { views: 1 } });
    assertEquals([changed, await t.db.posts.sum("views")], [{ count: 3 }, 103]);
    const where = { createdAt: { gt: new Date("2031-01-03") } };
    assertEquals(await t.db.posts.deleteMany({ where }), { count: 2 });
    assertEquals(await t.db.postTags.deleteMany({ where: {} }), { count: 5 });
  });

  it("refuses a bulk write whose where is missing or wholly skipped", async () => {
    await assertRejects(() => t.db.posts.deleteMany({} as never), QueryError, 'needs a "where"');
    const data = { views: 1 };
    await assertRejects(() => t.db.posts.updateMany({ data } as never), QueryError, "where");
    await assertRejects(
      () => t.db.posts.deleteMany({ where: { id: skip } }),
      QueryError,
      "skipped",
    );
  });

  it("deletes one row and returns it", async () => {
    const row = await t.db.users.delete({ where: { id: CY }, select: { id: true, email: true } });
    assertEquals([row, await t.db.users.count()], [{ id: CY, email: "cy@example.com" }, 2]);
  });

  it("upserts once under concurrency", async () => {
    const upsert = () =>
      t.db.users.upsert({
        where: { email: di.email },
        create: { ...di, age: 1 },
        update: { age: { increment: 1 } },
      });
    const rows = await Promise.all(Array.from({ length: 10 }, upsert));
    assertEquals(new Set(rows.map(({ id }) => id)).size, 1);
    const kept = await t.db.users.upsert({ where: { email: di.email }, create: di, update: {} });
    assertEquals(kept.age, 10);
  });

  it("upserts only by a unique key on which where and create agree", async () => {
    const upsert = (where: object) => t.db.users.upsert({ where, create: di, update: {} });
    await assertRejects(() => upsert({ name: "Di" }), QueryError, "(id) or (email)");
    await assertRejects(() => upsert({ email: "x@example.com" }), QueryError, "must agree");
    await assertRejects(() => upsert({ email: undefined }), QueryError, "plain value");
    const id = crypto.randomUUID();
    assertEquals((await upsert({ id })).id, id);
  });

  it("upserts many, overwriting only the given or the named fields", async () => {
    const data = [{ email: "ada@example.com", name: "Ada L" }, di];
    assertEquals(await t.db.users.upsertMany({ data, on: ["email"] }), { count: 2 });
    const ada = () => t.db.users.findOne({ where: { id: ADA }, select: { name: true, age: true } });
    assertEquals(await ada(), { name: "Ada L", age: 36 });
    await t.db.users.upsertMany({
      data: [{ ...data[0], id: ADA, name: "x", age: 37 }],
      update: ["age"],
    });
    assertEquals(await ada(), { name: "Ada L", age: 37 });
  });

  it("refuses a bulk upsert that would blank a field which one row leaves out", async () => {
    const data = [{ email: "ada@example.com", name: "Ada" }, { ...di, age: 5 }];
    await assertRejects(() => t.db.users.upsertMany({ data, on: ["email"] }), QueryError, '"age"');
  });

  it("inserts 9,000 rows of 8 columns all or nothing, however they are sent", async () => {
    const full = Array.from({ length: 9000 }, (_, at) => ({
      id: at + 100,
      title: `${at}`,
      authorId: CY,
      editorId: ADA,
      status: "draft" as const,
      published: false,
      views: at,
      createdAt: new Date(at),
    }));
    const ragged = full.map((row, at) => at === 5 ? { ...row, views: undefined } : row);
    const count = () => t.db.posts.count({ where: { authorId: CY } });
    for (const data of [full, ragged]) {
      const clash = [...data, { ...full[0], id: 1 }];
      await assertRejects(() => t.db.posts.createMany({ data: clash }), UniqueConstraintError);
      await assertRejects(
        () => t.db.posts.createManyAndReturn({ data: clash }),
        UniqueConstraintError,
      );
      assertEquals(await count(), 0);
      assertEquals(await t.db.posts.createMany({ data }), { count: 9000 });
      const last = await t.db.posts.findOneOrThrow({ where: { id: 9099 } });
      assertEquals(last, { ...full[8999], rating: null });
      assert((await t.db.posts.deleteMany({ where: { authorId: CY } })).count === 9000);
    }
  });
});
