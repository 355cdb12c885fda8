// Memory and connections, measured between rounds while nothing is running.
import { readFileSync } from "node:fs";
import { type Cluster, POOL_SIZE } from "./cluster.ts";
import { CLIENTS } from "./contract.ts";
import { Broken, eventually } from "./invariant.ts";
import { measureMemory, type Memory } from "./memory.ts";

export interface Sample {
  /** Of the app that is never killed, and of the process that holds the clients. */
  memory: Record<"app" | "clients", Memory>;
  connections: Record<string, number>;
}

/** What compiled code and caches may still add after the first third of a run. */
const RETAINED_ALLOWANCE = 2 * 2 ** 20;

const ESTABLISHED = "01";
const CLOSE_WAIT = "08";

/** Asks the kernel, which also knows of the sockets that a pool has forgotten. */
function socketsTo(...ports: number[]): number {
  const lines = readFileSync("/proc/net/tcp", "utf8").trim().split("\n").slice(1);
  // The table is not read in one step, so a socket can be listed twice.
  const sockets = new Set<string>();
  for (const line of lines) {
    const [, local, remote, state] = line.trim().split(/\s+/);
    const isOpen = state === ESTABLISHED || state === CLOSE_WAIT;
    if (isOpen && ports.includes(parseInt(remote.split(":")[1], 16))) sockets.add(local + remote);
  }
  return sockets.size;
}

/** Waits for every count to be within what the settings allow, however many faults came before. */
export async function sampleResources(cluster: Cluster): Promise<Sample> {
  const { apps, primary, replica, pooler, inspect } = cluster;
  let connections: Sample["connections"] = {};
  await eventually("connection counts are flat", async () => {
    const vitals = await Promise.all(apps.map((app) => app.vitals()));
    const pools = vitals.flatMap(({ pool }) => [pool, ...pool.replicas]);
    const { rows: [backends] } = await inspect.primary.query<Record<string, number>>(
      `select count(*) filter (where application_name = 'direct') as listeners,
        count(*) filter (where state like 'idle in transaction%') as abandoned
      from pg_stat_activity`,
    );
    const sum = (counts: number[]) => counts.reduce((a, b) => a + b);
    const counts: Record<string, [count: number, least: number, most: number]> = {
      // The pooler's, the listeners, the replica's stream and the soak's own.
      postgres: [socketsTo(primary.port), 1, POOL_SIZE + apps.length + 2],
      // A listener's check briefly adds one, which the next poll will not see.
      pgbouncer: [socketsTo(pooler.port), 1, apps.length * POOL_SIZE],
      // Each app has one more for its health checks.
      replica: [socketsTo(replica.port), 1, apps.length * (POOL_SIZE + 1) + 1],
      // A stream, two refetches and a write each, and as many that `fetch` keeps for reuse.
      http: [socketsTo(...apps.map(({ port }) => port)), CLIENTS, 8 * CLIENTS],
      streams: [sum(vitals.map(({ streams }) => streams)), CLIENTS, CLIENTS],
      listeners: [backends.listeners, apps.length, apps.length],
      "open transactions": [backends.abandoned, 0, 0],
      "busy in pools": [sum(pools.map((pool) => pool.total - pool.idle + pool.waiting)), 0, 0],
    };
    const entries = Object.entries(counts);
    for (const [name, [count, least, most]] of entries) {
      if (count < least || count > most) return `${name}: ${count}, not ${least} to ${most}`;
    }
    connections = Object.fromEntries(entries.map(([name, [count]]) => [name, count]));
  });
  return { connections, memory: { app: await apps[0].memory(), clients: measureMemory() } };
}

export function mebibytes(bytes: number): string {
  return (bytes / 2 ** 20).toFixed(1);
}

/** The least memory in the second and in the last third of a run. A leak lifts this floor. */
export function floors(
  samples: Sample[],
  who: keyof Sample["memory"],
  kind: keyof Memory,
): [middle: number, end: number] {
  const third = Math.floor(samples.length / 3);
  const least = (part: Sample[]) => Math.min(...part.map(({ memory }) => memory[who][kind]));
  return [least(samples.slice(third, 2 * third)), least(samples.slice(-third))];
}

export function checkMemory(samples: Sample[]): void {
  for (const who of ["app", "clients"] as const) {
    const [middle, end] = floors(samples, who, "retained");
    if (end - middle <= RETAINED_ALLOWANCE) continue;
    throw new Broken("memory is flat", `${who}: ${mebibytes(middle)} to ${mebibytes(end)} MiB`);
  }
}
