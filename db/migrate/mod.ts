/**
 * Migrations: plain SQL files, generated from table definitions and applied under a lock.
 *
 * ```ts
 * import { createDb, d } from "@weft/db";
 * import { migrateDeploy, migrateDev } from "@weft/db/migrate";
 *
 * const notes = d.table("notes", { id: d.serial().primaryKey(), body: d.text() });
 * const db = createDb({ url: "postgres://localhost/app", tables: { notes: d.entry(notes) } });
 * const options = { queryFn: db.queryFn, migrationsDir: "./migrations" };
 *
 * await migrateDev({ ...options, currentSnapshot: db.snapshot }); // while developing
 * await migrateDeploy(options); // in production
 * ```
 *
 * @module
 */
export type { ChangeOptions } from "./consent.ts";
export { createSnapshot, type SnapshotOptions } from "./create_snapshot.ts";
export { migrateDeploy, type MigrateDeployOptions, type MigrateDeployResult } from "./deploy.ts";
export { migrateDev, type MigrateDevOptions, type MigrateDevResult } from "./dev.ts";
export {
  type DataLoss,
  DataLossError,
  MigrationError,
  type MigrationErrorCode,
  type MigrationErrorOptions,
} from "./errors.ts";
export { readSnapshot } from "./files/snapshot_file.ts";
export { push, type PushOptions, type PushResult } from "./push.ts";
export type { ConnectionOptions, ConnectionSource, RunOptions } from "./run/session.ts";
export type {
  CheckSnapshot,
  ColumnSnapshot,
  ConstraintSnapshot,
  EnumSnapshot,
  ForeignKeySnapshot,
  IndexSnapshot,
  KeySnapshot,
  PolicySnapshot,
  Snapshot,
  TableSnapshot,
} from "./snapshot.ts";
export {
  migrateStatus,
  type MigrateStatusOptions,
  type MigrateStatusResult,
  type MigrationStatus,
} from "./status.ts";
