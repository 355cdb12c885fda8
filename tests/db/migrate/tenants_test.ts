import { randomUUID } from "node:crypto";
import { beforeEach, describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { DataLossError, migrateDeploy, push } from "@weft/db/migrate";
import { createPool, type Pool } from "@weft/db/postgres";
import { until } from "../../support/until.ts";
import { harbour } from "./harbour.ts";
import { snapshotOf, useWorkbench } from "./workbench.ts";

const ALDER = "00000000-0000-0000-0000-00000000000a";
const BIRCH = "00000000-0000-0000-0000-00000000000b";
const SEED = `
  insert into ports values ('${ALDER}', 'Alder'), ('${BIRCH}', 'Birch');
  insert into skippers values (1, '${ALDER}', 'a@x.io'), (2, '${BIRCH}', 'b@x.io');
  insert into boats (id, port_id, skipper_id) values (1, '${ALDER}', 1), (2, '${BIRCH}', 2);
  insert into voyages values (1, 1), (2, 1);
  insert into logs values (1, 1, 1), (2, 2, 1)`;

describe("row-level security, for the role that owns the tables", () => {
  const bench = useWorkbench();
  const role = `owner_${randomUUID().slice(0, 8)}`;
  let owner: Pool;

  const as = (tenant: string, text: string) =>
    owner.transaction(async (tx) => {
      await tx.query("select set_config('weft.tenant', $1, true)", [tenant]);
      return (await tx.query<object>(text)).rows.map((row) => Object.values(row)[0]);
    });

  /** Roles belong to the server, so this one is made and dropped around each test. */
  const test = (name: string, body: () => Promise<void>) =>
    it(name, async () => {
      await bench.pool.script(
        `create role ${role} login password 'weft'; grant all on schema public to ${role}`,
      );
      owner = createPool(
        Object.assign(new URL(bench.url), { username: role, password: "weft" }).href,
        { max: 1 },
      );
      try {
        await push({
          queryFn: owner,
          currentSnapshot: snapshotOf(harbour, { rowLevelSecurity: true }),
        });
        await bench.pool.script(SEED);
        await body();
      } finally {
        await owner.close();
        await bench.pool.script(`drop owned by ${role}; drop role ${role}`);
      }
    });

  test("shows a tenant its own rows, through parents too, and no tenant none", async () => {
    assertEquals(await as(ALDER, "select name from ports"), ["Alder"]);
    assertEquals(await as(ALDER, "select id from boats"), [1]);
    assertEquals(await as(BIRCH, "select boat_id from voyages"), [2]);
    assertEquals(await as(BIRCH, "select id from logs"), [2]);
    // The setting is now an empty string on this connection.
    for (const table of ["ports", "boats", "logs"]) {
      assertEquals((await owner.query(`select 1 from ${table}`)).rows, []);
    }
  });

  test("refuses a row that belongs or refers to another tenant", async () => {
    const refused = (text: string, reason: string) =>
      assertRejects(() => as(BIRCH, text), Error, reason);
    await refused(`insert into boats (id, port_id) values (3, '${ALDER}')`, "row-level security");
    await refused("insert into voyages values (1, 2)", "row-level security");
    await refused("insert into voyages values (2, 2, 1)", "row-level security");
    await refused("update boats set skipper_id = 1", "foreign key");
    assertEquals(
      await as(BIRCH, "insert into voyages values (2, 2, 2), (2, 3, null) returning number"),
      [2, 3],
    );
    assertEquals(await as(BIRCH, "insert into logs values (3, 2, 1, 2) returning id"), [3]);
  });

  test("clears the reference but not the tenant when a parent is deleted", async () => {
    await as(ALDER, "delete from skippers");
    assertEquals(await as(ALDER, "select skipper_id from boats"), [null]);
  });

  test("lets a migration change every tenant's rows, and the pool none afterwards", async () => {
    await bench.write({ "1_backfill.sql": "update boats set crew = 9" });
    await migrateDeploy({ ...bench.options, queryFn: owner });
    assertEquals(await bench.values("select crew from boats"), [9, 9]);
    assertEquals((await owner.query("select 1 from boats")).rows, []);
  });

  test("is lifted when the option is turned off, but only with consent", async () => {
    const options = { queryFn: owner, currentSnapshot: snapshotOf(harbour) };
    const { losses } = await assertRejects(() => push(options), DataLossError, "rowLevelSecurity");
    const allowDataLoss = losses.map(({ target }) => target);
    assertEquals(
      allowDataLoss,
      ["boats", "logs", "ports", "skippers", "voyages"].map((table) => `${table}:tenancy`),
    );
    assertEquals((await owner.query("select 1 from boats")).rows, []);

    const { sql } = await push({ ...options, allowDataLoss });
    assertEquals(sql.includes("this turns off the row-level security of boats."), true);
    assertEquals((await owner.query("select 1 from boats")).rows.length, 2);
  });
});

describe("the triggers of live tables", () => {
  const bench = useWorkbench();

  /** The notifications that `statements` cause. A marker shows that all of them have arrived. */
  async function heard(statements: string): Promise<string[]> {
    const payloads: string[] = [];
    const unlisten = await bench.pool.listen("weft_live", (payload) => void payloads.push(payload));
    await bench.pool.script(statements);
    await bench.pool.script("notify weft_live, 'end'");
    await until(() => payloads.includes("end"));
    await unlisten();
    return payloads.slice(0, -1).map((payload) => JSON.stringify(JSON.parse(payload))).sort();
  }
  const event = (table: string, tenant: string | null) => JSON.stringify({ table, tenant });

  beforeEach(async () => {
    await push({ queryFn: bench.pool, currentSnapshot: snapshotOf(harbour) });
    await bench.pool.script(SEED);
  });

  it("send one notification per statement and tenant, with no row data", async () => {
    const many = `insert into boats (id, port_id, name)
      select n, '${ALDER}', repeat('x', 30000) from generate_series(10, 60) n`;
    assertEquals(await heard(many), [event("boats", ALDER)]);
    assertEquals(await heard("delete from boats where id >= 10"), [event("boats", ALDER)]);
    assertEquals(await heard("update ports set name = 'B' where name = 'Birch'"), [
      event("ports", BIRCH),
    ]);
  });

  it("tell both tenants of a row that moves", async () => {
    const move = `update boats set port_id = '${BIRCH}', skipper_id = null where id = 1`;
    assertEquals(await heard(move), [event("boats", ALDER), event("boats", BIRCH)]);
  });

  it("name no tenant for a shared table or a truncation", async () => {
    for (
      const statement of [
        "insert into tides values (1), (2)",
        "update tides set height = 3",
        "delete from tides",
      ]
    ) {
      assertEquals(await heard(statement), [event("tides", null)]);
    }
    assertEquals(await heard("truncate boats cascade"), [event("boats", null)]);
  });

  it("stop naming the tenant only with consent", async () => {
    const { version, enums, tables } = snapshotOf(harbour);
    const shared = tables.map((table) =>
      table.name === "boats" ? { ...table, live: { tenant: null } } : table
    );
    await assertRejects(
      () => push({ queryFn: bench.pool, currentSnapshot: { version, enums, tables: shared } }),
      DataLossError,
      "tells every tenant of each change to boats",
    );
  });

  it("stay silent when no row changes, and on tables that are not live", async () => {
    assertEquals(
      await heard("update boats set crew = 1 where false; delete from tides; delete from logs"),
      [],
    );
    const triggers =
      "select count(*) from pg_trigger where tgrelid = 'logs'::regclass and not tgisinternal";
    assertEquals(await bench.values(triggers), [0]);
  });
});
