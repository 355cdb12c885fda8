/**
 * A Postgres driver: a pool with pipelining, transactions, streams, COPY and LISTEN.
 *
 * ```ts
 * import { createPool } from "@weft/db/postgres";
 * import { sql } from "@weft/db/sql";
 *
 * const pool = createPool("postgres://app@localhost/app", { max: 10 });
 * const { rows } = await pool.query<{ sum: number }>(sql`select ${1}::int + ${2} as sum`);
 * await pool.close();
 * ```
 *
 * @module
 */
export type { ValueModes } from "./codecs/codec.ts";
export type { TypeCodec } from "./codecs/registry.ts";
export type { ConnectOptions, SslMode, SslOptions } from "./connect/settings.ts";
export { DbError } from "./db_error.ts";
export {
  ConnectionError,
  type ConnectionErrorCode,
  PostgresError,
  QueryTimeoutError,
  type ServerMessage,
  TransactionError,
  ValueError,
  type ValuePlace,
} from "./errors.ts";
export type { ServerStats } from "./pool/endpoint.ts";
export type { ListenOptions } from "./pool/listener.ts";
export type { PoolOptions } from "./pool/options.ts";
export { createPool, type Pool, type PoolStats, type ReserveOptions } from "./pool/pool.ts";
export type {
  CancelOptions,
  CopyRowsOptions,
  CopySource,
  Queryable,
  QueryOptions,
  ReservedConnection,
  StreamOptions,
  Transaction,
  TransactionOptions,
} from "./pool/queryable.ts";
export type { ReplicaStats } from "./pool/replicas.ts";
export type { Field } from "./protocol/backend.ts";
export type { RowSource } from "./session/copy_rows.ts";
export type { QueryResult } from "./session/execute.ts";
export type { Receiver, Transport, Wire } from "./transport.ts";
