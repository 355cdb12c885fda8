import type { DatabaseClient } from "../client/database_client.ts";
import type { TenantId } from "../query/statement.ts";
import type { Tables } from "../table/mod.ts";

/** The last argument of every hook. */
export interface HookContext {
  /** A client with the write's tenant and transaction. Its own writes run no hooks. */
  readonly db: DatabaseClient<Tables>;
  /** The tenant given to `withTenant`, if any. */
  readonly tenantId: TenantId | undefined;
  /** Whether the write is in a transaction, and so may yet roll back. */
  readonly inTransaction: boolean;
}

/**
 * Hooks are awaited in the order of the plugins, and what they return is ignored. `table` is the
 * name on the client. A `before` hook may change `data`, which is a copy, or throw to stop the
 * write. An `after` hook gets the whole row, whatever was selected.
 */
export interface DbHooks {
  /** Runs for each row that may be inserted. */
  beforeCreate?(table: string, data: Record<string, unknown>, context: HookContext): unknown;
  /** Runs for each row that was inserted. */
  afterCreate?(table: string, row: Record<string, unknown>, context: HookContext): unknown;
  /** Runs once for an update, and for each row of an upsert. */
  beforeUpdate?(
    table: string,
    where: unknown,
    data: Record<string, unknown>,
    context: HookContext,
  ): unknown;
  /** Runs for each row that was updated. */
  afterUpdate?(table: string, row: Record<string, unknown>, context: HookContext): unknown;
  /** Runs once for a delete. */
  beforeDelete?(table: string, where: unknown, context: HookContext): unknown;
  /** Runs for each row that was deleted, but not for those that a cascade deleted. */
  afterDelete?(table: string, row: Record<string, unknown>, context: HookContext): unknown;
}

/** A named set of hooks, for `createDb`'s `plugins`. */
export interface DbPlugin {
  /** Names the plugin in errors. */
  readonly name: string;
  /** The hooks. */
  readonly hooks?: DbHooks;
}
