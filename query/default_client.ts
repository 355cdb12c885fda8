import { QueryClient, type QueryFilter } from "./client.ts";
import { renderClient } from "./scope.ts";

let fallback: QueryClient | undefined;
const installed: { client: QueryClient }[] = [];

/** The client that `query`, `mutation` and `invalidate` use. In a server render, the request's. */
export function getDefaultClient(): QueryClient {
  return renderClient() ?? installed.at(-1)?.client ?? (fallback ??= new QueryClient());
}

/** Makes `client` the default outside server renders, until the returned function is called. */
export function setDefaultClient(client: QueryClient): () => void {
  const installation = { client };
  installed.push(installation);
  return () => {
    const index = installed.indexOf(installation);
    if (index >= 0) installed.splice(index, 1);
  };
}

/** Marks the queries with a key, tag or descriptor stale, and refetches those that are watched. */
export function invalidate(filter: QueryFilter, options: { client?: QueryClient } = {}): void {
  (options.client ?? getDefaultClient()).invalidate(filter);
}
