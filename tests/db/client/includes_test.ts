import { before, describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { d } from "@weft/db";
import { sql } from "@weft/db/sql";
import { ADA, blog, idsOf, seedBlog, useDatabase } from "./blog.ts";

describe("include", () => {
  const t = useDatabase(blog);
  before(() => seedBlog(t.db));
  const byName = { select: { name: true }, orderBy: { name: "asc" } } as const;

  it("loads whole rows, empty lists and nulls", async () => {
    const rows = await t.db.users.findMany({ ...byName, include: { posts: true, profile: true } });
    const adas = await t.db.posts.findMany({ where: { authorId: ADA } });
    assertEquals(rows[0], { name: "Ada", posts: adas, profile: { userId: ADA, bio: "Counts" } });
    assertEquals(rows[2], { name: "Cy", posts: [], profile: null });
  });

  it("nests, each level with its own options, in one query for each relation", async () => {
    t.log.length = 0;
    const rows = await t.db.users.findMany({
      ...byName,
      include: {
        edited: false,
        posts: {
          select: { title: true },
          where: { published: true },
          orderBy: { views: "asc" },
          include: {
            editor: { select: { name: true } },
            tags: { select: { label: true }, orderBy: { label: "desc" } },
          },
        },
      },
    });
    const [howto, plants, editor] = [{ label: "howto" }, { label: "plants" }, { name: "Bo" }];
    assertEquals(rows, [
      {
        name: "Ada",
        posts: [
          { title: "Ferns", editor, tags: [plants, howto] },
          { title: "A tutorial", editor, tags: [howto] },
        ],
      },
      { name: "Bo", posts: [{ title: "Tutorial two", editor: null, tags: [] }] },
      { name: "Cy", posts: [] },
    ]);
    assertEquals(t.log.length, 4);
  });

  it("limits and offsets for each parent, with an index on the key or without", async () => {
    const slice = { select: { id: true }, orderBy: { id: "desc" } } as const;
    const ids = async (page: { limit?: number; offset?: number }) =>
      (await t.db.users.findMany({
        ...byName,
        include: { posts: { ...slice, ...page }, edited: { ...slice, ...page } },
      })).map(({ posts, edited }) => [posts, edited]);
    const rows = (...ids: number[]) => ids.map((id) => ({ id }));
    assertEquals(await ids({ limit: 1 }), [[rows(3), rows(5)], [rows(5), rows(2)], [[], []]]);
    assertEquals(await ids({ offset: 1 }), [[rows(2, 1), []], [rows(4), rows(1)], [[], []]]);
    assertEquals(await ids({ offset: 1, limit: 1 }), [[rows(2), []], [rows(4), rows(1)], [[], []]]);
    assertEquals(await ids({ limit: 0 }), [[[], []], [[], []], [[], []]]);
  });

  it("limits a many-to-many relation", async () => {
    const include = { tags: { limit: 1, orderBy: { label: "desc" } } } as const;
    const rows = await t.db.posts.findMany({ include, orderBy: { id: "asc" } });
    assertEquals(rows.map(({ tags }) => idsOf(tags)), [[1], [2], [2], [], []]);
  });

  it("gives null for a to-one row that fails its where", async () => {
    const include = { author: { where: { name: "Bo" }, select: { name: true } } } as const;
    const rows = await t.db.posts.findMany({ include, orderBy: { id: "asc" }, offset: 2, take: 2 });
    assertEquals(rows.map(({ author }) => author), [null, { name: "Bo" }]);
  });

  it("sends no query for a relation that no row has", async () => {
    t.log.length = 0;
    await t.db.posts.findMany({ where: { editorId: null }, include: { editor: true } });
    assertEquals(t.log.length, 1);
  });
});

describe("include by keys that are not plain ids", () => {
  const shifts = d.table("shifts", {
    site: d.text(),
    startsAt: d.timestamp({ precision: 6 }),
    number: d.bigint().unique(),
  }, { primaryKey: ["site", "startsAt"] });
  const notes = d.table("notes", {
    id: d.serial().primaryKey(),
    site: d.text(),
    shiftStart: d.timestamp({ precision: 6 }),
    shiftNumber: d.integer(),
    parentId: d.integer().nullable().references(() => notes),
  });
  const t = useDatabase({
    shifts: d.entry(shifts, { notes: d.ref.many(() => notes, ["site", "shiftStart"]) }),
    notes: d.entry(notes, {
      shift: d.ref.one(() => shifts, "shiftNumber", { references: "number" }),
      replies: d.ref.many(() => notes, "parentId"),
    }),
  });
  before(async () => {
    for (const number of [1, 2]) {
      const at = sql`${`2031-01-01 00:00:00.00000${number}Z`}::timestamptz`;
      await t.db.shifts.create({ data: { site: 'a,"b', startsAt: at, number: BigInt(number) } });
      const parentId = number === 2 ? 1 : null;
      await t.db.notes.create({
        data: { site: 'a,"b', shiftStart: at, shiftNumber: number, parentId },
      });
    }
  });

  it("matches composite keys to the microsecond", async () => {
    const include = { notes: { select: { id: true } } } as const;
    const rows = await t.db.shifts.findMany({ select: { number: true }, include, limit: 9 });
    assertEquals(rows, [{ number: 1n, notes: [{ id: 1 }] }, { number: 2n, notes: [{ id: 2 }] }]);
  });

  it("matches an integer to a bigint", async () => {
    const rows = await t.db.notes.findMany({ include: { shift: true }, limit: 9 });
    assertEquals(rows.map(({ shift }) => shift.number), [1n, 2n]);
  });

  it("relates a table to itself", async () => {
    const where = { replies: { some: {} } };
    const rows = await t.db.notes.findMany({ where, include: { replies: { limit: 5 } } });
    assertEquals(rows.map(({ id, replies }) => [id, idsOf(replies)]), [[1, [2]]]);
  });
});

describe("include with the least that can be declared", () => {
  const people = d.table("people", { id: d.integer(), name: d.text() });
  const clubs = d.table("clubs", { id: d.integer().primaryKey(), n: d.integer().defaultValue(0) });
  const members = d.table("members", { personId: d.integer(), clubId: d.integer() });
  const t = useDatabase({
    people: d.entry(people, {
      clubs: d.ref.many(() => clubs).through(() => members, "personId", "clubId"),
    }),
    clubs: d.entry(clubs),
  });

  it("needs neither a primary key nor the join table in tables", async () => {
    await t.db.people.create({ data: { id: 1, name: "Al" } });
    await t.db.clubs.createMany({ data: [{ id: 7 }, { id: 8 }] });
    await t.db.query(sql`insert into members values (1, 8)`);
    const rows = await t.db.people.findMany({ include: { clubs: true } });
    assertEquals(rows, [{ id: 1, name: "Al", clubs: [{ id: 8, n: 0 }] }]);
  });

  it("leaves every column name to the SQL in its where", async () => {
    const rows = await t.db.people.findMany({ include: { clubs: { where: sql`n = 0` } } });
    assertEquals(idsOf(rows[0].clubs), [8]);
  });
});
