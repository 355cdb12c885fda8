import { after, before, describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { createDb, type DatabaseInstance, push } from "@weft/db";
import { sql } from "@weft/db/sql";
import { startDebianPostgres } from "../../support/debian_postgres.ts";
import { program } from "../../support/programs.ts";
import { until } from "../../support/until.ts";
import { ADA, blog, seedBlog } from "./blog.ts";

describe("a streaming replica", { skip: program("debian-postgres").skip }, () => {
  let primary: Awaited<ReturnType<typeof startDebianPostgres>>;
  let replica: Awaited<ReturnType<typeof primary.startReplica>>;
  let db: DatabaseInstance<typeof blog>;

  // The replica has three users and five posts, and stops replaying. The primary gets one more user.
  before(async () => {
    primary = await startDebianPostgres();
    const setup = createDb({ url: primary.url, tables: blog });
    await push({ queryFn: setup.queryFn, currentSnapshot: setup.snapshot });
    replica = await primary.startReplica();
    await seedBlog(setup);
    const standby = createDb({ url: replica.url, tables: blog });
    await until(async () => await standby.postTags.count() === 5);
    await standby.query(sql`select pg_wal_replay_pause()`);
    const paused = sql`select 1 where pg_get_wal_replay_pause_state() = 'paused'`;
    await until(async () => (await standby.query(paused)).rowCount === 1);
    await setup.users.create({ data: { email: "di@example.com", name: "Di" } });
    await Promise.all([setup.close(), standby.close()]);
    db = createDb({ url: primary.url, tables: blog, pool: { replicas: [replica.url] } });
  });
  after(async () => {
    await db?.close();
    await replica?.remove();
    await primary?.remove();
  });

  it("answers plain reads of every kind", async () => {
    const { users } = db;
    assertEquals(await users.findOne({ where: { name: "Di" } }), null);
    assertEquals((await users.findManyAndCount()).count, 3);
    assertEquals(await users.max("name"), "Cy");
    assertEquals(await users.groupBy({ by: [], _count: true }), [{ _count: 3 }]);
    assertEquals((await Array.fromAsync(users.stream())).length, 3);
  });

  it("is passed over by primary, raw SQL and transactions", async () => {
    assertEquals(await db.primary.users.count(), 4);
    assertEquals(await db.primary.unscoped().users.count(), 4);
    assertEquals((await db.query(sql`select from users`)).rowCount, 4);
    const readBack = await db.transaction(async (tx) => {
      const { id } = await tx.posts.create({ data: { title: "New", authorId: ADA } });
      return await tx.posts.findOne({ where: { id }, select: { title: true } });
    });
    assertEquals(readBack, { title: "New" });
  });

  it("is not asked for the relations of a row that was just written", async () => {
    const { id } = await db.primary.users.findOneOrThrow({ where: { name: "Di" } });
    const data = { title: "Hers", authorId: id };
    assertEquals((await db.posts.create({ data, include: { author: true } })).author.name, "Di");
  });

  it("leaves reads to the primary once it is down", async () => {
    await replica.stop();
    assertEquals(await db.users.count(), 4);
  });
});
