import { assertType, type IsExact } from "@std/testing/types";
import {
  type Column,
  createDb,
  d,
  type DatabaseInstance,
  type Entry,
  type Insert,
  type ManyRelation,
  type Row,
  skip,
  type Table,
  type Where,
} from "@weft/db";
import { sql } from "@weft/db/sql";
import { s } from "@weft/schema";
import { z } from "zod";

// Annotated by hand, as a package on JSR must.
export const users: Table<"users", {
  id: Column<string, "primary" | "default">;
  email: Column<string>;
  age: Column<number, "nullable">;
}> = d.table("users", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  email: d.email().unique().notNull(),
  age: d.integer().nullable(),
});
const posts = d.table("blog_posts", {
  id: d.serial().primaryKey(),
  title: d.text(),
  status: d.enum("status", ["draft", "done"]).defaultValue("draft"),
  authorId: d.uuid(),
  parentId: d.integer().nullable().references(() => posts),
  price: d.decimal(10, 2).nullable(),
  hits: d.bigint().defaultValue(0n),
  labels: d.textArray().defaultValue([]),
  meta: d.jsonb({ validator: s.object({ pinned: s.boolean() }) }).nullable(),
  extra: d.jsonb({ validator: z.array(z.number()) }).nullable(),
  createdAt: d.timestamp().defaultValue("now()"),
});
const usersEntry: Entry<typeof users, { posts: ManyRelation<typeof posts> }> = d.entry(users, {
  posts: d.ref.many(() => posts, "authorId"),
});
const tables = {
  users: usersEntry,
  posts: d.entry(posts, {
    author: d.ref.one(() => users, "authorId"),
    parent: d.ref.one(() => posts, "parentId"),
  }),
  loners: d.entry(d.table("loners", { id: d.integer(), orgId: d.tenant(users) })),
};
const db: DatabaseInstance<typeof tables> = createDb({ url: "", tables });

type User = { id: string; email: string; age: number | null };
type Post = Row<typeof posts>;
assertType<IsExact<Row<typeof users>, User>>(true);
assertType<IsExact<Post["status"], "draft" | "done">>(true);
assertType<IsExact<Post["meta"], { pinned: boolean } | null>>(true);
assertType<IsExact<Post["extra"], number[] | null>>(true);
assertType<IsExact<Post["hits" | "price" | "createdAt"], bigint | string | null | Date>>(true);
export const minimal: Insert<typeof users> = { email: "a@b.c" };

const whole = await db.users.findOne({ where: { email: "a@b.c" } });
assertType<IsExact<typeof whole, User | null>>(true);
const narrow = await db.users.findOneOrThrow({ select: { id: true, age: false } });
assertType<IsExact<typeof narrow, { id: string }>>(true);
const maybe = await db.users.findMany({ select: { id: true, age: Math.random() > 0.5 } });
assertType<IsExact<typeof maybe, { id: string; age?: number | null }[]>>(true);
const withPosts = await db.users.findOne({ select: { id: true }, include: { posts: true } });
assertType<IsExact<typeof withPosts, { id: string; posts: Post[] } | null>>(true);

const nested = await db.users.findOneOrThrow({
  include: {
    posts: {
      select: { title: true },
      where: { status: "done" },
      orderBy: [{ id: "asc" }],
      limit: 1,
      include: { author: { select: { email: true } }, parent: { select: { id: true } } },
    },
  },
});
type NestedPost = { title: string; author: { email: string }; parent: { id: number } | null };
assertType<IsExact<typeof nested.posts, NestedPost[]>>(true);
const filtered = await db.posts.findOneOrThrow({ include: { author: { where: { age: 1 } } } });
assertType<IsExact<typeof filtered.author, User | null>>(true);

const created = await db.users.create({
  data: { email: sql`'a'`, age: null },
  select: { id: true },
});
assertType<IsExact<typeof created, { id: string }>>(true);
const upserted = await db.users.upsert({ where: { email: "" }, create: { email: "" }, update: {} });
assertType<IsExact<typeof upserted, User>>(true);
const inTransaction = await db.withTenant(1).transaction((tx) =>
  tx.loners.create({ data: { id: 1 } })
);
assertType<IsExact<typeof inTransaction, { id: number; orgId: string }>>(true);
for await (const row of db.users.stream({ select: { age: true } })) {
  assertType<IsExact<typeof row, { age: number | null }>>(true);
}

