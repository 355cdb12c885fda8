import { beforeEach, describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { createDb, d, InvalidValueError, push, QueryError } from "@weft/db";
import { sql } from "@weft/db/sql";
import { s } from "@weft/schema";
import { z } from "zod";
import { useDatabase } from "./blog.ts";

const depots = d.table("depots", { id: d.serial().primaryKey() });
const crates = d.table("crates", {
  id: d.bigint().primaryKey(),
  depotId: d.integer().nullable(),
  memo: d.text().nullable(),
  code: d.varchar(3).nullable(),
  token: d.uuid().nullable(),
  slots: d.smallint().nullable(),
  fee: d.decimal(10, 2).nullable(),
  weight: d.real().nullable(),
  volume: d.doublePrecision().nullable(),
  seenAt: d.timestamp().nullable(),
  localAt: d.timestamp({ withTimeZone: false }).nullable(),
  pickedOn: d.date().nullable(),
  opensAt: d.time().nullable(),
  sealed: d.boolean().nullable(),
  prefs: d.jsonb().nullable(),
  photo: d.bytea().nullable(),
  labels: d.textArray().nullable(),
  sizes: d.integerArray().nullable(),
  state: d.enum("Crate State", ["new", "it's used"]).nullable(),
  address: d.custom("inet").nullable(),
  constructor: d.text().nullable().named('Built "by"'),
});

const scalars = {
  depotId: null,
  memo: "2031-03-09 12:00 lunch",
  code: "🦊🦊🦊",
  token: "00000000-0000-4000-8000-000000000001",
  slots: -3,
  fee: "7.10",
  weight: 1.5,
  volume: 0.1 + 0.2,
  seenAt: new Date("2031-03-09T12:00:00.123Z"),
  localAt: new Date("2031-03-09T12:00:00.123Z"),
  pickedOn: "2031-03-09",
  opensAt: "08:30:00",
  sealed: false,
  photo: new Uint8Array([0, 255]),
  state: "it's used" as const,
  constructor: "'); drop table crates; --",
};
const others = {
  prefs: { night_mode: true, list: [1, null] },
  labels: ["a,b", '"', "NULL", ""],
  sizes: [],
  address: "10.0.0.1",
};
// TypeScript sees Object's own `constructor` in every literal, so rows here go untyped.
type Loose = never;

describe("values", () => {
  const tables = {
    depots: d.entry(depots, { crates: d.ref.many(() => crates, "depotId") }),
    crates: d.entry(crates),
  };
  const t = useDatabase(tables);
  beforeEach(() => t.reset());
  const create = (data: object) => t.db.crates.create({ data: { id: 1n, ...data } as Loose });
  const count = (where: object) => t.db.crates.count({ where: where as Loose });
  const rows = (length: number, values: object) =>
    Array.from({ length }, (_, at) => ({ id: BigInt(at), ...values })) as Loose[];

  for (const length of [1, 3, 1000]) {
    it(`keeps every type in an insert of ${length}, and finds the rows by each value`, async () => {
      const blank = { prefs: null, labels: null, sizes: null, address: null };
      for (const values of [scalars, { ...scalars, ...others }]) {
        await t.reset();
        await t.db.crates.createMany({ data: rows(length, values) });
        assertEquals(await t.db.crates.findMany(), rows(length, { ...blank, ...values }));
        for (const [field, equals] of Object.entries(values)) {
          assertEquals(await count({ [field]: { equals } }), length, field);
        }
      }
    });

    it(`names the field of a value that cannot be stored, in an insert of ${length}`, async () => {
      const bad = [
        { memo: "a\0b" },
        { memo: "🦊".slice(0, 1) },
        { prefs: { note: "a\0b" } },
        { prefs: ["🦊".slice(0, 1)] },
        { code: "long" },
        { token: "banana" },
        { slots: 40_000 },
        { fee: "123456789.00" },
        { pickedOn: "2031-02-30" },
        { seenAt: new Date(NaN) },
        { state: "lost" },
      ];
      for (const values of bad) {
        const insert = () => t.db.crates.createMany({ data: rows(length, values) });
        const error = await assertRejects(insert, InvalidValueError);
        assertEquals(error.fields, Object.keys(values), error.message);
      }
      assertEquals(await count({}), 0);
    });
  }

  it("inserts a row of nothing but defaults, and takes no inherited member for a value", async () => {
    assertEquals(await t.db.depots.createManyAndReturn({ data: [{}, {}] }), [{ id: 1 }, { id: 2 }]);
    assertEquals((await create({})).constructor, null);
  });

  it("stores the instant that it was given, whatever the database's zone", async () => {
    const epoch = await t.db.transaction(async (tx) => {
      await tx.query(sql`set local timezone = 'Asia/Kathmandu'`);
      const at = new Date("2031-03-09T12:00Z");
      await tx.crates.createMany({ data: rows(2, { seenAt: at, localAt: at }) });
      return await tx.query(sql`select distinct extract(epoch from seen_at)::int8 as zoned,
        extract(epoch from local_at)::int8 as plain from crates`);
    });
    assertEquals(epoch.rows, [{ zoned: 1930824000, plain: 1930824000 }]);
  });

  it("finds a row by the timestamp that was read from it", async () => {
    await t.db.query(
      sql`insert into crates (id, seen_at) values (1, '2031-03-09 12:00:00.482913Z')`,
    );
    const { seenAt } = await t.db.crates.findOneOrThrow();
    assertEquals(await count({ seenAt }), 1);
  });

  it("keeps a bigint's digits and a decimal's scale, directly, included and summed", async () => {
    const depot = await t.db.depots.create({ data: {} });
    const id = 9007199254741007n;
    const crate = await create({ id, fee: "7.10", depotId: depot.id });
    assertEquals([crate.id, crate.fee], [id, "7.10"]);
    for (const crates of [true, { limit: 1 }] as const) {
      assertEquals((await t.db.depots.findOneOrThrow({ include: { crates } })).crates, [crate]);
    }
    assertEquals([await t.db.crates.sum("id"), await t.db.crates.sum("fee")], [id, "7.10"]);
    const data = { fee: { increment: "0.05" }, prefs: { increment: 1 } } as Loose;
    const changed = await t.db.crates.update({ where: { id } as Loose, data });
    assertEquals([changed.fee, changed.prefs], ["7.15", { increment: 1 }]);
  });

  it("encodes JSON once", async () => {
    const values = [{ a: 1 }, [], "42", 42, false];
    const data = values.map((prefs, at) => ({ id: BigInt(at), prefs })) as Loose[];
    const stored = await t.db.crates.createManyAndReturn({ data });
    assertEquals(stored.map(({ prefs }) => prefs), values);
    const { rows } = await t.db.query(sql`select jsonb_typeof(prefs) t from crates order by id`);
    assertEquals(rows.map(({ t }) => t), ["object", "array", "string", "number", "boolean"]);
  });

  it("filters JSON and arrays", async () => {
    await create(others);
    assertEquals(await count({ prefs: { contains: { list: [1] }, hasKey: "night_mode" } }), 1);
    assertEquals(await count({ prefs: { contains: { night_mode: false } } }), 0);
    assertEquals(await count({ labels: { has: "a,b", hasSome: ["x", ""], hasEvery: ['"'] } }), 1);
    assertEquals(await count({ labels: { hasEvery: ["a,b", "x"] } }), 0);
    assertEquals(await count({ sizes: [] }), 1);
    await assertRejects(
      () => count({ prefs: { night_mode: true } }),
      QueryError,
      "{ equals: value }",
    );
  });

  it("refuses undefined inside a JSON filter, which would match every object", async () => {
    for (const value of [{ owner: undefined }, { list: [{ owner: undefined }] }]) {
      for (const prefs of [{ contains: value }, { equals: value }, { not: value }]) {
        await assertRejects(() => count({ prefs }), QueryError, "must not hold undefined");
      }
    }
  });

  it("takes wildcards literally everywhere but in like and ilike", async () => {
    const memos = ["5%_", "5%_ OFF", "save 5%_", "50x", "5\\%_"];
    await t.db.crates.createMany({
      data: memos.map((memo, at) => ({ id: BigInt(at), memo })) as Loose[],
    });
    assertEquals(await count({ memo: { contains: "5%_" } }), 3);
    assertEquals(await count({ memo: { startsWith: "5%_" } }), 2);
    assertEquals(await count({ memo: { endsWith: "5%_" } }), 2);
    assertEquals(await count({ memo: { contains: "\\" } }), 1);
    assertEquals(await count({ memo: { equals: "5%_ off", mode: "insensitive" } }), 1);
    assertEquals(await count({ memo: { equals: "5%", mode: "insensitive" } }), 0);
    assertEquals(await count({ memo: { like: "5%_" } }), 4);
  });

  it("names columns by either casing", async () => {
    const people = d.table("people", { firstName: d.text(), homeURLPath: d.text().nullable() });
    const expected = {
      snake_case: { first_name: "Al", home_url_path: null },
      camelCase: { firstName: "Al", homeURLPath: null },
    };
    for (const casing of ["snake_case", "camelCase"] as const) {
      const db = createDb({ url: t.url, tables: { people: d.entry(people) }, casing });
      try {
        const previousSnapshot = { ...db.snapshot, tables: [] };
        await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot, previousSnapshot });
        assertEquals(await db.people.create({ data: { firstName: "Al" } }), expected.camelCase);
        assertEquals((await db.query(sql`select * from people`)).rows, [expected[casing]]);
        await db.query(sql`drop table people`);
      } finally {
        await db.close();
      }
    }
  });
});

