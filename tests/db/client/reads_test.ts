import { before, describe, it } from "node:test";
import { runInNewContext } from "node:vm";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { NotFoundError, QueryError, skip, TenantError, type Where } from "@weft/db";
import { sql } from "@weft/db/sql";
import { ADA, blog, BO, CY, idsOf, seedBlog, useDatabase } from "./blog.ts";

describe("reading", () => {
  const t = useDatabase(blog);
  before(() => seedBlog(t.db));
  const matching = async (where: Where<typeof blog, "posts">) =>
    idsOf(await t.db.posts.findMany({ where, orderBy: { id: "asc" } }));
  const names = async (where: Where<typeof blog, "users">) =>
    (await t.db.users.findMany({ where, orderBy: { name: "asc" } })).map(({ name }) => name);

  it("finds one row, or null, or throws", async () => {
    const select = { id: true, name: true, age: false } as const;
    const where = { email: "ada@example.com" };
    assertEquals(await t.db.users.findOne({ where, select }), { id: ADA, name: "Ada" });
    assertEquals(await t.db.users.findOne({ where: { name: "Di" } }), null);
    assertEquals((await t.db.users.findOneOrThrow({ orderBy: { name: "desc" } })).id, CY);
    await assertRejects(() => t.db.users.findOneOrThrow({ where: { name: "Di" } }), NotFoundError);
  });

  it("sorts, limits and offsets", async () => {
    const { posts } = t.db;
    const page = await posts.findMany({ orderBy: { createdAt: "desc" }, limit: 2, offset: 1 });
    assertEquals(idsOf(page), [4, 3]);
    const twoKeys = await posts.findMany({ orderBy: [{ views: "asc" }, { title: "asc" }] });
    assertEquals(idsOf(twoKeys), [3, 5, 4, 2, 1]);
    const rating = { sort: "desc", nulls: "last" } as const;
    assertEquals(idsOf(await posts.findMany({ orderBy: { rating }, limit: 500 })), [1, 2, 4, 5, 3]);
    assertEquals(await posts.findMany({ limit: 0 }), []);
  });

  it("counts all pages, also beyond the last", async () => {
    const where = { published: true };
    const { rows, count } = await t.db.posts.findManyAndCount({ where, limit: 2, offset: 0 });
    assertEquals([idsOf(rows), count], [[1, 2], 3]);
    assertEquals(await t.db.posts.findManyAndCount({ where, offset: 9 }), { rows: [], count: 3 });
  });

  const cases: [Where<typeof blog, "posts">, number[]][] = [
    [{}, [1, 2, 3, 4, 5]],
    [{ published: true, authorId: ADA }, [1, 2]],
    [{ views: { gt: 100 } }, [1]],
    [{ views: { gte: 50, lt: 300 } }, [2, 4, 5]],
    [{ rating: { lte: 3 } }, [2, 4]],
    [{ createdAt: { gte: new Date("2031-01-04") } }, [4, 5]],
    [{ title: { like: "%tutorial%" } }, [1]],
    [{ title: { ilike: "%TUTORIAL%" } }, [1, 4]],
    [{ title: { startsWith: "Tut" } }, [4]],
    [{ title: { endsWith: "S", mode: "insensitive" } }, [2, 3]],
    [{ title: { in: ["MOSS", "old"], mode: "insensitive" } }, [3, 5]],
    [{ status: { in: ["draft", "archived"] } }, [3, 5]],
    [{ status: { notIn: ["draft", "archived"] } }, [1, 2, 4]],
    [{ status: { contains: "arch" } }, [5]],
    [{ status: { not: "published" } }, [3, 5]],
    [{ id: { in: [] } }, []],
    [{ rating: { notIn: [] } }, [1, 2, 3, 4, 5]],
    [{ rating: { in: [4, null] } }, [1, 3, 5]],
    [{ rating: { notIn: [4, null] } }, [2, 4]],
    [{ rating: null }, [3, 5]],
    [{ rating: { not: null } }, [1, 2, 4]],
    [{ rating: { isNull: true } }, [3, 5]],
    [{ rating: { isNull: false } }, [1, 2, 4]],
    [{ rating: { isNotNull: true } }, [1, 2, 4]],
    [{ rating: { isNotNull: false } }, [3, 5]],
    [{ OR: [{ id: 1 }, { id: 4 }], authorId: BO }, [4]],
    [{ OR: [] }, []],
    [{ AND: [{ published: true }, { views: { gt: 50 } }] }, [1, 2]],
    [{ NOT: { status: "archived" } }, [1, 2, 3, 4]],
    [{ NOT: { published: true, authorId: ADA } }, [3, 4, 5]],
    [{ NOT: [{ published: true }, { authorId: ADA }] }, [5]],
    [{ author: { is: { name: "Bo" } } }, [4, 5]],
    [{ editor: { is: null } }, [3, 4]],
    [{ editor: { isNot: null } }, [1, 2, 5]],
    [{ editor: { isNot: { name: "Bo" } } }, [3, 4, 5]],
    [{ tags: { some: { label: "plants" } } }, [2, 3]],
    [{ tags: { every: { label: "plants" } } }, [3, 4, 5]],
    [{ tags: { none: {} } }, [4, 5]],
    [{ author: { is: { posts: { some: { status: "archived" } } } } }, [4, 5]],
  ];
  for (const [where, expected] of cases) {
    it(`filters by ${JSON.stringify(where)}`, async () => {
      assertEquals(await matching(where), expected);
    });
  }

  it("does not take a NULL to satisfy every", async () => {
    assertEquals(await names({ posts: { every: { rating: { gt: 0 } } } }), ["Cy"]);
  });

  it("takes options made in another realm", async () => {
    assertEquals(await matching(runInNewContext("({ views: { gt: 100 } })")), [1]);
  });

  it("keeps SQL in a filter to itself", async () => {
    const either = sql`views = ${300} or views = ${50} -- popular or not`;
    assertEquals(await matching({ AND: either, authorId: ADA }), [1]);
    assertEquals(await matching({ views: { gt: sql`rating * ${30}` } }), [1, 2]);
  });

  it("leaves out skipped conditions, and never widens an OR by one", async () => {
    assertEquals(await matching({ authorId: skip, views: { gt: 50, lt: skip } }), [1, 2]);
    assertEquals(await matching({ OR: [{ id: 1 }, { id: skip }, skip] }), [1]);
    assertEquals(await matching({ NOT: { id: skip }, tags: skip }), [1, 2, 3, 4, 5]);
  });

  it("refuses undefined anywhere in a where before it sends SQL", async () => {
    const gone = undefined as never;
    const filters: Where<typeof blog, "posts">[] = [
      { authorId: gone },
      { authorId: { in: [ADA, gone] } },
      { authorId: { in: gone } },
      { views: { gt: gone } },
      { OR: [{ authorId: gone }] },
      { OR: [gone] },
      { NOT: gone },
      { tags: { some: gone } },
      { author: { is: { id: gone } } },
    ];
    t.log.length = 0;
    for (const where of filters) {
      const { posts } = t.db;
      await assertRejects(() => posts.findMany({ where }), QueryError, "undefined");
      await assertRejects(() => posts.deleteMany({ where }), QueryError, "undefined");
      await assertRejects(
        () => posts.update({ where, data: { views: 1 } }),
        QueryError,
        "undefined",
      );
      await assertRejects(() => t.db.users.findMany({ include: { posts: { where } } }), QueryError);
    }
    assertEquals(t.log, []);
  });

  it("refuses a tenant where no table has one, since it would see every row", () => {
    assertThrows(() => t.db.withTenant(1), TenantError, "d.tenant");
  });

  it("names each mistake in the options", async () => {
    const cyclic: Record<string, unknown> = {};
    cyclic.NOT = cyclic;
    const mistakes: [unknown, string][] = [
      [{ where: { titel: "x" } }, 'no column "titel"; did you mean "title"?'],
      [{ where: { author_id: ADA } }, 'did you mean "authorId"?'],
      [JSON.parse('{"where":{"__proto__":{"id":1}}}'), 'no column "__proto__"'],
      [{ where: { title: { invalidOp: "x" } } }, 'no operator "invalidOp" for "title"'],
      [{ where: { views: { like: "1" } } }, 'operator "like"'],
      [{ where: { title: {} } }, "must have an operator"],
      [{ where: { views: { gt: null } } }, "use isNull"],
      [{ where: { id: { in: 1 } } }, "must be an array"],
      [{ where: { tags: { label: "x" } } }, 'inside "some", "every" or "none"'],
      [{ where: { title: { not: { contains: "x" } } } }, "inside NOT"],
      [{ where: null }, "plain object"],
      [{ where: Promise.resolve({ id: 1 }) }, "plain object"],
      [{ where: cyclic }, "32 deep"],
      [{ wehre: { id: 1 } }, 'cursor; did you mean "where"?'],
      [{ skip: 1 }, 'no option "skip" among where, signal, select'],
      [{ include: { invalidRelation: true } }, 'no relation "invalidRelation"'],
      [{ include: { author: { limit: 1 } } }, 'no option "limit"'],
      [{ select: { constructor: true } }, 'no column "constructor"'],
      [{ select: {} }, "at least one"],
      [{ orderBy: { id: "desc; drop table posts" } }, '"asc" or "desc"'],
      [{ limit: -1 }, "whole number"],
      [{ limit: "1; select 1" }, "whole number"],
      [{ limit: 1, take: 1 }, "received both"],
    ];
    t.log.length = 0;
    for (const [options, message] of mistakes) {
      await assertRejects(() => t.db.posts.findMany(options as never), QueryError, message);
    }
    assertEquals(t.log, []);
  });

  it("filters by a list of 70,000 ids", async () => {
    const ids = Array.from({ length: 70_000 }, (_, at) => at + 3);
    assertEquals(await matching({ id: { in: ids } }), [3, 4, 5]);
  });

  it("aggregates, with null for no values", async () => {
    const { posts } = t.db;
    assertEquals(await posts.count({ where: { published: true } }), 3);
    assertEquals(await posts.sum("views", { where: { authorId: ADA } }), 400);
    assertEquals(await posts.avg("rating", { where: { published: true } }), 3);
    assertEquals(await posts.avg("views"), 100);
    assertEquals(await posts.min("createdAt"), new Date("2031-01-01"));
    assertEquals(await posts.max("createdAt"), new Date("2031-01-05"));
    assertEquals([await posts.max("authorId"), await posts.min("published")], [BO, false]);
    assertEquals(await posts.sum("views", { where: { authorId: CY } }), null);
    await assertRejects(() => posts.sum("title" as never), QueryError, "numeric column");
  });

  it("groups, filters groups and sorts them", async () => {
    const { posts } = t.db;
    assertEquals(
      await posts.groupBy({
        by: ["authorId"],
        _count: true,
        _sum: { views: true },
        _avg: { rating: true },
        _max: { title: true, rating: true },
        orderBy: { _sum: { views: "asc" } },
      }),
      [
        {
          authorId: BO,
          _count: 2,
          _sum: { views: 100 },
          _avg: { rating: 2 },
          _max: { title: "Tutorial two", rating: 2 },
        },
        {
          authorId: ADA,
          _count: 3,
          _sum: { views: 400 },
          _avg: { rating: 3.5 },
          _max: { title: "Moss", rating: 4 },
        },
      ],
    );
    const having = { _count: { gte: 2 }, _avg: { views: { gt: 99.5 } } };
    assertEquals(await posts.groupBy({ by: ["status"], having }), [{ status: "published" }]);
    const second = await posts.groupBy({ by: ["status"], limit: 1, offset: 1 });
    assertEquals(second, [{ status: "published" }]);
    assertEquals(await posts.groupBy({ by: [], _count: true, where: { id: 1 } }), [{ _count: 1 }]);
    const stray = { by: ["status"], orderBy: { title: "asc" } } as never;
    await assertRejects(() => posts.groupBy(stray), QueryError, 'must be in "by"');
  });

  it("runs raw SQL, and only from the tag", async () => {
    const { rows } = await t.db.query<{ count: number }>(
      sql`SELECT COUNT(*) as count FROM posts WHERE published = ${true} AND author_id = ${ADA}`,
    );
    assertEquals(rows, [{ count: 2 }]);
    await assertRejects(() => t.db.query("select 1" as never), QueryError, "sql tag");
  });

  it("logs statements without their values", async () => {
    t.log.length = 0;
    await t.db.users.findOne({ where: { email: "ada@example.com" }, select: { id: true } });
    assertEquals(t.log, ['SELECT "users"."id" FROM "users" WHERE "users"."email" = $1 LIMIT 1']);
  });

  it("streams rows, and frees the connection when the loop is left", async () => {
    const seen = [];
    const options = { select: { id: true }, orderBy: { id: "desc" }, cursor: { id: 5 } } as const;
    for await (const row of t.db.posts.stream(options)) seen.push(row);
    assertEquals(seen, [{ id: 4 }, { id: 3 }, { id: 2 }, { id: 1 }]);
    // More loops than the pool has connections.
    for (let round = 0; round < 12; round++) for await (const _ of t.db.posts.stream()) break;
    assert(await t.db.isHealthy());
  });
});
