import { signal } from "@preact/signals-core";
import { QueryClient, type QueryFilter } from "./client.ts";
import { renderClient } from "./scope.ts";

/** The default before one is set. A query made at module level stays with it afterwards. */
let fallback: QueryClient | undefined;
const installed = /* @__PURE__ */ signal<{ client: QueryClient }[]>([]);

/**
 * The client that `query`, `mutation` and `invalidate` use, read through a signal. In a server
 * render it is the request's.
 */
export function getDefaultClient(): QueryClient {
  return renderClient() ?? installed.value[0]?.client ?? (fallback ??= new QueryClient());
}

/**
 * Makes `client` the default outside server renders, until the returned function is called. Its
 * `reset` also reaches the queries that were made before there was one.
 */
export function setDefaultClient(client: QueryClient): () => void {
  const installation = { client };
  const unlink = client.onReset((options) => client === fallback || fallback?.reset(options));
  installed.value = [installation, ...installed.peek()];
  return () => {
    unlink();
    installed.value = installed.peek().filter((other) => other !== installation);
  };
}

/** Marks the queries with a key, tag or descriptor stale, and refetches those that are watched. */
export function invalidate(filter: QueryFilter, { client }: { client?: QueryClient } = {}): void {
  client ??= renderClient();
  if (client) return client.invalidate(filter);
  installed.peek()[0]?.client.invalidate(filter);
  fallback?.invalidate(filter);
}
