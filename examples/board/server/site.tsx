import { renderOnServer, type RequestHandler } from "@weft/react/ssr";
import { renderToString } from "preact-render-to-string";
import { App } from "../app.tsx";
import type { Asset } from "./assets.ts";

async function page(request: Request, api: RequestHandler): Promise<Response> {
  const { html, state, headers } = await renderOnServer(request, () => renderToString(<App />), {
    handler: api,
  });
  headers.set("content-security-policy", "default-src 'self'; frame-ancestors 'none'");
  return new Response(
    `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Weft board</title>
<link rel="icon" href="/icon.svg">
<link rel="stylesheet" href="/style.css">
<script src="/first_paint.js"></script>
<div id="app">${html}</div>
${state}
<script type="module" src="/app.js"></script>
</html>`,
    { headers },
  );
}

/** Serves the API, the page and the page's files. */
export function createSite(api: RequestHandler, assets: Map<string, Asset>): RequestHandler {
  return (request) => {
    const { pathname } = new URL(request.url);
    if (pathname.startsWith("/api/")) return api(request);
    const asset = assets.get(pathname);
    if (!asset && pathname !== "/") return new Response("Not found", { status: 404 });
    if (request.method !== "GET" && request.method !== "HEAD") {
      return new Response("Method not allowed", { status: 405, headers: { allow: "GET, HEAD" } });
    }
    if (!asset) return page(request, api);
    return new Response(asset.body, {
      headers: { "content-type": `${asset.type}; charset=utf-8` },
    });
  };
}
