import { beforeEach, describe, it } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { createDb, d } from "@weft/db";
import type { DbPlugin } from "@weft/db/plugin";
import { useDatabase } from "./blog.ts";

describe("plugins", () => {
  const items = d.table("items", {
    id: d.integer().primaryKey(),
    name: d.text(),
    stamp: d.text().nullable(),
  });
  const audit = d.table("audit", { entry: d.text() });
  const calls: unknown[][] = [];
  const recorder: DbPlugin = {
    name: "recorder",
    hooks: {
      beforeCreate: (table, data) => calls.push(["beforeCreate", table, { ...data }]),
      afterCreate: (table, row) => calls.push(["afterCreate", table, row]),
      beforeUpdate: (table, where, data) => calls.push(["beforeUpdate", table, where, { ...data }]),
      afterUpdate: (table, row) => calls.push(["afterUpdate", table, row]),
      beforeDelete: (table, where) => calls.push(["beforeDelete", table, where]),
      afterDelete: (table, row) => calls.push(["afterDelete", table, row]),
    },
  };
  const stamper: DbPlugin = {
    name: "stamper",
    hooks: {
      async beforeCreate(_table, data) {
        await Promise.resolve();
        if (data.name === "bad") throw new RangeError("refused");
        data.stamp = "made";
      },
      beforeUpdate: (_table, _where, data) => data.stamp = "changed",
      afterCreate: (table, row, { db, inTransaction }) =>
        db.audit.create({ data: { entry: `${table} ${row.id} ${inTransaction}` } }),
    },
  };
  const tables = { items: d.entry(items), audit: d.entry(audit) };
  const t = useDatabase(tables, { plugins: [recorder, stamper], pool: { max: 1 } });
  beforeEach(async () => {
    await t.reset();
    calls.length = 0;
  });
  const [a, b] = [{ id: 1, name: "a" }, { id: 2, name: "b" }];
  const names = () => calls.splice(0).map(([name]) => name);

  it("runs hooks around each write, with whole rows whatever is selected", async () => {
    const [where, select] = [{ id: 1 }, { id: true } as const];
    assertEquals(await t.db.items.create({ data: a, select }), where);
    assertEquals(await t.db.items.update({ where, data: { name: "z" }, select }), where);
    assertEquals(await t.db.items.delete({ where, select }), where);
    const changed = { id: 1, name: "z", stamp: "changed" };
    assertEquals(calls, [
      ["beforeCreate", "items", a],
      ["afterCreate", "items", { ...a, stamp: "made" }],
      ["beforeUpdate", "items", where, { name: "z" }],
      ["afterUpdate", "items", changed],
      ["beforeDelete", "items", where],
      ["afterDelete", "items", changed],
    ]);
    assertEquals(a, { id: 1, name: "a" });
  });

  it("runs them for each row of a bulk write", async () => {
    const data = Array.from({ length: 300 }, (_, id) => ({ id, name: "x" }));
    const times = (name: string) => data.map(() => name);
    assertEquals(await t.db.items.createMany({ data }), { count: 300 });
    assertEquals(names(), [...times("beforeCreate"), ...times("afterCreate")]);
    await t.db.items.updateMany({ where: {}, data: { name: "y" } });
    assertEquals(names(), ["beforeUpdate", ...times("afterUpdate")]);
    await t.db.items.deleteMany({ where: {} });
    assertEquals(names(), ["beforeDelete", ...times("afterDelete")]);
  });

  it("tells what an upsert did to each row", async () => {
    const upsert = () => t.db.items.upsert({ where: { id: 1 }, create: a, update: {} });
    assertEquals(await upsert(), { ...a, stamp: "made" });
    assertEquals(names(), ["beforeCreate", "beforeUpdate", "afterCreate"]);
    assertEquals(await upsert(), { ...a, stamp: "changed" });
    assertEquals(names(), ["beforeCreate", "beforeUpdate", "afterUpdate"]);
    await t.db.items.upsertMany({ data: [{ ...a, name: "z" }, b] });
    assertEquals(names().slice(-2), ["afterUpdate", "afterCreate"]);
    assertEquals(await t.db.items.findOne({ where: { id: 1 } }), {
      id: 1,
      name: "z",
      stamp: "changed",
    });
  });

  it("writes nothing when a before hook throws", async () => {
    const data = [a, { id: 2, name: "bad" }];
    await assertRejects(() => t.db.items.createMany({ data }), RangeError, "refused");
    assertEquals(await t.db.items.count(), 0);
  });

  it("gives hooks the transaction, so that their writes share its fate", async () => {
    await t.db.transaction((tx) => tx.items.create({ data: a }));
    await assertRejects(() =>
      t.db.transaction(async (tx) => {
        await tx.items.create({ data: b });
        throw new Error("undo");
      })
    );
    assertEquals(await t.db.audit.findMany(), [{ entry: "items 1 true" }]);
  });

  it("refuses a hook that would never run", () => {
    const use = (plugin: object) => () =>
      createDb({ url: t.url, tables, plugins: [{ name: "p", ...plugin }] });
    assertThrows(use({ hooks: { beforeInsert() {} } }), TypeError, 'received "beforeInsert"');
    assertThrows(use({ afterCreate() {} }), TypeError, 'inside "hooks"');
  });
});
