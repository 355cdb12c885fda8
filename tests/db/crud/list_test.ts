import { Buffer } from "node:buffer";
import { after, describe, it } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { sql } from "@weft/db/sql";
import { d } from "@weft/db/table";
import { createHandler } from "@weft/fetch/server";
import * as fc from "fast-check";
import { dataOf, fieldsOf, problemOf } from "../../fetch/api/http.ts";
import { startApp } from "./app.ts";

const parcels = d.table("parcels", {
  id: d.serial().primaryKey(),
  code: d.text(),
  views: d.integer(),
  status: d.enum("parcel_status", ["todo", "doing", "done"]),
  urgent: d.boolean(),
  limit: d.integer(),
  weight: d.real().nullable(),
  fee: d.decimal().nullable(),
  dueAt: d.timestamp({ precision: 6 }).nullable(),
  tags: d.textArray(),
  notes: d.jsonb().nullable(),
});
const contract = { parcels: entity(parcels) };
const app = await startApp(
  { parcels: d.entry(parcels) },
  contract,
  (db, options) =>
    createHandler(contract, { parcels: crud(db.parcels, { access: { list: true } }) }, options),
);
const api = app.as();

// Ties, nulls, and times that differ by less than a Date can hold.
await app.db.query(sql`
  insert into parcels (code, views, status, urgent, "limit", weight, fee, due_at, tags)
  select (array['5%_off', '5xxoff', 'Plain', ''])[n % 4 + 1], n, (enum_range(null::parcel_status))[n % 3 + 1],
    n % 2 = 0, n % 5, nullif(n % 4, 0) / 10.0, nullif(n % 3, 1) * 1.10,
    timestamptz '2031-03-09 12:00Z' + nullif(n % 6, 0) * interval '1 microsecond', array['t' || n % 7, 'all']
  from generate_series(1, 24) n`);

type Query = Parameters<typeof api.parcels.list>[0];
const idsOf = async (query: Query) =>
  (await dataOf(api.parcels.list(query))).items.map(({ id }) => id);
const idsAt = async (query: string) =>
  (await (await app.fetch(`/parcels?${query}`)).json()).items.map(({ id }: { id: number }) => id);
const refused = (query: string, status?: number) =>
  fieldsOf(app.fetch(`/parcels?${query}`), status);

async function walk(query: Query, between?: (ids: number[]) => unknown): Promise<number[]> {
  const ids: number[] = [];
  let cursor: string | null = null;
  do {
    const page: { items: { id: number }[]; nextCursor: string | null } = await dataOf(
      api.parcels.list({ ...query, cursor }),
    );
    ids.push(...page.items.map(({ id }) => id));
    await between?.(ids);
    cursor = page.nextCursor;
  } while (cursor);
  return ids;
}

