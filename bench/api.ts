import { deepStrictEqual } from "node:assert";
import type { Buffer } from "node:buffer";
import { once } from "node:events";
import { connect } from "node:net";
import { bundleSize } from "../tools/bundle.ts";
import { startStage } from "./api_stage.ts";
import { median, Suite } from "./harness.ts";

const CONNECTIONS = 32;
const ROUNDS = 9;
const TURN_MS = 300;
const WARM_UP_MS = 2000;
const PEERS = {
  "Hono + Zod + Drizzle (postgres.js)": "postgres.js",
  "Hono + Zod + Drizzle (pg)": "pg",
};
/** Reported beside the others: it prepares by hand the one filter that is measured. */
const TUNED_PEER = { "Hono + Zod + Drizzle (pg, prepared by hand)": "pg+prepared" };

const suite = new Suite(
  "api",
  `Each contestant is a Deno process with a pool of 10, under load from ${CONNECTIONS} keep-alive ` +
    "connections. It checks a header, validates the request, queries a table of 1,000 rows and " +
    "answers with the same JSON. A figure is the time per request: the inverse of the throughput. " +
    "The load generator and Postgres share the machine's cores with the server. " +
    "The target is set against Drizzle's ordinary queries. One more contestant prepares the " +
    "measured queries by hand, and is reported only.",
);

/** Sends requests in turn on one socket until `deadline`. `fetch` would cost more than the servers. */
async function drive(port: number, nextPath: () => string, deadline: number): Promise<number> {
  const socket = connect(port, "127.0.0.1").setNoDelay(true);
  const send = () =>
    socket.write(`GET ${nextPath()} HTTP/1.1\r\nhost: localhost\r\nx-user: ada\r\n\r\n`);
  let answered = 0;
  let awaited = 0;
  socket.on("data", (chunk: Buffer) => {
    if (awaited === 0) {
      const head = chunk.toString("latin1", 0, chunk.indexOf("\r\n\r\n") + 4);
      if (!head.startsWith("HTTP/1.1 200")) return socket.destroy(new Error(head));
      awaited = head.length + Number(/content-length: (\d+)/i.exec(head)![1]);
    }
    awaited -= chunk.length;
    if (awaited > 0) return;
    answered++;
    if (performance.now() < deadline) send();
    else socket.destroy();
  });
  send();
  await once(socket, "close");
  return answered;
}

async function microsPerRequest(port: number, paths: string[], ms: number): Promise<number> {
  let sent = 0;
  const nextPath = () => paths[sent++ % paths.length]!;
  const start = performance.now();
  const counts = await Promise.all(
    Array.from({ length: CONNECTIONS }, () => drive(port, nextPath, start + ms)),
  );
  return (performance.now() - start) * 1000 / counts.reduce((a, b) => a + b);
}

async function answerOf(port: number, path: string): Promise<unknown> {
  const response = await fetch(`http://127.0.0.1:${port}${path}`, { headers: { "x-user": "ada" } });
  const { nextCursor, ...body } = await response.json();
  return { ...body, status: response.status, hasCursor: Boolean(nextCursor) };
}

async function compare(
  workload: string,
  ports: Map<string, number>,
  paths: string[],
): Promise<void> {
  if (!suite.selects(workload)) return;
  const runners = [...ports].map(([name, port]) => ({ name, port, samples: [] as number[] }));
  const expected = await answerOf(runners[0]!.port, paths[0]!);
  for (const { name, port } of runners) {
    deepStrictEqual(await answerOf(port, paths[0]!), expected, `${name} gives another answer`);
    await microsPerRequest(port, paths, WARM_UP_MS);
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { port, samples } of runners) {
      samples.push(await microsPerRequest(port, paths, TURN_MS));
    }
  }
  suite.record({
    workload,
    unit: "µs",
    values: Object.fromEntries(runners.map(({ name, samples }) => [name, median(samples)])),
    targets: [{ peer: Object.keys(PEERS), atLeast: 1.5 }],
  });
}

{
  await using stage = await startStage();
  const statuses = ["todo", "doing", "done"] as const;
  const rows = await stage.db.tasks.createManyAndReturn({
    data: Array.from({ length: 1000 }, (_, n) => ({
      title: `Task number ${n}`,
      status: statuses[n % 3]!,
      views: n,
      notes: n % 2 ? "Ask the harbour master about the tide first" : null,
      createdAt: new Date(Date.UTC(2031, 2, 9) + n * 61_001),
    })),
  });
  await stage.db.queryFn("vacuum analyze tasks");
  const ports = new Map<string, number>();
  for (const [name, server] of Object.entries({ Weft: "weft", ...PEERS, ...TUNED_PEER })) {
    ports.set(name, await stage.serve(server));
  }
  await compare("get by id, over HTTP", ports, rows.map(({ id }) => `/api/tasks/${id}`));
  await compare(
    "list of 20 with a total, over HTTP",
    ports,
    statuses.map((status) => `/api/tasks?status=${status}`),
  );
}

const programs = {
  "createClient and service, minified and gzipped":
    `export { createClient, service } from "@weft/fetch";`,
  "the same with d.table and entity": `export { createClient, service } from "@weft/fetch";
    export { d } from "@weft/db/table"; export { entity } from "@weft/db/entity";`,
};
for (const [workload, source] of Object.entries(programs)) {
  if (suite.selects(workload)) {
    suite.record({ workload, unit: "kB", values: { Weft: await bundleSize(source) } });
  }
}
suite.finish();
