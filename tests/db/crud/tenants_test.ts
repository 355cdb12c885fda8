import { after, describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { dataOf, fieldsOf, json, statusOf } from "../../fetch/api/http.ts";
import { startApp } from "./app.ts";
import { addHomes, ALDER, BIRCH, contract, implement, tables } from "./chores.ts";

const app = await startApp(tables, contract, implement);
await addHomes(app.db);
const [alder, birch] = [app.as({ tenantId: ALDER }), app.as({ tenantId: BIRCH })];
const room = await dataOf(alder.rooms.create({ name: "Hall" }));
const chore = await dataOf(alder.chores.create({ note: "Sweep", roomId: room.id }));
const step = await dataOf(alder.steps.create({ choreId: chore.id }));
const own = await dataOf(birch.chores.create({ note: "Dust" }));

describe("tenants", () => {
  after(() => app.close());

  it("own what they create, and list nothing else", async () => {
    assertEquals([chore.homeId, own.homeId], [ALDER, BIRCH]);
    assertEquals((await dataOf(birch.chores.list())).items, [own]);
    assertEquals((await dataOf(birch.chores.list({ homeId: ALDER }))).total, 0);
    assertEquals((await dataOf(birch.steps.list())).total, 0);
    assertEquals((await dataOf(birch.homes.list())).items, [{ id: BIRCH, name: "Birch" }]);
  });

  it("get a 404 for each other's rows, on every operation", async () => {
    const calls = [
      birch.chores.get(chore.id),
      birch.chores.update(chore.id, { note: "Mine" }),
      birch.chores.delete(chore.id),
      birch.chores.census(chore.id),
      birch.steps.delete(step.id),
      birch.homes.update(ALDER, { name: "Mine" }),
    ];
    assertEquals(await Promise.all(calls.map(statusOf)), calls.map(() => 404));
    assertEquals(await dataOf(alder.chores.get(chore.id)), chore);
  });

  it("cannot write the tenant column", async () => {
    const headers = { "x-tenant": BIRCH };
    assertEquals(
      await fieldsOf(app.fetch("/chores", json("POST", { note: "", homeId: ALDER }, headers))),
      ["homeId"],
    );
    assertEquals(
      await fieldsOf(app.fetch(`/chores/${own.id}`, json("PATCH", { homeId: ALDER }, headers))),
      ["homeId"],
    );
  });

  it("cannot refer to each other's rows, and cannot tell them from missing ones", async () => {
    const attempts = (roomId: number, choreId: number) =>
      [
        birch.chores.create({ note: "", roomId }),
        birch.chores.update(own.id, { roomId }),
        birch.steps.create({ choreId }),
      ]
        .map(async (call) => (await call).error?.body as { status: number });
    const others = await Promise.all(attempts(room.id, chore.id));
    assertEquals(others.map(({ status }) => status), [409, 409, 409]);
    assertEquals(others, await Promise.all(attempts(999, 999)));
  });

  it("give actions a database that is scoped to them", async () => {
    assertEquals(await dataOf(birch.chores.census(own.id)), 1);
  });

  it("are required for their tables, but not for a shared one", async () => {
    for (const api of [app.as(), app.as({ tenantId: "banana" })]) {
      const calls = [
        api.chores.list(),
        api.chores.get(chore.id),
        api.chores.create({ note: "" }),
        api.steps.list(),
        api.homes.list(),
      ];
      assertEquals(await Promise.all(calls.map(statusOf)), calls.map(() => 403));
    }
    assertEquals((await dataOf(app.as().tips.list())).total, 0);
    assertEquals(app.errors, []);
  });
});
