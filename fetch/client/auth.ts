import { checkHeader, type HeaderMap, toByteString } from "./headers.ts";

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

/** Creates the request with credentials. A header in `own`, the call's headers, is left alone. */
export async function authorize(
  strategies: readonly AuthStrategy[],
  url: URL,
  init: RequestInit,
  own: HeaderMap,
): Promise<Request> {
  // The URL of a Request cannot change, so these come before the others.
  for (const strategy of strategies) {
    if (strategy.type !== "apiKey" || strategy.location !== "query") continue;
    const key = await reveal(strategy.key);
    if (key) (url = new URL(url)).searchParams.set(strategy.name, key);
  }

  let request = new Request(url, init);
  const set = (name: string, secret: string | null | undefined, prefix = "") => {
    if (!secret || (own.has(name) && name !== "cookie")) return;
    request.headers.set(name, checkHeader(name, prefix + secret));
  };
  for (const strategy of strategies) {
    if (strategy.type === "bearer") {
      set("authorization", await reveal(strategy.token), "Bearer ");
    } else if (strategy.type === "basic") {
      set(
        "authorization",
        btoa(toByteString(`${strategy.username}:${strategy.password}`)),
        "Basic ",
      );
    } else if (strategy.type === "custom") {
      const applied = await strategy.apply(request);
      if (applied && applied !== request) request = new Request(applied, { signal: init.signal });
    } else if (strategy.type !== "apiKey") {
      throw new TypeError(`Cannot authenticate: unknown type "${(strategy as AuthStrategy).type}"`);
    } else if (strategy.location === "cookie") {
      // Only what would end the value is escaped, so that a base64 key arrives as it is.
      const key = (await reveal(strategy.key))?.replace(/[^!-~]+|[",;\\]/g, encodeURIComponent);
      const others = request.headers.get("cookie");
      set("cookie", key, `${others ? `${others}; ` : ""}${strategy.name}=`);
    } else if (strategy.location !== "query") {
      set(strategy.name.toLowerCase(), await reveal(strategy.key));
    }
  }
  return request;
}
