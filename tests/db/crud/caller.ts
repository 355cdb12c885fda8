export interface Caller {
  user: string | null;
  tenantId: string | null;
}

/** Stands in for signing in. */
export function callerOf({ headers }: Request): Caller {
  return { user: headers.get("x-user"), tenantId: headers.get("x-tenant") };
}

export function headersOf({ user, tenantId }: Partial<Caller>): Record<string, string> {
  return { ...user && { "x-user": user }, ...tenantId && { "x-tenant": tenantId } };
}
