/** What a browser would add by itself to a request for its page's origin. */
const VISITOR_HEADERS = ["cookie", "authorization", "accept-language", "user-agent"];

/** Anything that answers requests, such as the result of `createHandler`. */
export type RequestHandler = (request: Request) => Response | Promise<Response>;

/**
 * A `fetch` that calls `handler` on behalf of the visitor who asked for `page`. It never touches
 * the network, so the visitor's cookies go nowhere else. Cookies that are set go to `setCookies`.
 */
export function inMemoryFetch(
  page: Request,
  handler: RequestHandler | undefined,
  setCookies: Headers,
): (request: Request) => Promise<Response> {
  const { origin } = new URL(page.url);
  return async (request) => {
    const url = new URL(request.url);
    if (!handler || url.origin !== origin) {
      const requirement = handler ? `it must be on ${origin}` : 'the "handler" option must be set';
      throw new TypeError(
        `Cannot fetch ${url.origin}${url.pathname} in a server render: ${requirement}`,
      );
    }
    const headers = new Headers(request.headers);
    for (const name of VISITOR_HEADERS) {
      const [visitors, own] = [page.headers.get(name), headers.get(name)];
      if (visitors === null) continue;
      if (own === null) headers.set(name, visitors);
      else if (name === "cookie") headers.set(name, `${visitors}; ${own}`);
    }
    const response = await handler(new Request(request, { headers }));
    for (const cookie of response.headers.getSetCookie()) setCookies.append("set-cookie", cookie);
    return response;
  };
}
