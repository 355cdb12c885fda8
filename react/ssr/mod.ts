/**
 * Server rendering for Preact and React, with the page's queries answered in memory.
 *
 * ```tsx
 * import { StoreProvider } from "@weft/react";
 * import { renderOnServer } from "@weft/react/ssr";
 * import { renderToString } from "preact-render-to-string";
 *
 * async function page(request: Request): Promise<Response> {
 *   const { html, state, headers } = await renderOnServer(
 *     request,
 *     () => renderToString(<StoreProvider>Hello</StoreProvider>),
 *   );
 *   return new Response(`<!doctype html><div id="app">${html}</div>${state}`, { headers });
 * }
 * ```
 *
 * @module
 */
export type { RequestHandler } from "./in_memory.ts";
export { renderOnServer, type RenderOptions, type RenderResult } from "./render.ts";
