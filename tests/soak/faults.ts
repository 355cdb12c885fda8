// What the soak does to its servers. Each fault lasts for about `ms`, and then mends what it broke.
import { setTimeout as delay } from "node:timers/promises";
import { ConnectionError, PostgresError } from "@weft/db/postgres";
import type { Cluster } from "./cluster.ts";
import { eventually } from "./invariant.ts";

/** Gives the number of rows, or undefined while another fault has Postgres down. */
async function attempt(
  { inspect, signal }: Cluster,
  statement: string,
): Promise<number | undefined> {
  signal.throwIfAborted();
  try {
    return (await inspect.primary.query(statement)).rowCount;
  } catch (error) {
    const isStopping = error instanceof PostgresError && error.code.startsWith("57P");
    if (!(isStopping || error instanceof ConnectionError)) throw error;
  }
}

/** Kills backends again and again, and at least one: another fault may have left none for now. */
async function killBackends(cluster: Cluster, condition: string, ms: number): Promise<void> {
  const kill = `select pg_terminate_backend(pid) from pg_stat_activity where ${condition}`;
  const end = performance.now() + ms;
  let killed = 0;
  await eventually("nothing hangs", async () => {
    const count = await attempt(cluster, kill);
    if (count === undefined) return "Postgres is still down";
    killed += count;
    if (killed === 0 || performance.now() < end) return `no backend has ${condition}`;
  });
}

/**
 * Loses the answers to transfers that did commit, which a kill at a random moment seldom does.
 * Waiting for a standby that does not exist holds each backend between its commit and its answer.
 */
async function killAfterCommit(cluster: Cluster, ms: number): Promise<void> {
  const waitFor = async (standby: string) => {
    const set = `alter system set synchronous_standby_names = '${standby}'`;
    for (const statement of [set, "select pg_reload_conf()"]) {
      await eventually("nothing hangs", async () => {
        if (await attempt(cluster, statement) === undefined) return "Postgres is still down";
      });
    }
  };
  const isHeld = "wait_event = 'SyncRep'";
  const isTransfer = "pid in (select pid from pg_locks where relation = 'transfers'::regclass)";
  await waitFor("absent");
  // A held edit of a memo would block every transfer, so it is killed too, but does not count.
  await eventually("nothing hangs", async () => {
    const kill = `select pg_terminate_backend(pid) from pg_stat_activity where ${isHeld} and`;
    await attempt(cluster, `${kill} not ${isTransfer}`);
    if (!await attempt(cluster, `${kill} ${isTransfer}`)) return "no transfer reached its commit";
  });
  await killBackends(cluster, isHeld, ms);
  await waitFor("");
}

async function outage(
  kill: () => Promise<unknown>,
  server: { start(): Promise<void> },
  ms: number,
): Promise<void> {
  await kill();
  await delay(ms);
  await server.start();
}

export const faults = {
  backends: (cluster, ms) => killBackends(cluster, "application_name = 'pooled'", ms),
  listeners: (cluster, ms) => killBackends(cluster, "application_name = 'direct'", ms),
  commits: killAfterCommit,
  // The first app is spared, since a restart would hide its leaks.
  app: ({ apps: [, app] }, ms) => outage(() => app.stop(), app, ms),
  postgres: ({ primary }, ms) => outage(primary.crash, primary, ms),
  replica: ({ replica }, ms) => outage(replica.crash, replica, ms),
  pgbouncer: ({ pooler }, ms) => outage(pooler.stop, pooler, ms),
} satisfies Record<string, (cluster: Cluster, ms: number) => Promise<void>>;

export type Fault = keyof typeof faults;