describe("jsonb validators", () => {
  const Metadata = s.object({ tags: s.array(s.string()), priority: s.enum(["low", "high"]) });
  const tasks = d.table("tasks", {
    id: d.serial().primaryKey(),
    byFunction: d.jsonb<typeof Metadata._output>({ validator: (v) => Metadata.parse(v) })
      .nullable(),
    byWeft: d.jsonb({ validator: Metadata }).nullable(),
    byZod: d.jsonb({
      validator: z.object({ tags: z.array(z.string()), priority: z.enum(["low", "high"]) }),
    }).nullable(),
  });
  const t = useDatabase({ tasks: d.entry(tasks) });

  for (const field of ["byFunction", "byWeft", "byZod"] as const) {
    it(`stores the output of ${field} and guards every write with it`, async () => {
      const good = { tags: ["docs"], priority: "high" as const };
      const row = await t.db.tasks.create({ data: { [field]: { ...good, stray: 1 } } });
      assertEquals(row[field], good);
      const [where, data] = [{ id: row.id }, { [field]: { ...good, priority: "none" } }];
      const { tasks } = t.db;
      const writes = [
        () => tasks.create({ data }),
        () => tasks.createMany({ data: [{}, data] }),
        () => tasks.update({ where, data }),
        () => tasks.updateMany({ where, data }),
        () => tasks.upsert({ where, create: {}, update: data }),
        () => tasks.upsertMany({ data: [{ ...where, ...data }] }),
      ];
      for (const write of writes) {
        assertEquals((await assertRejects(write, InvalidValueError, "priority")).fields, [field]);
      }
    });
  }
});
