import type { FetchClientConfig } from "./options.ts";
import { type QueryParams, toSearchParams } from "./query_string.ts";
import { currentScope } from "./scope.ts";

/** Where a request goes, and how it gets there. */
export interface Target {
  url: URL;
  /** False on another origin than the base's, which must not see the client's credentials. */
  trusted: boolean;
  fetch(request: Request): Response | Promise<Response>;
}

const FULL_URL = /^[a-z][a-z\d+.-]*:\/\//i;

export function resolveTarget(
  config: FetchClientConfig,
  path: string,
  query?: QueryParams,
): Target {
  const { baseURL, allowedOrigins } = config;
  const scope = currentScope();
  const start = baseURL || path;
  const relative = !FULL_URL.test(start);
  // A custom fetch may be a handler in memory, for which any origin will do.
  const page = relative
    ? scope?.request.url ?? globalThis.location?.href ?? (config.fetch && "http://localhost")
    : undefined;
  if (relative && !page) {
    throw new TypeError(`Cannot resolve a relative URL outside a page: set a full "baseURL"`);
  }

  let url = new URL(start, page);
  const { origin } = url;
  if (baseURL && path) url = FULL_URL.test(path) ? new URL(path) : join(url, path);

  const trusted = url.origin === origin;
  if (!trusted && !allowedOrigins?.includes(url.origin)) {
    throw new TypeError(
      `Cannot leave ${origin}: "allowedOrigins" must list the origin, received ${url.origin}`,
    );
  }
  // The runtime refuses these too, but quotes the password.
  if (url.username || url.password) {
    throw new TypeError(`Cannot put credentials in a URL: use "authStrategies"`);
  }
  if (query) addSearch(url, toSearchParams(query).toString());
  const inMemory = relative && scope && url.origin === new URL(page!).origin;
  return { url, trusted, fetch: inMemory ? scope.fetch : config.fetch ?? fetch };
}

/** Unlike `new URL(path, base)`, this keeps all of the base's path and query. */
function join(base: URL, path: string): URL {
  const root = base.href.replace(/[?#].*/, "").replace(/\/$/, "");
  const url = new URL(root + path.replace(/^(?!\?)\/*/, "/"));
  addSearch(url, base.search.slice(1));
  return url;
}

/** Going through `searchParams` would rewrite the parameters that are there, and break a signed URL. */
function addSearch(url: URL, search: string): void {
  if (search) url.search = url.search ? `${url.search}&${search}` : search;
}
