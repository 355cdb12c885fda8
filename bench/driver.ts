// The wire driver against postgres.js and pg, and on Bun against Bun.sql too.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as delay } from "node:timers/promises";
import pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import postgres from "postgres";
import { createPool } from "../db/postgres/mod.ts";
import { sql } from "../db/sql/mod.ts";
import { startPostgres } from "../tests/support/postgres_server.ts";
import { program } from "../tests/support/programs.ts";
import { median, Suite } from "./harness.ts";

const ROWS = 10_000;
/** A turn of one operation would mostly pay for collecting the previous contestant's garbage. */
const LONG_TURN_MS = 200;
const COLUMNS = ["id", "key", "title", "price", "score", "done", "created_at", "tags"];

// deno-lint-ignore no-explicit-any
const bun = (globalThis as any).Bun;
const suite = new Suite(
  bun ? "driver_bun" : "driver",
  "Each driver has a pool of 4 on a Postgres 18 on loopback, with prepared statements. The wide " +
    "rows have int4, uuid, text, numeric, float8, bool, timestamptz and jsonb. COPY starts from " +
    "JavaScript values, which the peers must first format as text. pgbench is a C client, and " +
    "shows what the server allows.",
);
const server = await startPostgres({ autovacuum: "off" });
const weft = createPool(server.url, { max: 4 });
const postgresJs = postgres(server.url, { max: 4 });
const nodePg = new pg.Pool({ connectionString: server.url, max: 4 });
const bunSql = bun && new bun.SQL(server.url, { max: 4 });

function targets(atLeast: number, againstBun = true) {
  if (!bun) return [{ peer: ["postgres.js", "pg"], atLeast }];
  return againstBun ? [{ peer: "Bun.sql", atLeast: 0.9 }] : [];
}

function plain(rows: unknown): unknown {
  return JSON.parse(JSON.stringify([...rows as unknown[]]));
}

/** The server shares the machine's cores, so elapsed time hides much of a driver's own cost. */
async function clientCost(
  contestants: Record<string, () => unknown>,
  count: number,
): Promise<void> {
  const workload = "the client's CPU time for each of those selects in flight";
  if (!suite.selects(workload)) return;
  const samples = Object.keys(contestants).map(() => [] as number[]);
  for (let round = 0; round < 7; round++) {
    for (const [index, run] of Object.values(contestants).entries()) {
      const before = process.cpuUsage();
      await run();
      const { user, system } = process.cpuUsage(before);
      samples[index].push((user + system) / count);
    }
  }
  const values = Object.keys(contestants).map((name, index) => [name, median(samples[index])]);
  suite.record({ workload, unit: "µs", values: Object.fromEntries(values) });
}

async function selects(): Promise<void> {
  const text = "select aid, bid, abalance from pgbench_accounts where aid = $1";
  const byKey: Record<string, (id: number) => PromiseLike<unknown>> = {
    Weft: (id) =>
      weft.query(sql`select aid, bid, abalance from pgbench_accounts where aid = ${id}`),
    "postgres.js": (id) =>
      postgresJs`select aid, bid, abalance from pgbench_accounts where aid = ${id}`,
    pg: (id) => nodePg.query({ name: "by_key", text, values: [id] }),
    ...bun && {
      "Bun.sql": (id: number) =>
        bunSql`select aid, bid, abalance from pgbench_accounts where aid = ${id}`,
    },
  };
  const each = (make: (select: (id: number) => PromiseLike<unknown>) => () => unknown) =>
    Object.fromEntries(Object.entries(byKey).map(([name, select]) => [name, make(select)]));
  const outcome = (result: unknown) => plain((result as { rows?: unknown }).rows ?? result);

  await suite.compare({
    workload: "select by primary key, one at a time",
    targets: targets(1.1),
    contestants: each((select) => {
      let count = 0;
      return () => select(1 + count++ * 7919 % 100_000);
    }),
    outcome,
    rounds: 31,
  });
  const concurrent = each((select) => async () => {
    const results = await Promise.all(Array.from({ length: 64 }, async (_, worker) => {
      let last;
      for (let index = 0; index < 32; index++) last = await select(1 + worker * 1500 + index * 43);
      return last;
    }));
    return results.at(-1);
  });
  await suite.compare({
    workload: "2,048 selects by primary key, 64 in flight on 4 connections",
    targets: targets(1.3),
    contestants: concurrent,
    outcome,
    turnMs: LONG_TURN_MS,
  });
  await clientCost(concurrent, 2048);
  await suite.compare({
    workload: "10,000 rows of 8 mixed columns",
    targets: targets(1.3),
    contestants: {
      Weft: () => weft.query(sql`select * from items`),
      "postgres.js": () => postgresJs`select * from items`,
      pg: () => nodePg.query({ name: "all", text: "select * from items" }),
      ...bun && { "Bun.sql": () => bunSql`select * from items` },
    },
    outcome,
    turnMs: LONG_TURN_MS,
  });
}

