// The settings that the generated row-level security policies read.
import { randomUUID } from "node:crypto";
import type { Queryable, QueryOptions, QueryResult } from "../postgres/mod.ts";
import { TenantError } from "../query/errors.ts";
import type { Scope } from "../query/statement.ts";

const APPLY_SCOPE =
  "SELECT set_config('weft.tenant', $1, true), set_config('weft.unscoped', $2, true)";
const READ_ROLE =
  "SELECT rolname AS name FROM pg_roles WHERE rolname = current_user AND (rolsuper OR rolbypassrls)";
const BATCH_SIZE = 1000;

/** Sets the scope until the transaction ends, so that nothing stays on a pooled connection. */
export function applyScope(transaction: Queryable, scope: Scope): Promise<unknown> {
  const tenant = typeof scope === "string" ? "" : String(scope.tenant);
  return transaction.query(APPLY_SCOPE, [tenant, scope === "unscoped" ? "on" : ""]);
}

/** Clients of different scopes may share a transaction, so each statement brings its own. */
export async function queryInScope<Row>(
  transaction: Queryable,
  scope: Scope,
  text: string,
  params: readonly unknown[],
  options: QueryOptions | undefined,
): Promise<QueryResult<Row>> {
  // Both are queued in one turn, so that no other statement comes between them.
  const applied = applyScope(transaction, scope);
  return (await Promise.all([applied, transaction.query<Row>(text, params, options)]))[1];
}

/**
 * Policies read the settings as each row is fetched, and the loop's body may have changed them. So
 * each batch is a statement that brings the scope again.
 */
export async function* streamInScope<Row>(
  transaction: Queryable,
  scope: Scope,
  text: string,
  params: readonly unknown[],
  options: QueryOptions,
): AsyncGenerator<Row, void> {
  // A pooler shares prepared statements by text, and another client's FETCH has other columns.
  const cursor = `"weft_${randomUUID()}"`;
  const fetch = `FETCH ${BATCH_SIZE} FROM ${cursor}`;
  await queryInScope(
    transaction,
    scope,
    `DECLARE ${cursor} NO SCROLL CURSOR FOR ${text}`,
    params,
    options,
  );
  try {
    let rows;
    do {
      ({ rows } = await queryInScope<Row>(transaction, scope, fetch, [], options));
      for (const row of rows) {
        options.signal?.throwIfAborted();
        yield row;
      }
    } while (rows.length === BATCH_SIZE);
  } finally {
    // This fails only if the transaction has failed or ended, which closes the cursor too.
    await transaction.script(`CLOSE ${cursor}`).catch(() => {});
  }
}

/** Policies do not bind some roles even when they are forced, and nothing would tell. */
export async function assertPoliciesApply(connection: Queryable): Promise<void> {
  const { rows: [role] } = await connection.query<{ name: string }>(READ_ROLE);
  if (!role) return;
  throw new TenantError(
    "Cannot use row-level security: the role must not be a superuser or have BYPASSRLS, " +
      `received "${role.name}"`,
  );
}
