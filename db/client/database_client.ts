import type { Snapshot } from "../migrate/snapshot.ts";
import type {
  Pool,
  QueryOptions,
  QueryResult,
  ReservedConnection,
  TransactionOptions,
} from "../postgres/mod.ts";
import type { TenantId } from "../query/statement.ts";
import type { SqlFragment } from "../sql/mod.ts";
import type { Tables } from "../table/mod.ts";
import type { TableClient } from "./table_client.ts";

/**
 * A client for each table.
 * @internal
 */
export type TableClients<S extends Tables> = { readonly [K in keyof S]: TableClient<S, K> };

/** What every client has besides its tables. */
export interface ClientMethods<in out S extends Tables> {
  /** Runs raw SQL on the primary. No tenant condition is added, and names are the database's. */
  query<Row = Record<string, unknown>>(
    statement: SqlFragment,
    options?: QueryOptions,
  ): Promise<QueryResult<Row>>;
  /**
   * Runs `work` in a transaction with this client's tenant. It commits when `work` returns and
   * rolls back when it throws. Inside another, it is a savepoint.
   */
  transaction<T>(
    work: (tx: DatabaseClient<S>) => T | Promise<T>,
    options?: TransactionOptions,
  ): Promise<T>;
  /** A client that reads and writes only this tenant's rows. Cheap enough for every request. */
  withTenant(id: TenantId): DatabaseClient<S>;
  /** A client that reads and writes all tenants' rows. */
  unscoped(): DatabaseClient<S>;
  /** This client, with reads that never go to a replica. */
  readonly primary: DatabaseClient<S>;
}

/** A client of the tables `S`: the database, a tenant's part of it, or a transaction. */
export type DatabaseClient<S extends Tables> = TableClients<S> & ClientMethods<S>;

/** Runs SQL text on the primary, outside any tenant. Migrations take it. */
export interface QueryFn {
  /** Runs one statement. */
  <Row = Record<string, unknown>>(
    text: string,
    params?: readonly unknown[],
  ): Promise<QueryResult<Row>>;
  /** Takes one connection until it is released, to `directUrl` if there is one. */
  reserve(options?: { signal?: AbortSignal | undefined }): Promise<ReservedConnection>;
}

/** What only the client that `createDb` returns has. */
export interface InstanceMethods {
  /** Runs SQL text, for migrations. */
  readonly queryFn: QueryFn;
  /** The schema that the tables describe, for migrations. */
  readonly snapshot: Snapshot;
  /** The driver's pool, for `listen`, COPY and statistics. */
  readonly pool: Pool;
  /** Whether the primary answers within `pool.healthCheckTimeout`. It never throws. */
  isHealthy(): Promise<boolean>;
  /** Lets running queries end, and closes the connections. */
  close(): Promise<void>;
  /** Closes the client. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** What `createDb` returns. */
export type DatabaseInstance<S extends Tables> = DatabaseClient<S> & InstanceMethods;
