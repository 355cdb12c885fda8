import { ProblemError } from "./problem.ts";

/** Which other sites may use the API from a browser. */
export interface CorsOptions {
  /**
   * Origins such as `https://app.example`, or a test of one. `"*"` lets any site read, and write
   * as long as the request has no cookie.
   */
  origin: string | readonly string[] | ((origin: string) => boolean);
  /** Lets those sites' scripts send cookies. It cannot be combined with `"*"`. Default: false. */
  credentials?: boolean;
  /** The request headers that they may set. Default: those that they ask for. */
  headers?: readonly string[];
  /** The response headers that they may read, beside `Location` and `Retry-After`. */
  exposeHeaders?: readonly string[];
  /** How long a browser may remember a preflight. Default: 10 minutes. */
  maxAgeMs?: number;
}

export function parseUrl(text: string | null, base?: URL): URL | undefined {
  try {
    return new URL(text ?? "", base);
  } catch {
    return undefined;
  }
}

function isSameHost(origin: string, url: string): boolean {
  const host = parseUrl(origin)?.host;
  return host !== undefined && host === parseUrl(url)?.host;
}

/** Decides what requests from other sites may do. Without options, they may not write or read. */
export class OriginPolicy {
  #options: CorsOptions | undefined;
  #allowsAny = false;
  #trusts: (origin: string) => boolean;

  constructor(options: CorsOptions | undefined) {
    this.#options = options;
    const allowed = options?.origin ?? [];
    if (typeof allowed === "function") {
      this.#trusts = (origin) => allowed(origin) === true;
      return;
    }
    const origins = [allowed].flat();
    for (const origin of origins) {
      if (origin === "*") this.#allowsAny = true;
      else if (!/^[a-z][a-z\d+.-]*:\/\/[^/*A-Z\s]+$/.test(origin)) {
        throw new TypeError(
          `Cannot create handler: "cors.origin" must be like https://app.example, in lower case with no path, received "${origin}"`,
        );
      }
    }
    if (this.#allowsAny && options?.credentials) {
      throw new TypeError(
        `Cannot create handler: "cors.credentials" needs named origins, received "*"`,
      );
    }
    this.#trusts = (origin) => origins.includes(origin);
  }

  /** Throws unless a write comes from this site, from an allowed one, or not from a browser. */
  checkWrite({ headers, url }: Request): void {
    const origin = headers.get("origin");
    // Browsers set this header themselves, and unlike the host it is not changed by a proxy.
    const site = headers.get("sec-fetch-site");
    const isOwn = site
      ? site === "same-origin" || site === "none"
      : origin === null || isSameHost(origin, url);
    if (isOwn || (origin !== null && this.#trusts(origin))) return;
    if (this.#allowsAny && !headers.has("cookie")) return;
    throw new ProblemError(
      403,
      `Cannot accept a write from another site: the "cors" option must allow its origin`,
    );
  }

  /** Adds the headers that let an allowed site read `response`. */
  grant(request: Request, { headers }: Response): void {
    if (!this.#options) return;
    const { credentials, exposeHeaders = [], maxAgeMs = 600_000 } = this.#options;
    headers.append("vary", "Origin");
    const origin = request.headers.get("origin");
    if (origin === null || !(this.#allowsAny || this.#trusts(origin))) return;
    headers.set("access-control-allow-origin", this.#allowsAny ? "*" : origin);
    if (credentials) headers.set("access-control-allow-credentials", "true");

    const isPreflight = request.method === "OPTIONS" &&
      request.headers.has("access-control-request-method");
    if (!isPreflight) {
      const exposed = ["Location", "Retry-After", ...exposeHeaders];
      headers.set("access-control-expose-headers", exposed.join(", "));
      return;
    }
    const allowedHeaders = this.#options.headers?.join(", ") ??
      request.headers.get("access-control-request-headers");
    if (allowedHeaders) headers.set("access-control-allow-headers", allowedHeaders);
    if (headers.has("allow")) headers.set("access-control-allow-methods", headers.get("allow")!);
    headers.set("access-control-max-age", String(Math.floor(maxAgeMs / 1000)));
    headers.append("vary", "Access-Control-Request-Headers");
  }
}
