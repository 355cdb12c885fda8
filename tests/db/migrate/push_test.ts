import { describe, it } from "node:test";
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { DataLossError, MigrationError, push } from "@weft/db/migrate";
import { sql } from "@weft/db/sql";
import { type Columns, d, type Table, type TableOptions } from "@weft/db/table";
import { harbour } from "./harbour.ts";
import { snapshotOf, useWorkbench } from "./workbench.ts";

const parcels = (columns: Columns = {}, options?: TableOptions) =>
  d.table("parcels", { id: d.serial().primaryKey(), ...columns } as Columns, options);

describe("push", () => {
  const bench = useWorkbench();
  const pushTables = (tables: Table | Table[], options = {}) =>
    push({ queryFn: bench.pool, currentSnapshot: snapshotOf(tables), ...options });

  it("creates every kind of column with its default, and then finds nothing to do", async () => {
    const currentSnapshot = snapshotOf(harbour, { rowLevelSecurity: true });
    const { tablesAffected } = await push({ queryFn: bench.pool, currentSnapshot });
    assertEquals(tablesAffected, ["boats", "logs", "ports", "skippers", "tides", "voyages"]);

    await bench.pool.script(
      "insert into ports (name) values ('Oban'); insert into boats (port_id) select id from ports",
    );
    assertEquals(
      await bench.rows(
        `select name, "CallSign", state::text, berths, crew, tonnage::text, fee, draught,
        launched_at, built_on = current_date as built_today, curfew, afloat, gear, flags, decks from boats`,
      ),
      [{
        name: "it's now()",
        CallSign: "A\\1",
        state: "moored",
        berths: -1,
        crew: 2,
        tonnage: "9007199254741007",
        fee: "7.10",
        draught: 1.5,
        launched_at: new Date("2031-03-09T12:00:00Z"),
        built_today: true,
        curfew: "22:00:00",
        afloat: false,
        gear: { oars: 2, name: "x" },
        flags: ["a,b", 'c"'],
        decks: [],
      }],
    );
    const again = await push({ queryFn: bench.pool, currentSnapshot });
    assertEquals(again, { sql: "", tablesAffected: [], losses: [], drift: [] });
  });

  it("notices a change of a default, a check or an index's condition", async () => {
    const version = (limit: number) =>
      parcels({ weight: d.integer().defaultValue(limit).check(sql`weight <= ${limit}`) }, {
        indexes: [d.index("weight", { where: sql`weight > ${limit}` })],
      });
    await pushTables(version(5));
    await pushTables(version(6));
    assertEquals(await bench.values("insert into parcels default values returning weight"), [6]);
    const [index] = await bench.values("select pg_get_indexdef('parcels_weight_idx'::regclass)");
    assertStringIncludes(index as string, "(weight > 6)");
  });

  it("restores what was removed or altered by hand", async () => {
    const currentSnapshot = snapshotOf(harbour, { rowLevelSecurity: true });
    await push({ queryFn: bench.pool, currentSnapshot });
    await bench.pool.script(`
      drop index boats_name_idx;
      alter table tides disable trigger weft_live_insert;
      alter table skippers no force row level security;
      alter policy weft_tenant on logs using (true);
      alter table voyages alter pilot_id set default 1`);
    const { tablesAffected } = await push({ queryFn: bench.pool, currentSnapshot });
    assertEquals(tablesAffected, ["boats", "logs", "skippers", "tides", "voyages"]);
    assertEquals((await push({ queryFn: bench.pool, currentSnapshot })).sql, "");
  });

  it("reports and keeps what was made by hand, even with consent to lose data", async () => {
    const size = (...labels: string[]) => ({ size: d.enum("size", labels).nullable() });
    await pushTables(parcels(size("small")));
    await bench.pool.script(`
      create table audit (line text);
      create type colour as enum ('red');
      alter type size add value 'huge';
      alter table parcels add note text, add constraint positive check (id > 0);
      create index by_hand on parcels (size);
      create view totals as select count(*) from parcels`);
    const changed = parcels({ ...size("tiny", "small"), due: d.date().nullable() });
    const result = await pushTables(changed, { allowDataLoss: true });
    assertEquals(result.sql.includes("DROP"), false);
    assertEquals(result.drift, [
      "not in the schema: the table audit",
      "not in the schema: the column parcels.note",
      "not in the schema: the constraint positive on parcels",
      "not in the schema: the index by_hand on parcels",
      "not in the schema: the enum colour",
      'not in the schema: the label "huge" of the enum size',
      "not in the schema: the view totals",
    ]);
    assertEquals(await bench.values("select enum_range(null::size)::text"), ["{tiny,small,huge}"]);
  });

  it("does not replace an index made by hand that has the name of a newly declared one", async () => {
    await pushTables(parcels({ due: d.date() }));
    await bench.pool.query("create index on parcels (due) where id > 5");
    const declared = parcels({ due: d.date().index() });
    await assertRejects(() => pushTables(declared), MigrationError, "made by hand");
    const [index] = await bench.values("select pg_get_indexdef('parcels_due_idx'::regclass)");
    assertStringIncludes(index as string, "(id > 5)");
  });

  it("adopts an index that does a declared job, instead of building a second", async () => {
    await bench.pool.script(
      "create table parcels (id serial primary key, due date not null); create index mine on parcels (due)",
    );
    const { sql } = await pushTables(parcels({ due: d.date().index() }));
    assertEquals(sql, '-- weft:migration 1\n\nALTER INDEX "mine" RENAME TO "parcels_due_idx";\n');
  });

  it("refuses to drop a table or a column without consent for each", async () => {
    await pushTables([parcels({ note: d.text() }), d.table("depots", { id: d.serial() })]);
    const refusal = await assertRejects(() => pushTables(parcels()), DataLossError);
    assertEquals(refusal.losses, [
      { target: "depots", description: "drops the table depots" },
      { target: "parcels.note", description: "drops the column parcels.note" },
    ]);
    const partial = () => pushTables(parcels(), { allowDataLoss: ["depots"] });
    await assertRejects(partial, DataLossError, 'allowDataLoss: ["parcels.note"]');
    await assertRejects(() => pushTables(parcels(), { allowDataLoss: "false" }), DataLossError);
    assertEquals(await bench.tables(), ["depots", "parcels"]);

    await pushTables(parcels(), { allowDataLoss: ["depots", "parcels.note"] });
    assertEquals(await bench.tables(), ["parcels"]);
  });

  it("never cuts text short, and changes nothing when a statement fails", async () => {
    await pushTables(parcels({ note: d.text() }));
    await bench.pool.query("insert into parcels (note) values ('fragile')");
    const narrower = [parcels({ note: d.varchar(3) }), d.table("depots", { id: d.serial() })];
    await assertRejects(
      () => pushTables(narrower, { allowDataLoss: true }),
      MigrationError,
      "too long",
    );
    assertEquals(await bench.values("select note from parcels"), ["fragile"]);
    assertEquals(await bench.tables(), ["parcels"]);
  });

  it("numbers new rows after the highest when a column becomes a serial", async () => {
    await pushTables(parcels({ ticket: d.integer() }));
    await bench.pool.query("insert into parcels (ticket) values (41)");
    await pushTables(parcels({ ticket: d.serial() }));
    assertEquals(await bench.values("insert into parcels default values returning ticket"), [42]);
  });

  it("lets a serial that becomes a bigserial count past 2^31", async () => {
    await pushTables(parcels());
    await pushTables(parcels({ id: d.bigserial().primaryKey() }));
    await bench.pool.query("select setval('parcels_id_seq', 2147483647)");
    assertEquals(await bench.values("insert into parcels default values returning id"), [2 ** 31]);
  });

  it("shows the SQL and the losses of a dry run, and creates nothing", async () => {
    assertStringIncludes((await pushTables(parcels(), { dryRun: true })).sql, "CREATE TABLE");
    assertEquals(await bench.values("select count(*) from pg_tables where schemaname = 'public'"), [
      0,
    ]);
    await pushTables(parcels());
    assertEquals((await pushTables([], { dryRun: true })).losses.length, 1);
    assertEquals(await bench.tables(), ["parcels"]);
  });

  it("keeps odd names and values as text", async () => {
    const odd = `x"; drop table parcels; -- $$ ' \\ %I`;
    const version = (id: Columns[string]) =>
      d.table(odd, { id, constructor: d.enum(`${odd}!`, [odd]).defaultValue(odd).named(odd) }, {
        live: true,
      });
    await pushTables([parcels(), version(d.serial())]);
    await pushTables([parcels(), version(d.bigserial())]);
    const quoted = sql.identifier(odd).text;
    const insert = `insert into ${quoted} default values returning ${quoted}::text`;
    assertEquals(await bench.values(insert), [odd]);
    assertEquals((await pushTables([parcels(), version(d.bigserial())])).sql, "");
  });

  it("names what is wrong with its options", async () => {
    const currentSnapshot = snapshotOf(parcels());
    const queryFn = (() => {}) as never;
    await assertRejects(() => push({ queryFn, currentSnapshot }), TypeError, "db.queryFn");
    await assertRejects(
      () => pushTables([], { currentSnapshot: undefined }),
      MigrationError,
      "currentSnapshot",
    );
    await assertRejects(() => pushTables([], { lockTimeout: NaN }), RangeError, "lockTimeout");
  });
});
