import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { createDb, d, migrateDeploy, migrateDev, migrateStatus, push } from "@weft/db";
import { readSnapshot } from "@weft/db/migrate";
import { useWorkbench } from "./workbench.ts";

const id = d.uuid().primaryKey().defaultValue("gen_random_uuid()");
const users = d.table("users", { id, email: d.email().unique() });
const posts = d.table("posts", { id, authorId: d.uuid() });
const firstTables = { users: d.entry(users) };
const laterTables = {
  ...firstTables,
  posts: d.entry(posts, { author: d.ref.one(() => users, "authorId") }),
};

describe("migrating through a client", () => {
  const bench = useWorkbench();

  it("generates from a snapshot that the app keeps, deploys, and lists", async () => {
    const saved = join(bench.dir, "schema-snapshot.json");
    const migrationsDir = join(bench.dir, "migrations");
    for (const [tables, created] of [[firstTables, "users"], [laterTables, "posts"]] as const) {
      const db = createDb({ url: bench.url, tables });
      const result = await migrateDev({
        queryFn: db.queryFn,
        currentSnapshot: db.snapshot,
        previousSnapshot: await readSnapshot(saved),
        migrationsDir,
      }).finally(() => db.close());
      assertStringIncludes(result.sql, `CREATE TABLE "${created}"`);
      writeFileSync(saved, JSON.stringify(db.snapshot, null, 2));
    }

    await bench.emptyDatabase();
    const db = createDb({ url: bench.url, tables: laterTables, pool: { max: 1 } });
    try {
      assertEquals((await migrateDeploy({ queryFn: db.queryFn, migrationsDir })).appliedCount, 2);
      const { migrations } = await migrateStatus({ queryFn: db.queryFn, migrationsDir });
      assertEquals(migrations.map(({ applied }) => applied), [true, true]);
      const author = await db.users.create({ data: { email: "ines@example.com" } });
      await db.posts.create({ data: { authorId: author.id } });
      assertEquals((await db.posts.findMany({ include: { author: true } }))[0].author, author);
    } finally {
      await db.close();
    }
  });

  it("pushes the difference from a previous snapshot", async () => {
    const first = createDb({ url: bench.url, tables: firstTables });
    const later = createDb({ url: bench.url, tables: laterTables });
    try {
      await push({
        queryFn: first.queryFn,
        currentSnapshot: first.snapshot,
        previousSnapshot: null,
      });
      const { tablesAffected } = await push({
        queryFn: later.queryFn,
        currentSnapshot: later.snapshot,
        previousSnapshot: first.snapshot,
      });
      assertEquals(tablesAffected, ["posts"]);
      assertEquals(await later.posts.count(), 0);
    } finally {
      await Promise.all([first.close(), later.close()]);
    }
  });
});
