// Two server processes on one database, each with a client that shows the number of chores.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { after, before, describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { createDb } from "@weft/db";
import { sql } from "@weft/db/sql";
import { createClient, type LiveStatus } from "@weft/fetch";
import { collect, dataOf, problemOf } from "../../fetch/api/http.ts";
import { freePort } from "../../support/network.ts";
import { startPgBouncer } from "../../support/pgbouncer.ts";
import { program } from "../../support/programs.ts";
import { startProxy } from "../../support/proxy.ts";
import { until } from "../../support/until.ts";
import { startApp } from "./app.ts";
import { callerOf } from "./caller.ts";
import { addHomes, ALDER, contract, implement, tables } from "./chores.ts";

const app = await startApp(tables, contract, implement);
await addHomes(app.db);
const headers = { "x-tenant": ALDER };
const addByHand = () =>
  app.db.query(sql`insert into chores (home_id, note) values (${ALDER}, 'By hand')`);

async function startProcess(port: number): Promise<ChildProcess> {
  const script = fileURLToPath(new URL("chores_server.ts", import.meta.url));
  const run = process.versions.deno ? ["run", "-A", "--quiet"] : [];
  const child = spawn(process.execPath, [...run, script, app.databaseUrl, String(port)], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  await Promise.race([
    once(child.stdout!, "data"),
    once(child, "exit").then(([code]) =>
      assert(code === null || code === 0, `The server ended with ${code}`)
    ),
  ]);
  return child;
}

async function startSite() {
  const port = await freePort();
  const child = await startProcess(port);
  const api = createClient(contract, { baseURL: `http://127.0.0.1:${port}`, headers });
  const list = api.chores.list();
  const view = { total: -1, status: "connecting" as LiveStatus, reading: Promise.resolve() };
  const read = async () => void (view.total = (await list).data?.total ?? view.total);
  const stop = list.source!.watch(
    ["chores"],
    () => view.reading = view.reading.then(read),
    (status) => view.status = status,
  );
  return { port, child, api, view, stop };
}

describe("live queries", () => {
  after(() => app.close());

  describe("across two server processes", () => {
    let sites: Awaited<ReturnType<typeof startSite>>[] = [];
    const allShow = (total: number) =>
      until(() => sites.every(({ view }) => view.total === total), 30_000);

    before(async () => {
      sites = await Promise.all([startSite(), startSite()]);
      await allShow(0);
    });
    after(async () => {
      for (const { stop, view, child } of sites) {
        stop();
        await view.reading;
        if (child.exitCode === null && child.kill("SIGKILL")) await once(child, "exit");
      }
    });

    it("show a write through either one, and one made with raw SQL", async () => {
      await dataOf(sites[0]!.api.chores.create({ note: "Through the first" }));
      await allShow(1);
      await dataOf(sites[1]!.api.chores.create({ note: "Through the second" }));
      await allShow(2);
      await addByHand();
      await allShow(3);
    });

    it("show a write that went unheard because the listeners' backends were killed", async () => {
      const { rowCount } = await app.db.transaction(async (tx) => {
        // With triggers off nothing is notified, so only the refresh after reconnecting can show it.
        await tx.query(sql`set local session_replication_role = replica`);
        return await tx.query(sql`insert into chores (home_id, note) values (${ALDER}, 'Unheard')`);
      });
      assertEquals(rowCount, 1);
      const killed = await app.db.query(sql`
        select pg_terminate_backend(pid) from pg_stat_activity
        where datname = current_database() and query ilike 'listen%'`);
      assertEquals(killed.rowCount, 2);
      await allShow(4);
      await addByHand();
      await allShow(5);
    });

    it("show what was written while a server was down, once it is back", async () => {
      const site = sites[0]!;
      site.child.kill("SIGKILL");
      await once(site.child, "exit");
      await until(() => site.view.status === "reconnecting");
      await addByHand();
      site.child = await startProcess(site.port);
      await allShow(6);
      await dataOf(sites[1]!.api.chores.create({ note: "After the restart" }));
      await allShow(7);
    });

    it("let a server with clients stop by itself once its handler is closed", async () => {
      const { child } = sites[1]!;
      child.stdin!.end();
      assertEquals(await once(child, "exit"), [0, null]);
    });
  });

  const watch = (handler: (request: Request) => Promise<Response>) =>
    handler(new Request("http://app.test/_live?entities=chores", { headers }));

  it("refresh after the listener's socket dies without closing", async () => {
    const proxy = await startProxy(app.databaseUrl);
    const db = createDb({
      url: proxy.url,
      tables,
      pool: { healthCheckInterval: 50, healthCheckTimeout: 1500 },
    });
    const handler = implement(db, { context: callerOf, onError() {} });
    try {
      const stream = collect(await watch(handler));
      await until(() => stream.text.includes("ready"));
      proxy.silence();
      await addByHand();
      await until(() => stream.text.includes("change"));
    } finally {
      await handler.close();
      await proxy.close();
      await db.close();
    }
  });

  it("say that they need directUrl behind a pooler, and work with it", {
    skip: program("pgbouncer").skip,
  }, async () => {
    const pooler = await startPgBouncer(app.databaseUrl);
    const pooled = createDb({ url: pooler.url, tables, pool: { healthCheckTimeout: 1500 } });
    const direct = createDb({ url: pooler.url, directUrl: app.databaseUrl, tables });
    const errors: unknown[] = [];
    const options = { context: callerOf, onError: (error: unknown) => void errors.push(error) };
    const handler = implement(direct, options);
    try {
      await problemOf(watch(implement(pooled, options)), 503);
      assertStringIncludes((errors[0] as Error).message, `"directUrl"`);
      const stream = collect(await watch(handler));
      await direct.withTenant(ALDER).chores.create({ data: { note: "Pooled" } });
      await until(() => stream.text.includes("change"));
    } finally {
      await handler.close();
      await Promise.all([pooled.close(), direct.close()]);
      await pooler.remove();
    }
  });
});
