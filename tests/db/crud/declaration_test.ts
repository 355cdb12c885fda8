import { describe, it } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { createDb } from "@weft/db";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createClient } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";

const owners = d.table("owners", { id: d.serial().primaryKey() });
const boats = d.table("boats", {
  id: d.serial().primaryKey(),
  ownerId: d.integer(),
  rig: d.jsonb(),
});
const owner = d.ref.one(() => owners, "ownerId");
// No test here sends a query, and a pool connects on first use.
const db = createDb({
  url: "postgres://127.0.0.1/unused",
  tables: { owners: d.entry(owners), boats: d.entry(boats) },
});

describe("entity", () => {
  it("needs a visible primary key of one column", () => {
    const keyed = (columns: Parameters<typeof d.table>[1]) => () => entity(d.table("t", columns));
    assertThrows(keyed({ a: d.text() }), TypeError, "must be one column");
    assertThrows(
      keyed({ a: d.text().primaryKey(), b: d.text().primaryKey() }),
      TypeError,
      "received 2",
    );
    assertThrows(keyed({ a: d.text().primaryKey().hidden() }), TypeError, "must not be hidden");
    assertEquals(
      keyed({ org: d.tenant(owners).primaryKey(), slug: d.text().primaryKey() })().idField,
      "slug",
    );
  });

  it("refuses options that it would otherwise ignore", () => {
    const declare = (options: object) => () => entity(boats, options);
    assertThrows(declare({ access: {} }), TypeError, `received "access"`);
    assertThrows(declare({ columns: { id: () => {} } }), TypeError, `received "id"`);
    assertThrows(declare({ actions: { list: {} } }), TypeError, `received "list"`);
    assertThrows(declare({ actions: { sell: { body: {} } } }), TypeError, `received "body"`);
    assertThrows(declare({ include: { owner: true } }), TypeError, "must come from d.ref");
  });

  it("requires a jsonb column that has no default", async () => {
    const { issues } = await entity(boats).schemas.create["~standard"].validate({ ownerId: 1 });
    assertEquals(issues?.map(({ path }) => path), [["rig"]]);
  });

  it("can include only a table that has one entity, or a named one", () => {
    const including = entity(boats, { include: { owner } });
    assertThrows(() => createClient({ including }), TypeError, "needs an entity in the contract");
    const twins = { owners: entity(owners), admins: entity(owners) };
    assertThrows(
      () => createClient({ including, ...twins }),
      TypeError,
      "has the entities owners, admins",
    );
    const named = entity(boats, { include: { owner: { relation: owner, entity: "admins" } } });
    const { entity: described } = createClient({ named, ...twins }).named.list({
      include: { owner: true },
    });
    assertEquals(described!.includes, ["admins"]);
  });
});

describe("mounting crud", () => {
  const contract = { boats: entity(boats, { actions: { sell: {} } }) };
  const mount = (options: object) => () =>
    createHandler(contract, { boats: crud(db.boats, options) });

  it("refuses options that it would otherwise ignore", () => {
    assertThrows(mount({ acess: {} }), TypeError, `received "acess"`);
    assertThrows(mount({ access: { read: true } }), TypeError, `received "read"`);
    assertThrows(
      mount({ access: { list: "true" } }),
      TypeError,
      "access.list must be a boolean or function",
    );
    assertThrows(mount({ scope: { ownerId: 1 } }), TypeError, "scope must be a function");
    assertThrows(mount({ before: { delete() {} } }), TypeError, `received "delete"`);
    assertThrows(mount({ access: { sell: true } }), TypeError, "actions.sell is needed");
  });

  it("refuses another table, a scoped client, and a relation that the database lacks", () => {
    assertThrows(
      () => createHandler(contract, { boats: crud(db.owners, {}) as never }),
      TypeError,
      "own table",
    );
    assertThrows(() => crud(db.unscoped().boats, {}), TypeError, "takes db.boats itself");
    const related = { boats: entity(boats, { include: { owner } }), owners: entity(owners) };
    const implement = () =>
      createHandler(related, { boats: crud(db.boats, {}), owners: crud(db.owners, {}) });
    assertThrows(implement, TypeError, "d.entry must have that relation");
  });
});