const sums = [
  await db.posts.sum("hits"),
  await db.posts.sum("price"),
  await db.users.avg("age"),
] as const;
assertType<IsExact<typeof sums, readonly [bigint | null, string | null, number | null]>>(true);
const oldest = await db.posts.min("createdAt");
assertType<IsExact<typeof oldest, Date | null>>(true);
const groups = await db.posts.groupBy({
  by: ["status"],
  _count: true,
  _sum: { hits: true },
  having: { _count: { gt: 1 } },
  orderBy: { _sum: { hits: "desc" } },
});
type Group = { status: "draft" | "done"; _count: number; _sum: { hits: bigint | null } };
assertType<IsExact<typeof groups, Group[]>>(true);

export const reusable: Where<typeof tables, "posts"> = {
  title: skip,
  status: { in: ["draft"] },
  labels: { has: "x" },
  meta: { contains: { pinned: true } },
  OR: [{ author: { is: { posts: { none: { id: 1 } } } } }, sql`true`],
};
db.posts.updateMany({
  where: reusable,
  data: { hits: { increment: 1 }, price: { multiply: "1.1" } },
});

// @ts-expect-error: no such column
db.posts.findMany({ where: { title: "x", titel: "x" } });
// @ts-expect-error: no such column, inside OR
db.posts.findMany({ where: { OR: [{ id: 1, titel: "x" }] } });
// @ts-expect-error: no such operator
db.posts.findMany({ where: { title: { like: "x", invalidOp: "x" } } });
// @ts-expect-error: numbers have no patterns
db.posts.findMany({ where: { id: { like: "1" } } });
// @ts-expect-error: no such label
db.posts.findMany({ where: { status: "lost" } });
// @ts-expect-error: the column is never null
db.posts.findMany({ where: { title: null } });
// @ts-expect-error: JSON needs an operator
db.posts.findMany({ where: { meta: { pinned: true } } });
// @ts-expect-error: a to-one relation has no `some`
db.posts.findMany({ where: { author: { some: {} } } });
// @ts-expect-error: no such column, beside one that exists
db.posts.findMany({ select: { id: true, titel: true } });
// @ts-expect-error: no such column to sort by
db.posts.findMany({ orderBy: { id: "asc", titel: "asc" } });
// @ts-expect-error: no such relation, beside one that exists
db.posts.findMany({ include: { author: true, invalidRelation: true } });
// @ts-expect-error: no relations at all
db.loners.findMany({ include: { invalidRelation: true } });
db.users.findMany({
  // @ts-expect-error: no such column, two levels down
  include: { posts: { include: { author: { select: { id: true, x: true } } } } },
});
// @ts-expect-error: no such column in an included where
db.users.findMany({ include: { posts: { where: { id: 1, titel: "x" } } } });
// @ts-expect-error: a to-one relation has no limit
db.posts.findMany({ include: { author: { select: { id: true }, limit: 1 } } });
// @ts-expect-error: it was not selected
narrow.email;
// @ts-expect-error: email is required
db.users.create({ data: { age: 1 } });
// @ts-expect-error: email is not nullable
db.users.create({ data: { email: null } });
// @ts-expect-error: no such column to write
db.users.create({ data: { email: "", name: "" } });
// @ts-expect-error: text cannot be incremented
db.posts.update({ where: { id: 1 }, data: { title: { increment: 1 } } });
// @ts-expect-error: a where is required
db.posts.deleteMany({});
// @ts-expect-error: text has no sum
db.posts.sum("title");
// @ts-expect-error: no such column to sum
db.posts.groupBy({ by: ["status"], _sum: { hits: true, title: true } });
// @ts-expect-error: a transaction cannot close the pool
db.transaction((tx) => tx.close());
// @ts-expect-error: no such field to index
d.table("t", { a: d.text() }, { indexes: [d.index(["a", "b"])] });
// @ts-expect-error: no such key
d.ref.many(() => posts, "ownerId");
