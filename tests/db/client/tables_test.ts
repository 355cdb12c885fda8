import { describe, it } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { createDb, d, ForeignKeyError, type Tables, UniqueConstraintError } from "@weft/db";
import { sql } from "@weft/db/sql";
import { useDatabase } from "./blog.ts";

describe("table definitions", () => {
  const id = d.serial().primaryKey();
  const parents = d.table("parents", { id });
  const use = (tables: Tables) => () => createDb({ url: "postgres://127.0.0.1/unused", tables });

  it("leave a column as it is when a modifier is called", () => {
    const plain = d.text();
    plain.nullable().unique().hidden();
    assertEquals([plain.meta.nullable, plain.meta.unique, plain.meta.hidden], [
      false,
      false,
      false,
    ]);
  });

  it("refuse what cannot be a table, naming the cause", () => {
    const live = { live: true };
    const scoped = d.table("scoped", { id, parentId: d.tenant(parents) });
    const mistakes: [() => unknown, string][] = [
      [() => d.varchar(0), '"length"'],
      [() => d.decimal(2, 3), '"scale"'],
      [() => d.enum("e", ["a", "a"]), "distinct labels"],
      [() => d.jsonb({ validator: {} as never }), "Standard Schema"],
      [() => d.tenant(d.table("keyless", { a: d.text() })), "primary key"],
      [() => d.table("t", { a: d.text as never }), "must be a column"],
      [() => d.table("t", { OR: d.text() }), "reserved"],
      [() => d.table("t", { a: d.text().primaryKey().nullable() }), "must not be nullable"],
      [() => d.table("t", { id }, { indexes: [d.index("nope" as never)] }), '"nope"'],
      [() => d.table("t", { id }, { index: [] } as never), 'received "index"'],
      [() => d.index("a", { uniqe: true } as never), 'received "uniqe"'],
      [() => d.unique("a", { where: sql`true` } as never), 'received "where"'],
      [() => d.foreignKey("a", () => parents, { column: "id" } as never), 'received "column"'],
      [() => d.uuid().references(() => parents, { ondelete: "" } as never), 'received "ondelete"'],
      [() => d.tenant(parents, { column: "id" } as never), 'received "column"'],
      [() => d.timestamp({ withTimezone: false } as never), 'received "withTimezone"'],
      [() => d.jsonb({ validate: String } as never), 'received "validate"'],
      [() => createDb({ tables: {}, log: true as never }), '"log" must be a function'],
      [
        use({
          p: d.entry(parents, { up: d.ref.one(() => parents, "id", { fields: [] } as never) }),
        }),
        'relation "p.up"',
      ],
      [use({ t: parents as never }), "d.entry"],
      [use({ transaction: d.entry(parents) }), "db.transaction is taken"],
      [use({ a: d.entry(parents), b: d.entry(parents) }), "listed twice"],
      [use({ t: d.entry(d.table("t", { aB: d.text(), a_b: d.text() })) }), 'named "a_b"'],
      [use({ scoped: d.entry(scoped) }), '"parents", which must be in "tables"'],
      [use({ p: d.entry(parents, { up: d.ref.one(() => parents, "nope") }) }), '"nope"'],
      [use({ p: d.entry(parents, { id: d.ref.one(() => parents, "id") }) }), "field's name"],
      [use({ p: d.entry(parents, { all: d.ref.many(() => parents) as never }) }), ".through()"],
      [
        use({ t: d.entry(d.table("t", { a: d.enum("e", ["x"]), b: d.enum("e", ["y"]) })) }),
        "same labels",
      ],
      [
        use({
          parents: d.entry(parents),
          t: d.entry(
            d.table("t", { up: d.integer().references(() => parents, { onDelete: "cascade" }) }),
            { parent: d.ref.one(() => parents, "up", { onDelete: "restrict" }) },
          ),
        }),
        'one "onDelete", received "cascade" and "restrict"',
      ],
      [
        use({
          parents: d.entry(parents),
          scoped: d.entry(scoped),
          t: d.entry(d.table("t", { up: d.integer().references(() => scoped) }, live)),
        }),
        "own d.tenant column",
      ],
    ];
    for (const [define, message] of mistakes) assertThrows(define, Error, message);
  });
});

describe("tables in a database", () => {
  const defaults = d.table("defaults", {
    word: d.text().defaultValue("now()"),
    quote: d.text().defaultValue("it's a \\"),
    shout: d.text().defaultValue(sql`upper(${"it's"})`),
    flag: d.boolean().defaultValue("false"),
    debt: d.integer().defaultValue(-1),
    big: d.bigint().defaultValue(9007199254741007n),
    day: d.date().defaultValue("2031-03-09"),
    today: d.date().defaultValue("current_date"),
    at: d.timestamp().defaultValue(new Date(5)),
    json: d.jsonb().defaultValue({ a: "'" }),
    jsonText: d.jsonb().defaultValue("[]"),
    list: d.textArray().defaultValue(['a"b', "c\\d"]),
  });
  const rooms = d.table("rooms", {
    floor: d.integer().primaryKey(),
    door: d.integer().primaryKey(),
  });
  const guests = d.table("guests", {
    name: d.text(),
    left: d.boolean().defaultValue(false),
    floor: d.integer().nullable(),
    door: d.integer().nullable(),
  }, {
    indexes: [d.index("name", { unique: true, where: sql`not "left"` })],
    foreignKeys: [d.foreignKey(["floor", "door"], () => rooms, { onDelete: "set null" })],
  });
  const t = useDatabase({
    defaults: d.entry(defaults),
    rooms: d.entry(rooms),
    guests: d.entry(guests),
  });

  it("tell a default's expression from a literal", async () => {
    const { today, ...row } = await t.db.defaults.create({ data: {} });
    assertEquals(/^\d{4}-\d\d-\d\d$/.test(today), true);
    assertEquals(row, {
      word: "now()",
      quote: "it's a \\",
      shout: "IT'S",
      flag: false,
      debt: -1,
      big: 9007199254741007n,
      day: "2031-03-09",
      at: new Date(5),
      json: { a: "'" },
      jsonText: [],
      list: ['a"b', "c\\d"],
    });
  });

  it("enforce composite keys, onDelete and partial unique indexes", async () => {
    const { rooms, guests } = t.db;
    const room = { floor: 1, door: 2 };
    await rooms.createMany({ data: [room, { floor: 1, door: 3 }] });
    await guests.createMany({ data: [{ name: "Al", ...room }, { name: "Al", left: true }] });
    await assertRejects(() => guests.create({ data: { name: "Al" } }), UniqueConstraintError);
    const lost = { name: "Bo", floor: 2, door: 2 };
    const error = await assertRejects(() => guests.create({ data: lost }), ForeignKeyError);
    assertEquals(error.fields, ["floor", "door"]);
    await rooms.delete({ where: room });
    assertEquals(await guests.count({ where: { floor: null } }), 2);
  });
});
