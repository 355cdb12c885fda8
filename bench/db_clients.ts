// One schema and four workloads, written for Weft, Drizzle and Kysely as their manuals advise.
import { createDb, d, push } from "@weft/db";
import { eq, lte, relations, sql } from "drizzle-orm";
import { drizzle as drizzleOnPg } from "drizzle-orm/node-postgres";
import * as core from "drizzle-orm/pg-core";
import { drizzle as drizzleOnPostgres } from "drizzle-orm/postgres-js";
import { type Dialect, type Generated, Kysely, PostgresDialect } from "kysely";
import { jsonArrayFrom } from "kysely/helpers/postgres";
import { PostgresJSDialect } from "kysely-postgres-js";
import pg from "pg";
import postgres from "postgres";

export interface Reading {
  id: number;
  sensor: string;
  value: number;
  valid: boolean;
  takenAt: Date;
}

export interface Contestant {
  findUser(id: number): Promise<unknown>;
  usersWithPosts?(): Promise<unknown>;
  insert?(rows: Reading[]): Promise<unknown>;
}

const CONNECTIONS = 10;
/** The users who have posts. There are many more, so that a lookup goes through the index. */
const AUTHORS = 100;

const users = d.table("users", {
  id: d.integer().primaryKey(),
  email: d.text(),
  name: d.text(),
  active: d.boolean(),
  createdAt: d.timestamp(),
});
const posts = d.table("posts", {
  id: d.integer().primaryKey(),
  authorId: d.integer().index(),
  title: d.text(),
  views: d.integer(),
  createdAt: d.timestamp(),
});
const readings = d.table("readings", {
  id: d.integer().primaryKey(),
  sensor: d.text(),
  value: d.doublePrecision(),
  valid: d.boolean(),
  takenAt: d.timestamp(),
});
const tables = {
  users: d.entry(users, { posts: d.ref.many(() => posts, "authorId") }),
  posts: d.entry(posts),
  readings: d.entry(readings),
};

function drizzleSchema() {
  const instant = () => core.timestamp({ withTimezone: true, precision: 3 }).notNull();
  const users = core.pgTable("users", {
    id: core.integer().primaryKey(),
    email: core.text().notNull(),
    name: core.text().notNull(),
    active: core.boolean().notNull(),
    createdAt: instant(),
  });
  const posts = core.pgTable("posts", {
    id: core.integer().primaryKey(),
    authorId: core.integer().notNull(),
    title: core.text().notNull(),
    views: core.integer().notNull(),
    createdAt: instant(),
  });
  const readings = core.pgTable("readings", {
    id: core.integer().primaryKey(),
    sensor: core.text().notNull(),
    value: core.doublePrecision().notNull(),
    valid: core.boolean().notNull(),
    takenAt: instant(),
  });
  return {
    users,
    posts,
    readings,
    usersRelations: relations(users, ({ many }) => ({ posts: many(posts) })),
    postsRelations: relations(posts, ({ one }) => ({
      author: one(users, { fields: [posts.authorId], references: [users.id] }),
    })),
  };
}

const schema = drizzleSchema();

function drizzle(db: core.PgDatabase<core.PgQueryResultHKT, typeof schema>): Contestant {
  const { users, readings } = schema;
  return {
    findUser: async (id) => (await db.select().from(users).where(eq(users.id, id)))[0],
    usersWithPosts: async () =>
      await db.query.users.findMany({ where: lte(users.id, AUTHORS), with: { posts: true } }),
    insert: async (rows) => await db.insert(readings).values(rows),
  };
}

function preparedDrizzle(db: core.PgDatabase<core.PgQueryResultHKT, typeof schema>): Contestant {
  const { users } = schema;
  const query = db.select().from(users).where(eq(users.id, sql.placeholder("id"))).prepare("user");
  return { findUser: async (id) => (await query.execute({ id }))[0] };
}

interface KyselyTables {
  users: { id: Generated<number>; email: string; name: string; active: boolean; createdAt: Date };
  posts: { id: number; authorId: number; title: string; views: number; createdAt: Date };
  readings: Reading;
}

function kysely(dialect: Dialect): Contestant {
  const db = new Kysely<KyselyTables>({ dialect });
  return {
    findUser: (id) => db.selectFrom("users").selectAll().where("id", "=", id).executeTakeFirst(),
    usersWithPosts: () =>
      db.selectFrom("users").where("id", "<=", AUTHORS).selectAll().select((eb) =>
        jsonArrayFrom(eb.selectFrom("posts").selectAll().whereRef("authorId", "=", "users.id"))
          .as("posts")
      ).execute(),
    insert: (rows) => db.insertInto("readings").values(rows).execute(),
  };
}

/** Creates and fills the tables, and connects every contestant. */
export async function connectAll(url: string) {
  // Columns keep their camel case, which spares the peers their casing plugins.
  const db = createDb({ url, tables, casing: "camelCase", pool: { max: CONNECTIONS } });
  await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
  await db.pool.script(`
    insert into users select n, 'user' || n || '@example.com', 'User ' || n, n % 2 = 0, now()
      from generate_series(1, 10000) n;
    insert into posts select n, n % ${AUTHORS} + 1, 'A post with the number ' || n, n * 7, now()
      from generate_series(1, 1000) n;
    analyze users, posts`);

  const pgPool = new pg.Pool({ connectionString: url, max: CONNECTIONS, idleTimeoutMillis: 0 });
  // Drizzle changes the parsers of the postgres.js client that it is given, so it gets its own.
  const [forDrizzle, forKysely] = [0, 1].map(() => postgres(url, { max: CONNECTIONS }));
  const onPg = drizzleOnPg(pgPool, { schema });
  const onPostgres = drizzleOnPostgres(forDrizzle, { schema });
  const contestants: Record<string, Contestant> = {
    "Weft": {
      findUser: (id) => db.users.findOne({ where: { id } }),
      usersWithPosts: () =>
        db.users.findMany({ where: { id: { lte: AUTHORS } }, include: { posts: true } }),
      insert: (data) => db.readings.createMany({ data }),
    },
    "Drizzle (pg)": drizzle(onPg),
    "Drizzle (postgres.js)": drizzle(onPostgres),
    "Kysely (pg)": kysely(new PostgresDialect({ pool: pgPool })),
    "Kysely (postgres.js)": kysely(new PostgresJSDialect({ postgres: forKysely })),
    "prepared Drizzle (pg)": preparedDrizzle(onPg),
    "prepared Drizzle (postgres.js)": preparedDrizzle(onPostgres),
  };
  const close = () => Promise.all([db.close(), pgPool.end(), forDrizzle.end(), forKysely.end()]);
  return { db, contestants, close };
}
