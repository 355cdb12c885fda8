/** A secret, or a function that gives the current one for each attempt. An empty one is not sent. */
export type AuthSecret =
  | string
  | (() => string | null | undefined | Promise<string | null | undefined>);

/** A way to put credentials on a request. */
export type AuthStrategy =
  | { type: "bearer"; token: AuthSecret }
  | { type: "basic"; username: string; password: string }
  | { type: "apiKey"; key: AuthSecret; location: "header" | "query" | "cookie"; name: string }
  | { type: "custom"; apply: (request: Request) => Request | void | Promise<Request | void> };

const reveal = (secret: AuthSecret) => typeof secret === "function" ? secret() : secret;

/** Sets a header. The runtime's own error for a bad value would quote the secret. */
export function setHeader(headers: Headers, name: string, value: string): void {
  try {
    headers.set(name, value);
  } catch {
    throw new TypeError(`Cannot set header "${name}": it must be one line of Latin-1 text`);
  }
}

/**
 * Creates a request with `create` and applies the strategies to it. A header that `own`, the
 * call's own headers, has is left alone.
 */
export async function authorize(
  strategies: readonly AuthStrategy[],
  url: URL,
  own: Headers,
  create: (url: URL) => Request,
): Promise<Request> {
  // The URL of a Request cannot change, so these come before the others.
  for (const strategy of strategies) {
    if (strategy.type !== "apiKey" || strategy.location !== "query") continue;
    const key = await reveal(strategy.key);
    if (key) (url = new URL(url)).searchParams.set(strategy.name, key);
  }

  let request = create(url);
  const set = (name: string, secret: string | null | undefined, prefix = "") => {
    if (secret && !own.has(name)) setHeader(request.headers, name, prefix + secret);
  };
  for (const strategy of strategies) {
    if (strategy.type === "bearer") set("authorization", await reveal(strategy.token), "Bearer ");
    else if (strategy.type === "basic") {
      const bytes = new TextEncoder().encode(`${strategy.username}:${strategy.password}`);
      set("authorization", btoa(String.fromCharCode(...bytes)), "Basic ");
    } else if (strategy.type === "custom") request = await strategy.apply(request) ?? request;
    else if (strategy.type !== "apiKey") {
      throw new TypeError(`Cannot authenticate: unknown type "${(strategy as AuthStrategy).type}"`);
    } else if (strategy.location === "cookie") {
      // Only what would end the value is escaped, so that a base64 key arrives as it is.
      const key = (await reveal(strategy.key))?.replace(/[^!-~]+|[",;\\]/g, encodeURIComponent);
      const others = request.headers.get("cookie");
      const prefix = others ? `${others}; ` : "";
      if (key) setHeader(request.headers, "cookie", `${prefix}${strategy.name}=${key}`);
    } else if (strategy.location !== "query") set(strategy.name, await reveal(strategy.key));
  }
  return request;
}
