// The tables that most client tests use, and a way to get them in an empty database.
import { after, before } from "node:test";
import { createDb, d, type DatabaseInstance, type DbOptions, push, type Tables } from "@weft/db";
import { sql } from "@weft/db/sql";
import { createDatabase, type TestDatabase } from "../../support/postgres.ts";

export const users = d.table("users", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  email: d.email().unique().notNull(),
  name: d.text().notNull(),
  age: d.integer().nullable(),
  createdAt: d.timestamp().defaultValue("now()").notNull(),
}, { indexes: [d.index(["email", "name"])] });

export const profiles = d.table("profiles", {
  userId: d.uuid().primaryKey().references(() => users, { onDelete: "cascade" }),
  bio: d.text(),
});

export const posts = d.table("posts", {
  id: d.serial().primaryKey(),
  title: d.varchar(40),
  authorId: d.uuid().index(),
  editorId: d.uuid().nullable(),
  status: d.enum("status", ["draft", "published", "archived"]).defaultValue("draft"),
  published: d.boolean().defaultValue("false"),
  views: d.integer().defaultValue(0).check(sql`views >= ${0}`),
  rating: d.real().nullable(),
  createdAt: d.timestamp().defaultValue("now()"),
});

export const tags = d.table("tags", { id: d.serial().primaryKey(), label: d.text().unique() });
export const postTags = d.table("post_tags", { postId: d.integer(), tagId: d.integer() });

export const blog = {
  users: d.entry(users, {
    posts: d.ref.many(() => posts, "authorId"),
    edited: d.ref.many(() => posts, "editorId"),
    profile: d.ref.one(() => profiles, "userId"),
  }),
  profiles: d.entry(profiles),
  posts: d.entry(posts, {
    author: d.ref.one(() => users, "authorId"),
    editor: d.ref.one(() => users, "editorId"),
    tags: d.ref.many(() => tags).through(() => postTags, "postId", "tagId"),
  }),
  tags: d.entry(tags),
  postTags: d.entry(postTags),
};

export interface Fixture<S extends Tables> {
  db: DatabaseInstance<S>;
  url: string;
  /** The statements sent since the last `reset`. */
  log: string[];
  /** Empties the tables and the log. */
  reset(): Promise<void>;
}

/** Gives the enclosing `describe` a database with these tables. */
export function useDatabase<S extends Tables>(
  tables: S,
  options: Partial<DbOptions<S>> = {},
): Fixture<S> {
  let database: TestDatabase;
  const fixture = {
    log: [] as string[],
    async reset() {
      const names = Object.values(tables).map(({ table }) => sql.identifier(table.name));
      await fixture.db.query(sql`truncate ${sql.join(names)} restart identity`);
      fixture.log.length = 0;
    },
  } as Fixture<S>;
  before(async () => {
    database = await createDatabase();
    const url = fixture.url = database.url;
    const db = fixture.db = createDb({ url, tables, log: (s) => fixture.log.push(s), ...options });
    await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
  });
  after(async () => {
    await fixture.db?.close();
    await database?.drop();
  });
  return fixture;
}

export const ADA = "00000000-0000-4000-8000-000000000001";
export const BO = "00000000-0000-4000-8000-000000000002";
export const CY = "00000000-0000-4000-8000-000000000003";

/** Ada has posts 1 to 3, Bo has 4 and 5, and Cy has none. */
export async function seedBlog(db: DatabaseInstance<typeof blog>): Promise<void> {
  await db.users.createMany({
    data: [
      { id: ADA, email: "ada@example.com", name: "Ada", age: 36 },
      { id: BO, email: "bo@example.org", name: "Bo" },
      { id: CY, email: "cy@example.com", name: "Cy", age: 20 },
    ],
  });
  await db.profiles.create({ data: { userId: ADA, bio: "Counts" } });
  const day = (n: number) => ({ createdAt: new Date(Date.UTC(2031, 0, n)) });
  const live = { published: true, status: "published" } as const;
  await db.posts.createMany({
    data: [
      {
        title: "A tutorial",
        authorId: ADA,
        editorId: BO,
        views: 300,
        rating: 4,
        ...live,
        ...day(1),
      },
      { title: "Ferns", authorId: ADA, editorId: BO, views: 100, rating: 3, ...live, ...day(2) },
      { title: "Moss", authorId: ADA, views: 0, ...day(3) },
      { title: "Tutorial two", authorId: BO, views: 50, rating: 2, ...live, ...day(4) },
      { title: "Old", authorId: BO, editorId: ADA, views: 50, status: "archived", ...day(5) },
    ],
  });
  await db.tags.createMany({ data: [{ label: "howto" }, { label: "plants" }] });
  const pairs = [[1, 1], [2, 1], [2, 2], [2, 2], [3, 2]];
  await db.postTags.createMany({ data: pairs.map(([postId, tagId]) => ({ postId, tagId })) });
}

export function idsOf<Id>(rows: readonly { id: Id }[]): Id[] {
  return rows.map(({ id }) => id);
}
