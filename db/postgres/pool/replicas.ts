import type { Connector } from "../connect/connector.ts";
import { ConnectionError, messageOf, PostgresError, QueryTimeoutError } from "../errors.ts";
import { type Timer, within } from "../waiting.ts";
import { Endpoint, type ServerStats } from "./endpoint.ts";
import type { PoolConfig } from "./options.ts";

/** A replica's connections and health. */
export interface ReplicaStats extends ServerStats {
  /** Its host and port. */
  address: string;
  /** Whether it gets reads. False until the first read has had it checked. */
  healthy: boolean;
}

/**
 * A standby that is receiving and has replayed all it received is not behind, however long ago the
 * last write was. One that is cut off cannot know, so the age of its last replay counts.
 */
const LAG_QUERY = `select case
  when not pg_is_in_recovery() then 0
  when pg_last_wal_receive_lsn() <= pg_last_wal_replay_lsn()
    and exists (select from pg_stat_wal_receiver) then 0
  else extract(epoch from now() - coalesce(pg_last_xact_replay_timestamp(), pg_postmaster_start_time())) * 1000
end::float8`;

/** A write, a conflict with recovery, and a table or column that has not been replayed yet. */
const PRIMARY_MAY_SUCCEED = ["25006", "40001", "40P01", "42P01", "42703"];
/** The classes of errors that concern the server or the login, and not the statement. */
const SERVER_TROUBLE = /^(?:08|28|3D|53300|57P)/;

class Replica {
  readonly endpoint: Endpoint;
  healthy = false;
  /** Checks have a connection of their own, so that a busy replica does not look like a dead one. */
  #checker: Endpoint;
  #config: PoolConfig;
  #report: (error: unknown) => void;
  #timer: Timer | undefined;
  #checked = false;
  #stopped = false;

  constructor(connector: Connector, config: PoolConfig, report: (error: unknown) => void) {
    this.endpoint = new Endpoint(connector, config, report);
    const connectionTimeout = config.healthCheckTimeout;
    this.#checker = new Endpoint(connector, { ...config, max: 1, connectionTimeout }, () => {});
    this.#config = config;
    this.#report = report;
  }

  /** Checks now, and from then on at intervals. */
  async check(): Promise<void> {
    const { healthCheckTimeout: timeout, healthCheckInterval, maxReplicaLag } = this.#config;
    const onTimeout = () => new Error(`it must answer within ${timeout} ms ("healthCheckTimeout")`);
    try {
      const lag = await within(this.#measureLag(), { timeout, onTimeout });
      if (maxReplicaLag > 0 && lag > maxReplicaLag) {
        this.fail(
          new Error(`it must lag by at most ${maxReplicaLag} ms, received ${Math.round(lag)}`),
        );
      } else this.healthy = true;
    } catch (error) {
      if (this.#stopped) return;
      // Reads that hang on it go to the primary.
      const failure = this.fail(error);
      this.endpoint.disconnect(failure);
      this.#checker.disconnect(failure);
    }
    this.#checked = true;
    if (this.#stopped) return;
    this.#timer = setTimeout(() => this.check(), healthCheckInterval);
  }

  async #measureLag(): Promise<number> {
    const [slot, rows] = await this.#checker.reserve(
      undefined,
      (session) => session.inspect(LAG_QUERY, [], { timeout: 0 }),
      true,
    );
    this.#checker.release(slot);
    return rows[0][0] as number;
  }

  fail(cause: unknown): ConnectionError {
    const message = `Cannot use the replica ${this.endpoint.connector.label}: ${messageOf(cause)}`;
    const error = new ConnectionError("CONNECT_FAILED", message, { cause });
    if ((this.healthy || !this.#checked) && !this.#stopped) this.#report(error);
    this.healthy = false;
    return error;
  }

  stopChecking(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
    this.#checker.destroy();
  }
}

/** Spreads reads over the healthy replicas, and falls back to the primary. */
export class Replicas {
  #replicas: Replica[];
  #primary: Endpoint;
  #firstChecks: Promise<unknown> | undefined;
  #started = false;
  #turn = 0;

  constructor(
    connectors: Connector[],
    primary: Endpoint,
    config: PoolConfig,
    report: (error: unknown) => void,
  ) {
    this.#replicas = connectors.map((connector) => new Replica(connector, config, report));
    this.#primary = primary;
  }

  get endpoints(): Endpoint[] {
    return this.#replicas.map(({ endpoint }) => endpoint);
  }

  get stats(): ReplicaStats[] {
    return this.#replicas.map(({ endpoint, healthy }) => (
      { address: endpoint.connector.label, healthy, ...endpoint.stats }
    ));
  }

  /** A standby changes nothing, so whatever failed there can be run again on the primary. */
  async read<T>(
    signal: AbortSignal | undefined,
    run: (endpoint: Endpoint) => Promise<T>,
  ): Promise<T> {
    if (!this.#started) await within(this.#start(), { signal });
    const healthy = this.#replicas.filter((replica) => replica.healthy);
    const replica = healthy[this.#turn++ % healthy.length];
    try {
      if (replica) return await run(replica.endpoint);
    } catch (error) {
      const code = error instanceof PostgresError ? error.code : "";
      const silent = error instanceof QueryTimeoutError && error.maybeExecuted;
      if (error instanceof ConnectionError || silent || SERVER_TROUBLE.test(code)) {
        if ((error as ConnectionError).code !== "POOL_TIMEOUT") replica.fail(error);
      } else if (!PRIMARY_MAY_SUCCEED.includes(code)) throw error;
    }
    return await run(this.#primary);
  }

  /** Resolves when one replica has passed its first check, or all have failed it. */
  #start(): Promise<unknown> {
    return this.#firstChecks ??= Promise.any(this.#replicas.map(async (replica) => {
      await replica.check();
      if (!replica.healthy) throw new Error("unhealthy");
    })).catch(() => {}).then(() => this.#started = true);
  }

  stopChecking(): void {
    for (const replica of this.#replicas) replica.stopChecking();
  }
}
