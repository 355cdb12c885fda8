import { beforeEach, describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { d, NotFoundError, QueryError, type SortOrder } from "@weft/db";
import { sql } from "@weft/db/sql";
import * as fc from "fast-check";
import { idsOf, useDatabase } from "./blog.ts";

describe("paging by cursor", () => {
  const parcels = d.table("parcels", {
    id: d.serial().primaryKey(),
    dueAt: d.timestamp().nullable(),
    weight: d.real().defaultValue(0),
    scannedAt: d.timestamp({ precision: 6 }).nullable(),
  });
  const t = useDatabase({ parcels: d.entry(parcels) });
  beforeEach(() => t.reset());
  const seed = (days: (number | null)[]) =>
    t.db.parcels.createMany({
      data: days.map((day) => ({ dueAt: day === null ? null : new Date(day * 864e5) })),
    });

  it("starts after the row that a unique key names", async () => {
    await seed([2, 1, 2, 3]);
    const page = await t.db.parcels.findMany({
      orderBy: { dueAt: "desc" },
      cursor: { id: 3 },
      take: 10,
    });
    assertEquals(idsOf(page), [1, 2]);
  });

  it("shows each remaining row once after the cursor's row is deleted", async () => {
    await seed([null, 2, 1, 2, null, 2, null]);
    const options = { orderBy: { dueAt: "asc" }, take: 3 } as const;
    const first = await t.db.parcels.findMany(options);
    await t.db.parcels.delete({ where: { id: first[2].id } });
    const second = await t.db.parcels.findMany({ ...options, cursor: first[2] });
    const third = await t.db.parcels.findMany({ ...options, cursor: second[2] });
    assertEquals([first, second, third].map(idsOf), [[3, 2, 4], [6, 1, 5], [7]]);
  });

  it("says so when a bare id no longer has a row, or the cursor names no row", async () => {
    const find = (cursor: object) => t.db.parcels.findMany({ orderBy: { dueAt: "asc" }, cursor });
    await assertRejects(() => find({ id: 1 }), NotFoundError, "sort values");
    await assertRejects(() => find({ id: undefined }), QueryError, "unique key");
    await assertRejects(() => find({ dueAt: null }), QueryError, "unique key");
  });

  it("does not lose microseconds through a Date", async () => {
    const data = [3, 1, 2].map((micros) => ({
      scannedAt: sql`${`2031-01-01 00:00:00.00000${micros}Z`}::timestamptz`,
    }));
    await t.db.parcels.createMany({ data });
    const orderBy = { scannedAt: "asc" } as const;
    const [cursor] = await t.db.parcels.findMany({ orderBy, take: 1 });
    assertEquals(idsOf(await t.db.parcels.findMany({ orderBy, cursor })), [3, 1]);
  });

  it("walks any order without skipping or repeating a row", async () => {
    const order: fc.Arbitrary<SortOrder> = fc.record({
      sort: fc.constantFrom("asc", "desc"),
      nulls: fc.constantFrom("first", "last"),
    });
    const data = Array.from({ length: 14 }, (_, at) => ({
      dueAt: at % 3 === 0 ? null : new Date(at % 2),
      weight: (at % 4) / 10,
    }));
    await t.db.parcels.createMany({ data });
    const orders = fc.shuffledSubarray(["dueAt", "weight", "id"]).chain((fields) =>
      fc.tuple(...fields.map((field) => order.map((sort) => ({ [field]: sort }))))
    );
    await fc.assert(
      fc.property(
        orders,
        fc.integer({ min: 1, max: 5 }),
        fc.boolean(),
        async (orderBy, take, byId) => {
          const seen = await t.db.parcels.findMany({ orderBy, take });
          for (let size = 0; size < seen.length && seen.length < 99;) {
            size = seen.length;
            const last = seen[size - 1];
            const cursor = byId ? { id: last.id } : last;
            seen.push(...await t.db.parcels.findMany({ orderBy, take, cursor }));
          }
          assertEquals(seen, await t.db.parcels.findMany({ orderBy, limit: 99 }));
        },
      ),
      { seed: 5, numRuns: 60 },
    );
  });
});