async function copies(): Promise<void> {
  const { rows } = await weft.query<unknown[]>("select * from items", [], { rowMode: "array" });
  const escape = (text: string) =>
    text.replace(/[\\\t\n\r]/g, (char) => JSON.stringify(char).slice(1, -1));
  function* lines() {
    let chunk = "";
    for (const [id, key, title, price, score, done, at, tags] of rows) {
      chunk += `${id}\t${key}\t${escape(title as string)}\t${price}\t${score}\t${done}\t` +
        `${(at as Date).toISOString()}\t${escape(JSON.stringify(tags))}\n`;
      if (chunk.length < 32_768) continue;
      yield chunk;
      chunk = "";
    }
    yield chunk;
  }
  await suite.compare({
    workload: "COPY of 10,000 rows",
    targets: targets(1.2, false),
    contestants: {
      Weft: () => weft.copyRows("copies", COLUMNS, rows),
      "postgres.js": async () =>
        await pipeline(Readable.from(lines()), await postgresJs`copy copies from stdin`.writable()),
      async pg() {
        const client = await nodePg.connect();
        await pipeline(Readable.from(lines()), client.query(copyFrom("copy copies from stdin")));
        client.release();
      },
    },
    reset: () => weft.query("truncate copies"),
    outcome: async () =>
      (await weft.query("select md5(string_agg(c::text, '' order by id)) from copies c")).rows,
  });
}

function serverLimit(): void {
  const debian = program("debian-postgres");
  if (debian.skip || !suite.selects("pgbench -S")) return;
  for (const [clients, workload] of [[1, "one at a time"], [4, "on 4 connections"]]) {
    const flags = ["-S", "-n", "-M", "prepared", "-T", "2", "-c", `${clients}`, server.url];
    const report = execFileSync(join(debian.path, "pgbench"), flags, { encoding: "utf8" });
    const perSelect = 1e6 / Number(/tps = ([\d.]+)/.exec(report)![1]);
    suite.record({
      workload: `pgbench -S, ${workload}`,
      unit: "µs",
      values: { pgbench: perSelect },
    });
  }
}

async function largeValues(): Promise<void> {
  if (!suite.selects("a text value there and back")) return;
  for (const megabytes of [5, 50]) {
    const value = "x".repeat(megabytes * 1e6);
    const samples = [];
    for (let round = 0; round < 3; round++) {
      const start = performance.now();
      await weft.query(sql`select ${value}::text`);
      samples.push((performance.now() - start) / megabytes);
    }
    const workload = `a text value there and back, ${megabytes} MB`;
    suite.record({ workload, unit: "ms per MB", values: { Weft: median(samples) } });
  }
}

async function streaming(): Promise<void> {
  const workload = "peak heap while streaming 5 million rows to a slow consumer";
  if (!suite.selects(workload)) return;
  let peak = 0;
  const rows = weft.stream<{ n: number }>(
    "select n, 'row number ' || n as label from (select generate_series(1, 5000000) n) series",
  );
  for await (const { n } of rows) {
    if (n % 50_000 !== 0) continue;
    await delay(20);
    peak = Math.max(peak, process.memoryUsage().heapUsed);
  }
  suite.record({ workload, unit: "MB", values: { Weft: peak / 1e6 }, atMost: 100 });
}

try {
  await weft.script(`
    create table pgbench_branches as select 1 as bid;
    create table pgbench_accounts (aid int primary key, bid int, abalance int, filler char(84));
    insert into pgbench_accounts select n, 1, n % 1000, '' from generate_series(1, 100000) n;
    create table items as select n as id, gen_random_uuid() as key, 'The title of item ' || n as title,
      (n / 7.0)::numeric(10, 2) as price, n / 3.0::float8 as score, n % 2 = 0 as done,
      timestamptz '2030-01-01Z' + n * interval '61.001 s' as created_at,
      jsonb_build_object('rank', n, 'tags', array['a', 'b']) as tags
      from generate_series(1, ${ROWS}) n;
    create table copies (like items)`);
  await weft.query("vacuum analyze");
  // First, while the heap holds no garbage of the other workloads.
  await streaming();
  await selects();
  await copies();
  serverLimit();
  await largeValues();
  suite.finish();
} finally {
  await Promise.all([weft.close(), postgresJs.end(), nodePg.end(), bunSql?.close()]);
  await server.remove();
}