describe("a list", () => {
  after(() => app.close());

  it("gives 20 rows in the order of their keys, and counts them all", async () => {
    const { items, total, limit, hasNextPage } = await dataOf(api.parcels.list());
    assertEquals([items.length, items[0]!.id, total, limit, hasNextPage], [20, 1, 24, 20, true]);
    assertEquals((await dataOf(api.parcels.list({ limit: 24 }))).nextCursor, null);
  });

  it("reads filters and orders as curl would write them", async () => {
    assertEquals(await idsAt("status=todo&urgent=false"), [3, 9, 15, 21]);
    assertEquals(await idsAt("where[views][gt]=21&orderBy=views:desc"), [24, 23, 22]);
    assertEquals(await idsAt("id=2&id=4"), [2, 4]);
    assertEquals(await idsAt("where[id][in][]=2&where[id][in][]=4&where[id][not]=4"), [2]);
    assertEquals(await idsAt("where[OR][0][id]=1&where[OR][1][views][gte]=24"), [1, 24]);
    assertEquals(await idsAt("where[NOT][id][gt]=2&where[notes][isNull]=true"), [1, 2]);
  });

  it("takes the same from the client, and null and empty lists too", async () => {
    assertEquals(await idsOf({ where: { views: { gt: 21 } }, orderBy: "views:desc" }), [
      24,
      23,
      22,
    ]);
    assertEquals(await idsOf({ where: { OR: [{ id: 1 }, { id: { in: [5] } }] } }), [1, 5]);
    assertEquals(await idsOf({ dueAt: null, where: { id: { lt: 13 } } }), [6, 12]);
    assertEquals(await idsOf({ where: { dueAt: { not: null }, id: { lt: 8, gt: 4 } } }), [5, 7]);
    assertEquals(await idsOf({ where: { id: { in: [] } } }), []);
    assertEquals(await idsOf({ where: { OR: [] } }), []);
    assertEquals(await idsOf({ code: "", where: { id: { lte: 7 } } }), [3, 7]);
    assertEquals(await idsOf({ where: { tags: { hasEvery: ["t0", "all"] } } }), [7, 14, 21]);
  });

  it("takes neither an invalid value for null, nor an empty list for no filter", async () => {
    const invalid = [
      { dueAt: new Date(NaN) },
      { where: { dueAt: new Date(NaN) } },
      { where: { weight: NaN, fee: null } },
    ];
    for (const query of invalid) assertEquals((await api.parcels.list(query)).error?.status, 422);
    assertEquals(await idsOf({ status: [] as never }), []);
  });

  it("leaves out a condition that is undefined, and keys equal queries alike", () => {
    const unset = api.parcels.list({
      status: undefined,
      where: { code: { contains: undefined, mode: "insensitive" } },
    });
    assertEquals(unset.key, "GET:/parcels");
    assertEquals(
      api.parcels.list({ urgent: true, status: "todo" }).key,
      "GET:/parcels?status=todo&urgent=true",
    );
    assertEquals(
      api.parcels.list({ where: { fee: null, id: 1 } }).key,
      api.parcels.list({ where: { id: 1, fee: null } }).key,
    );
  });

  it("drops an unset branch of an OR, which so does not match every row", async () => {
    assertEquals(await idsOf({ where: { OR: [{ id: 1 }, { id: undefined }] } }), [1]);
    assertEquals(
      api.parcels.list({ where: { OR: [{ code: { contains: undefined } }] } }).key,
      "GET:/parcels",
    );
  });

  it("takes searched text literally, and patterns only in like", async () => {
    assertEquals(await idsOf({ where: { code: { contains: "5%_" } }, limit: 2 }), [4, 8]);
    assertEquals(await idsOf({ where: { code: { like: "5%_" } }, limit: 2 }), [1, 4]);
    assertEquals(
      await idsOf({ where: { code: { startsWith: "pl", mode: "insensitive" } }, limit: 1 }),
      [2],
    );
  });

  it("filters a column that is named like a parameter through where only", async () => {
    assertEquals(await idsAt("limit=2"), [1, 2]);
    assertEquals(await idsAt("where[limit]=2&limit=2"), [2, 7]);
  });

  it("names the parameter that is wrong", async () => {
    const cases = {
      "titel=x": "titel",
      "status=gone": "status",
      "views=": "views",
      "urgent=1": "urgent",
      "where[views][gt]=five": "where.views.gt",
      "where[views][near]=5": "where.views.near",
      "where[views][contains]=5": "where.views.contains",
      "where[code][like]=a%5C": "where.code.like",
      "where[id][in]=1&where[id][in]=x": "where.id.in.1",
      "where[OR]=x": "where.OR.0",
      "where[notes]=1": "where.notes",
      "where=[]": "where",
      "orderBy=notes": "orderBy.notes",
      "orderBy=views:up": "orderBy.views",
      "orderBy=id,id": "orderBy.id",
      "include=owner": "include.owner",
      "limit=0": "limit",
      "limit=1001": "limit",
      "limit=1e2": "limit",
    };
    for (const [query, field] of Object.entries(cases)) {
      assertEquals(await refused(query), [field], query);
    }
    assertEquals(await refused("where={", 400), ["where"]);
  });

  it("limits a filter's depth, conditions and values", async () => {
    const detailOf = async (query: string) =>
      (await problemOf(app.fetch(`/parcels?${query}`), 422)).detail;
    assertEquals(await idsAt(`where${"[NOT]".repeat(4)}[id]=1`), [1]);
    assert((await detailOf(`where${"[NOT]".repeat(6)}[id]=1`)).includes("at most 6 levels"));
    const branches = Array.from({ length: 101 }, (_, i) => `where[OR][${i}][id]=1`);
    assert((await detailOf(branches.join("&"))).includes("at most 100 conditions"));
    assert((await detailOf("id=1&".repeat(1001))).includes("at most 1000 values"));
  });

  it("refuses a cursor that is damaged, or from another order", async () => {
    const { nextCursor } = await dataOf(api.parcels.list({ orderBy: "dueAt", limit: 1 }));
    const made = (...parts: unknown[]) => Buffer.from(JSON.stringify(parts)).toString("base64url");
    const damaged = [
      "x",
      made("dueAt:asc"),
      made("dueAt:asc", "soon", "1"),
      made("dueAt:asc", null, "\0"),
      made("dueAt:asc", {}, "1"),
    ];
    for (const cursor of damaged) {
      assertEquals(await refused(`orderBy=dueAt&cursor=${cursor}`), ["cursor"]);
    }
    assertEquals(await refused(`orderBy=dueAt:desc&cursor=${nextCursor}`), ["cursor"]);
  });

  it("neither skips nor repeats a row under any order", async () => {
    const fields = ["id", "code", "status", "urgent", "limit", "weight", "fee", "dueAt"];
    const term = fc.tuple(fc.constantFrom(...fields), fc.constantFrom("asc", "desc"));
    const order = fc.uniqueArray(term, { maxLength: 3, selector: ([field]) => field }).map(
      Object.fromEntries,
    );
    await fc.assert(
      fc.property(order, fc.integer({ min: 2, max: 9 }), async (orderBy, limit) => {
        assertEquals(await walk({ orderBy, limit }), await idsOf({ orderBy, limit: 1000 }));
      }),
      { seed: 6, numRuns: 40 },
    );
  });

  it("gives every remaining row once when the last row of a page is deleted", async () => {
    const expected = await idsOf({ orderBy: "dueAt", limit: 1000 });
    const deleteLast = (ids: number[]) => app.db.parcels.deleteMany({ where: { id: ids.at(-1)! } });
    assertEquals(await walk({ orderBy: "dueAt", limit: 3 }, deleteLast), expected);
  });
});
