import { after, afterEach, describe, it } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { createDb } from "@weft/db";
import { sql } from "@weft/db/sql";
import type { Handler, HandlerOptions } from "@weft/fetch/server";
import { collect, dataOf, fieldsOf, problemOf } from "../../fetch/api/http.ts";
import { freePort } from "../../support/network.ts";
import { until } from "../../support/until.ts";
import { startApp } from "./app.ts";
import { type Caller, callerOf, headersOf } from "./caller.ts";
import { addHomes, ALDER, barred, BIRCH, contract, implement, tables } from "./chores.ts";

const app = await startApp(tables, contract, implement);
const { db } = app;
await addHomes(db);
const [alder, birch] = [db.withTenant(ALDER), db.withTenant(BIRCH)];

const handlers: Handler[] = [];

function create(options: HandlerOptions<Caller> = {}, database = db): Handler {
  handlers.push(implement(database, { context: callerOf, live: { coalesceMs: 1 }, ...options }));
  return handlers.at(-1)!;
}

function request(
  handler: Handler,
  entities: string,
  caller: Partial<Caller> = { tenantId: ALDER },
) {
  return handler(
    new Request(`http://app.test/_live?entities=${entities}`, { headers: headersOf(caller) }),
  );
}

async function watch(...args: Parameters<typeof request>) {
  const stream = collect(await request(...args));
  await until(() => stream.text.includes("event: ready"));
  const changes = () =>
    [...stream.text.matchAll(/event: change\ndata: (.*)\n\n/g)].map(([, data]) =>
      JSON.parse(data!)
    );
  return {
    stream,
    changes,
    /** What was heard before a write to the shared table, which arrives after all earlier ones. */
    async settled(): Promise<string[]> {
      await db.tips.create({ data: { text: "" } });
      await until(() => changes().flat().includes("tips"));
      return [...new Set<string>(changes().flat())].filter((name) => name !== "tips");
    },
  };
}

async function listeners(): Promise<number> {
  const { rowCount } = await db.query(sql`
    select from pg_stat_activity where datname = current_database() and query ilike 'listen%'`);
  return rowCount;
}

