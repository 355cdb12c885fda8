// The servers: Postgres, its replica, PgBouncer and two app processes, all on loopback.
import process from "node:process";
import { fileURLToPath } from "node:url";
import { createDb, push } from "@weft/db";
import { createPool, type Pool } from "@weft/db/postgres";
import { type DebianPostgres, startDebianPostgres } from "../support/debian_postgres.ts";
import { freePort } from "../support/network.ts";
import { type PgBouncer, startPgBouncer } from "../support/pgbouncer.ts";
import { type Running, start } from "../support/process.ts";
import type { Vitals } from "./app.ts";
import { CLIENTS, OPENING_BALANCE, tables } from "./contract.ts";
import { Broken, inTime } from "./invariant.ts";
import type { Memory } from "./memory.ts";

/** Each app's connections to each server, and PgBouncer's to Postgres. */
export const POOL_SIZE = 8;

export class App implements AsyncDisposable {
  readonly port: number;
  readonly url: string;
  /** The first message of each kind of error that any of its processes reported. */
  #errors = new Map<string, string>();
  #env: Record<string, string>;
  #running: Running | undefined;

  constructor(port: number, env: Record<string, string>) {
    this.port = port;
    this.url = `http://127.0.0.1:${port}`;
    this.#env = { ...env, PORT: String(port) };
  }

  async start(): Promise<void> {
    const script = fileURLToPath(new URL("app.ts", import.meta.url));
    this.#running = start(process.execPath, ["run", "-A", script], { env: this.#env });
    await this.#running.printed(/listening/);
  }

  /** With SIGKILL, the default, there is no exit code. */
  async stop(signal?: NodeJS.Signals): Promise<number | null | undefined> {
    const code = await this.#running?.stop(signal);
    this.errors();
    return code;
  }

  errors(): ReadonlyMap<string, string> {
    const { stdout = "", stderr = "" } = this.#running ?? {};
    for (const [, kind, message] of stdout.matchAll(/^error (.+?): (.*)$/gm)) {
      if (!this.#errors.has(kind)) this.#errors.set(kind, message);
    }
    // An uncaught error ends the process, and is printed here.
    if (/^error: /m.test(stderr)) this.#errors.set("uncaught", stderr);
    return this.#errors;
  }

  vitals(): Promise<Vitals> {
    return this.#ask("/vitals");
  }

  /** This stops the app for a collection, so it is not for polling. */
  memory(): Promise<Memory> {
    return this.#ask("/memory");
  }

  #ask<T>(path: string): Promise<T> {
    return inTime(`GET ${path}`, fetch(this.url + path).then((response) => response.json()));
  }

  async shutDown(): Promise<void> {
    const code = await inTime("an app's shutdown", this.stop("SIGTERM"));
    if (code !== 0) {
      throw new Broken("only outages cause errors", `exit ${code}: ${this.#running?.stderr}`);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
  }
}

export interface Cluster {
  primary: DebianPostgres;
  replica: DebianPostgres;
  pooler: PgBouncer;
  apps: App[];
  /** The soak's own connections, past the pooler. */
  inspect: { primary: Pool; replica: Pool };
  /** Aborts when the soak is over. */
  signal: AbortSignal;
}

function named(url: string, name: string): string {
  return `${url}?application_name=${name}`;
}

async function openAccounts(url: string): Promise<void> {
  const db = createDb({ url, tables });
  try {
    await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
    const rows = Array.from({ length: CLIENTS }, (_, i) => [i + 1, OPENING_BALANCE, ""]);
    await db.pool.copyRows("accounts", ["id", "balance", "memo"], rows);
  } finally {
    await db.close();
  }
}

export async function startCluster(
  cleanup: AsyncDisposableStack,
  signal: AbortSignal,
): Promise<Cluster> {
  // Without kept WAL, a checkpoint while the replica is down could strand it.
  const primary = cleanup.use(await startDebianPostgres({ wal_keep_size: "256MB" }));
  await openAccounts(primary.url);
  const replica = cleanup.use(await primary.startReplica());
  const pooler = cleanup.use(await startPgBouncer(primary.url, { default_pool_size: POOL_SIZE }));

  const env = {
    DATABASE_URL: named(pooler.url, "pooled"),
    DIRECT_URL: named(primary.url, "direct"),
    REPLICA_URL: named(replica.url, "reader"),
    POOL_SIZE: String(POOL_SIZE),
  };
  const apps = [];
  while (apps.length < 2) {
    const app: App = cleanup.use(new App(await freePort(), env));
    await app.start();
    apps.push(app);
  }

  const inspector = ({ url }: DebianPostgres) =>
    cleanup.adopt(createPool(named(url, "soak"), { max: 1 }), (pool) => pool.close({ timeout: 1 }));
  const inspect = { primary: inspector(primary), replica: inspector(replica) };
  return { primary, replica, pooler, apps, inspect, signal };
}
