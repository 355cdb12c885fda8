import { ProblemError } from "@weft/fetch/server";
import { valueSchema } from "../entity/column_schema.ts";
import type { ResolvedSchema } from "../table/resolved.ts";

/**
 * Makes the function that reads `ctx.tenantId`. It gives the id as Postgres prints it, because
 * notifications are matched by that text, and refuses an id that no tenant can have.
 */
export function tenantReader({ tenants }: ResolvedSchema): (context: object) => string | undefined {
  const meta = tenants?.primaryKey?.columns[0]?.meta;
  if (!meta) return () => undefined;
  const schema = valueSchema(meta);
  const isBig = meta.kind === "bigint" || meta.kind === "bigserial";
  const isSmall = meta.kind === "integer" || meta.kind === "smallint" || meta.kind === "serial";

  return ({ tenantId }: { tenantId?: unknown }) => {
    if ((tenantId ?? "") === "") return undefined;
    let id = tenantId;
    if ((isBig || isSmall) && /^-?\d{1,19}$/.test(String(id))) {
      id = isBig ? BigInt(String(id)) : Number(id);
    }
    if (!schema.safeParse(id).success) {
      throw new ProblemError(403, "Cannot use the request's tenant: its id is not valid");
    }
    return meta.kind === "uuid" ? String(id).toLowerCase() : String(id);
  };
}