describe("the live stream", () => {
  after(() => app.close());
  afterEach(() => Promise.all(handlers.splice(0).map((handler) => handler.close())).then(() => {}));

  it("is ready first, and then names what changed, with no row data", async () => {
    const { stream, changes } = await watch(create(), "chores,rooms");
    await alder.chores.create({ data: { note: "x".repeat(30_000), pin: "1234" } });
    await until(() => changes().length > 0);
    assertEquals(
      stream.text,
      `event: ready\ndata: ["chores","rooms"]\n\nevent: change\ndata: ["chores"]\n\n`,
    );
  });

  it("tells a tenant nothing of another's writes, or of ones that rolled back", async () => {
    const { settled } = await watch(create(), "homes,rooms,chores,tips", {
      tenantId: ALDER.toUpperCase(),
    });
    await birch.chores.create({ data: { note: "" } });
    await birch.homes.update({ where: { id: BIRCH }, data: { name: "B" } });
    await alder.transaction(async (tx) => {
      await tx.chores.create({ data: { note: "" } });
      throw new Error("undo");
    }).catch(() => {});
    await db.query(sql`select pg_notify('weft_live', 'noise'), pg_notify('weft_live', 'null')`);
    await alder.rooms.create({ data: { name: "" } });
    assertEquals(await settled(), ["rooms"]);
  });

  it("tells every tenant of a truncate", async () => {
    const { settled } = await watch(create(), "chores,tips", { tenantId: BIRCH });
    await db.query(sql`truncate chores, steps`);
    assertEquals(await settled(), ["chores"]);
  });

  it("leaves out what the caller may not list, and refuses if that is all", async () => {
    const handler = create();
    const guest = { tenantId: ALDER, user: "guest" };
    const { stream, settled } = await watch(handler, "rooms,steps,nonesuch,tips", guest);
    await alder.rooms.create({ data: { name: "" } });
    assertEquals(await settled(), []);
    assert(stream.text.startsWith(`event: ready\ndata: ["tips"]`));
    await problemOf(request(handler, "rooms", guest), 403);
    await problemOf(request(handler, "chores", {}), 403);
    assertEquals(await fieldsOf(request(handler, "steps")), ["entities"]);
  });

  it("merges a burst of writes", async () => {
    const handler = create({ live: { coalesceMs: 60_000 } });
    const [{ changes }, witness] = [await watch(handler, "chores"), await watch(create(), "tips")];
    for (let i = 0; i < 20; i++) await alder.chores.create({ data: { note: "" } });
    await witness.settled();
    assertEquals(changes(), [["chores"]]);
  });

  it("holds one merged event for a client that is not reading", async () => {
    const handler = create();
    const response = await request(handler, "chores,rooms");
    const witness = await watch(handler, "tips");
    for (let i = 0; i < 20; i++) await alder.chores.create({ data: { note: "" } });
    await alder.rooms.create({ data: { name: "" } });
    await witness.settled();
    const stream = collect(response);
    await until(() => stream.text.includes("change"));
    assert(stream.text.endsWith(`\n\nevent: change\ndata: ["chores","rooms"]\n\n`));
  });

  it("sends heartbeats, and ends in time for access to be checked again", async () => {
    const handler = create({ heartbeatMs: 10, live: { lifetimeMs: 300 } });
    const caller = { tenantId: ALDER, user: "leaver" };
    const { stream } = await watch(handler, "rooms", caller);
    barred.add("leaver");
    await until(() => stream.ended && handler.openStreams === 0);
    assert(stream.text.endsWith(":\n\n"));
    await problemOf(request(handler, "rooms", caller), 403);
  });

  it("counts towards the limit on streams", async () => {
    const handler = create({ maxStreams: 1 });
    await watch(handler, "chores");
    await problemOf(request(handler, "chores"), 503);
  });

  it("shares one listening connection, which closing the handler gives up", async () => {
    const handler = create();
    const watchers = await Promise.all(
      ["chores", "rooms", "tips,chores"].map((names) => watch(handler, names)),
    );
    // The backend of an earlier test may take a moment to end.
    await until(async () => await listeners() === 1);
    await handler.close();
    await until(async () =>
      watchers.every(({ stream }) => stream.ended) && await listeners() === 0
    );
    await problemOf(request(handler, "chores"), 503);
    assertEquals(await listeners(), 0);
  });

  it("is a 503, which onError hears of, while the database cannot be reached", async () => {
    const away = createDb({ url: `postgres://127.0.0.1:${await freePort()}/none`, tables });
    const errors: unknown[] = [];
    await problemOf(
      request(create({ onError: (error) => void errors.push(error) }, away), "chores"),
      503,
    );
    assert(errors.length > 0);
    await away.close();
  });

  it("lets a list of the ten newest refill as its rows leave", async () => {
    await db.query(sql`truncate chores, steps restart identity`);
    await alder.chores.createMany({ data: Array.from({ length: 12 }, () => ({ note: "" })) });
    const newest = app.as({ tenantId: ALDER }).chores.list({
      open: true,
      orderBy: "id:desc",
      limit: 10,
    });
    let shown = "";
    let reading = Promise.resolve();
    const read = async () => void (shown = (await dataOf(newest)).items.map(({ id }) => id).join());
    const stop = newest.source!.watch(["chores"], () => reading = reading.then(read));
    try {
      await until(() => shown === "12,11,10,9,8,7,6,5,4,3");
      await alder.chores.update({ where: { id: 12 }, data: { open: false } });
      await alder.chores.delete({ where: { id: 7 } });
      await until(() => shown === "11,10,9,8,6,5,4,3,2,1");
    } finally {
      stop();
      await reading;
    }
  });
});
