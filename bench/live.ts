import { setTimeout as delay } from "node:timers/promises";
import { createClient, type ListResponse } from "@weft/fetch";
import { query, QueryClient, type QueryResult } from "@weft/query";
import { effect } from "@preact/signals-core";
import { until } from "../tests/support/until.ts";
import { contract } from "./api_contract.ts";
import { startStage } from "./api_stage.ts";
import { median, Suite } from "./harness.ts";

interface Viewer {
  watched: QueryResult<ListResponse<{ views: number }>>;
  /** The total that it shows, and since when. */
  seen: { total: number; at: number };
}

const CLIENTS = 1000;
const WRITES = 100;
const WRITE_GAP_MS = 2;
const ROUNDS = 3;
/** Long enough for any event that is still being merged to arrive. */
const QUIET_MS = 500;

const suite = new Suite(
  "live",
  `${CLIENTS} clients, each with its own cache and event stream, watch the newest 20 rows through ` +
    `one server process, while another connection commits ${WRITES} inserts, ${WRITE_GAP_MS} ms apart. ` +
    "Latency runs from the last insert until a client holds the final state. All clients run in one " +
    `process, on the same cores as the server and Postgres. Figures are medians of ${ROUNDS} bursts.`,
);

{
  await using stage = await startStage();
  const baseURL = `http://127.0.0.1:${await stage.serve("weft")}/api`;
  const traffic = { fetches: 0, lastAt: 0 };
  const countingFetch = (request: Request) => {
    traffic.fetches++;
    traffic.lastAt = performance.now();
    return fetch(request);
  };
  const quiet = () => until(() => performance.now() - traffic.lastAt > QUIET_MS, 60_000);

  const clients: Viewer[] = [];
  for (let n = 0; n < CLIENTS; n++) {
    const api = createClient(contract, {
      baseURL,
      fetch: countingFetch,
      headers: { "x-user": `user ${n}` },
    });
    const list = api.tasks.list({ orderBy: { views: "desc" } });
    const watched = query(list, { live: true, client: new QueryClient() });
    const seen = { total: -1, at: 0 };
    effect(() => {
      const total = watched.data?.total ?? -1;
      if (total !== seen.total) Object.assign(seen, { total, at: Date.now() });
    });
    clients.push({ watched, seen });
    // Connecting all at once would overflow the listening socket's backlog.
    if (n % 50 === 49) await delay(50);
  }
  const everyone = clients.map(({ seen }) => seen);
  await until(() => clients.every(({ watched }) => watched.connection === "connected"), 60_000);

  const bursts = [];
  for (let total = 0; bursts.length < ROUNDS;) {
    await quiet();
    traffic.fetches = 0;
    // Postgres runs the loop: a writer in this process would be slowed by the clients beside it.
    await stage.db.queryFn(`do $$ begin for n in 1..${WRITES} loop
      perform pg_sleep(${WRITE_GAP_MS / 1000});
      insert into tasks (title, views, created_at) values ('New', ${total} + n, clock_timestamp());
      commit;
    end loop; end $$`);
    total += WRITES;
    const writtenAt = (await stage.db.tasks.max("createdAt"))!.getTime();
    await until(() => everyone.every((seen) => seen.total === total), 60_000).catch(() => {});
    await quiet();
    const latencies = everyone.map(({ at }) => at - writtenAt);
    const behind = clients.filter(({ watched }) => watched.data?.items[0]?.views !== total).length;
    bursts.push({
      middle: median(latencies),
      last: Math.max(...latencies),
      refetches: traffic.fetches / CLIENTS,
      behind,
    });
  }
  const { rowCount: listeners } = await stage.db.queryFn(
    "select from pg_stat_activity where query ilike 'listen%'",
  );
  for (const { watched } of clients) watched.dispose();

  const record = (workload: string, unit: string, value: number, atMost?: number) =>
    suite.record({ workload, unit, values: { Weft: value }, atMost });
  record("LISTEN connections", "connections", listeners, 1);
  record(
    "clients not on the final state, in all bursts",
    "clients",
    bursts.reduce((sum, { behind }) => sum + behind, 0),
    0,
  );
  record("latency of the median client", "ms", median(bursts.map(({ middle }) => middle)));
  record("latency of the slowest client", "ms", median(bursts.map(({ last }) => last)));
  record(
    `refetches per client, for ${WRITES} writes`,
    "requests",
    median(bursts.map(({ refetches }) => refetches)),
  );
}
suite.finish();
