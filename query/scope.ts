import type { QueryClient } from "./client.ts";

type Scopes = Record<symbol, { getStore(): { queryClient: QueryClient } | undefined } | undefined>;

/** The client of the server render that the caller is part of, if any. */
export function renderClient(): QueryClient | undefined {
  return (globalThis as unknown as Scopes)[Symbol.for("weft.scope")]?.getStore()?.queryClient;
}
