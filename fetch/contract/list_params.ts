// Spells a list's query as the parameters of a URL.
import { isRecord } from "./from_wire.ts";
import { toWire } from "./to_wire.ts";

export interface UntypedListQuery {
  where?: object;
  orderBy?: string | Record<string, string | undefined>;
  include?: Record<string, unknown>;
  limit?: number;
  cursor?: string | null;
}

/** Drops conditions that are undefined, as an unset filter control gives, and sorts the keys. */
function normalise(value: unknown): unknown {
  if (Array.isArray(value) && value.length > 0 && value.every(isRecord)) {
    // An unset branch is dropped: as `{}` it would make an OR match every row.
    const branches = value.map(normalise).filter((branch) => branch !== undefined);
    return branches.length > 0 ? branches : undefined;
  }
  // In JSON these would be null, and so match other rows. As text they are refused.
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  if (!isRecord(value)) return value;
  const keys = Object.keys(value).sort();
  const entries = keys.map((key) => [key, normalise(value[key])] as const)
    .filter(([, child]) => child !== undefined);
  const isUnset = keys.length > 0 &&
    entries.every(([key, child]) => key === "mode" && child === "insensitive" && keys.length > 1);
  return isUnset ? undefined : Object.fromEntries(entries);
}

function fitsBrackets(value: unknown): boolean {
  if (value === null || value === undefined) return false;
  if (typeof value !== "object") return true;
  const children = Object.values(value);
  return children.length > 0 && children.every(fitsBrackets);
}

export function includedNames(include: UntypedListQuery["include"] = {}): string[] {
  return Object.keys(include).filter((name) => include[name]).sort();
}

export function listParams(query: UntypedListQuery): Record<string, unknown> {
  const { where, orderBy = {}, include, limit, cursor, ...equalities } = query;
  const params = toWire(equalities) as Record<string, unknown>;
  // A URL leaves out null and an empty list, and a filter that is left out matches every row.
  const unspelt = Object.entries(params)
    .filter(([, value]) => value === null || (Array.isArray(value) && value.length === 0))
    .map(([name, value]) => [name, value && { in: value }]);
  const conditions = [normalise(toWire(where)), Object.fromEntries(unspelt)]
    .filter((condition) => Object.keys(condition ?? {}).length > 0);
  const filter = conditions.length > 1 ? { AND: conditions } : conditions[0];

  const order = typeof orderBy === "string" ? [orderBy] : Object.entries(orderBy)
    .filter(([, direction]) => direction !== undefined).map((term) => term.join(":"));
  return {
    ...params,
    where: filter && (fitsBrackets(filter) ? filter : JSON.stringify(filter)),
    orderBy: order.join(",") || undefined,
    include: includedNames(include).join(",") || undefined,
    limit,
    cursor,
  };
}
