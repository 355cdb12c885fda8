import { after, before, describe, it } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { createDb } from "@weft/db";
import { sql } from "@weft/db/sql";
import { dataOf, fieldsOf, json, problemOf, statusOf } from "../../fetch/api/http.ts";
import { createDatabase } from "../../support/postgres.ts";
import { until } from "../../support/until.ts";
import { startApp } from "./app.ts";
import { callerOf, headersOf } from "./caller.ts";
import { addHomes, ALDER, BIRCH, contract, implement, tables } from "./chores.ts";

async function start(rowLevelSecurity: boolean) {
  const app = await startApp(tables, contract, implement, { rowLevelSecurity });
  await addHomes(app.db);
  const [alder, birch] = [app.as({ tenantId: ALDER }), app.as({ tenantId: BIRCH })];
  const room = await dataOf(alder.rooms.create({ name: "Hall" }));
  const chore = await dataOf(alder.chores.create({ note: "Sweep", roomId: room.id }));
  const step = await dataOf(alder.steps.create({ choreId: chore.id }));
  const own = await dataOf(birch.chores.create({ note: "Dust" }));
  return { app, alder, birch, room, chore, step, own };
}

for (const rowLevelSecurity of [false, true]) {
  describe(rowLevelSecurity ? "tenants under row-level security" : "tenants", () => {
    let world: Awaited<ReturnType<typeof start>>;
    before(async () => void (world = await start(rowLevelSecurity)));
    after(() => world.app.close());

    it("own what they create, and list nothing else", async () => {
      const { birch, chore, own } = world;
      assertEquals([chore.homeId, own.homeId], [ALDER, BIRCH]);
      assertEquals((await dataOf(birch.chores.list())).items, [own]);
      assertEquals((await dataOf(birch.chores.list({ homeId: ALDER }))).total, 0);
      assertEquals((await dataOf(birch.steps.list())).total, 0);
      assertEquals((await dataOf(birch.homes.list())).items, [{ id: BIRCH, name: "Birch" }]);
    });

    it("get a 404 for each other's rows, on every operation", async () => {
      const { alder, birch, chore, step } = world;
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
      const { app, own } = world;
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
      const { birch, room, chore, own } = world;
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
      const { birch, own } = world;
      assertEquals(await dataOf(birch.chores.census(own.id)), 1);
    });

    it("include and filter through their own rows only", async () => {
      const { alder, birch, room, chore } = world;
      const query = { include: { room: true }, where: { room: { name: "Hall" } } } as const;
      assertEquals((await dataOf(alder.chores.list(query))).items, [{ ...chore, room }]);
      assertEquals((await dataOf(birch.chores.list(query))).total, 0);
    });

    it("change and delete their own rows, and hear of no one else's", async () => {
      const { app, alder, birch } = world;
      const heard = { alder: [] as string[], birch: [] as string[] };
      const watch = (api: typeof alder, names: string[]) =>
        api.tips.list().source!.watch(["homes", "rooms", "tips"], (some) => names.push(...some));
      const stops = [watch(alder, heard.alder), watch(birch, heard.birch)];
      try {
        await until(() => heard.alder.length === 3 && heard.birch.length === 3);
        heard.alder.length = heard.birch.length = 0;
        const { id } = await dataOf(alder.rooms.create({ name: "Loft" }));
        assertEquals((await dataOf(alder.rooms.update(id, { name: "Attic" }))).name, "Attic");
        await dataOf(alder.rooms.delete(id));
        await dataOf(alder.homes.update(ALDER, { name: "Alder" }));
        // A write to the shared table reaches both, after all earlier ones.
        await app.db.query(sql`truncate tips`);
        await until(() => heard.alder.includes("tips") && heard.birch.includes("tips"));
        assertEquals([...new Set(heard.alder)].sort(), ["homes", "rooms", "tips"]);
        assertEquals(heard.birch, ["tips"]);
      } finally {
        for (const stop of stops) stop();
      }
    });

    it("are required for their tables, but not for a shared one", async () => {
      const { app, chore } = world;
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
}

describe("a role that row-level security does not bind", () => {
  it("is the server's fault, which onError hears of", async () => {
    const database = await createDatabase();
    const db = createDb({ url: database.url, tables, rowLevelSecurity: true });
    try {
      const errors: unknown[] = [];
      const handler = implement(db, {
        context: callerOf,
        onError: (error) => void errors.push(error),
      });
      const headers = headersOf({ tenantId: ALDER });
      await problemOf(handler(new Request("http://app.test/rooms", { headers })), 500);
      assertStringIncludes(String(errors), "must not be a superuser");
    } finally {
      await db.close();
      await database.drop();
    }
  });
});
