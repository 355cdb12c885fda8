// The settings that the generated row-level security policies read.
import type { Queryable } from "../postgres/mod.ts";
import { TenantError } from "../query/errors.ts";
import type { Scope } from "../query/statement.ts";

const APPLY_SCOPE =
  "SELECT set_config('weft.tenant', $1, true), set_config('weft.unscoped', $2, true)";
const READ_ROLE =
  "SELECT rolname AS name FROM pg_roles WHERE rolname = current_user AND (rolsuper OR rolbypassrls)";

/** Sets the scope until the transaction ends, so that nothing stays on a pooled connection. */
export function applyScope(transaction: Queryable, scope: Scope): Promise<unknown> {
  const tenant = typeof scope === "string" ? "" : String(scope.tenant);
  return transaction.query(APPLY_SCOPE, [tenant, scope === "unscoped" ? "on" : ""]);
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
