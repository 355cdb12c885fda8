// Runs a page's script in Chromium, served from a local server.
import { after, before } from "node:test";
import { type Browser, chromium, type Page } from "playwright-core";
import { bundle } from "../../tools/bundle.ts";
import { serve, type TestServer } from "../support/network.ts";
import { program } from "../support/programs.ts";

export const { skip, path: executablePath } = program("chromium");

export interface Site {
  readonly url: string;
  readonly browser: Browser;
  /** A tab in a zone west of UTC, which fails on any error that the page logs or throws. */
  readonly page: Page;
}

/** Serves `script` at / for the surrounding `describe`. `handler` may answer any request first. */
export function useSite(
  script: string,
  handler?: (request: Request) => Response | Promise<Response> | undefined,
  { alias }: { alias?: Record<string, string> } = {},
): Site {
  const site = {} as { -readonly [Key in keyof Site]: Site[Key] };
  const problems: string[] = [];
  let server: TestServer;
  before(async () => {
    const resolveDir = import.meta.dirname;
    const { code } = await bundle(script, { resolveDir, tsconfigRaw: {}, alias });
    const html = `<!doctype html><link rel=icon href=data:,><main></main>
      <script type=module src=/page.js></script>`;
    server = serve((request) => {
      const isScript = request.url.endsWith("/page.js");
      const type = `text/${isScript ? "javascript" : "html"}; charset=utf-8`;
      return handler?.(request) ??
        new Response(isScript ? code : html, { headers: { "content-type": type } });
    });
    site.url = server.url;
    site.browser = await chromium.launch({ executablePath });
    site.page = await site.browser.newPage({ timezoneId: "America/Phoenix" });
    site.page.on("pageerror", (error) => problems.push(error.stack ?? error.message));
    site.page.on("console", (it) => it.type() === "error" && problems.push(it.text()));
    await site.page.goto(site.url);
  });
  after(async () => {
    await site.browser?.close();
    await server?.close();
    if (problems.length > 0) throw new Error(`The page reported:\n${problems.join("\n")}`);
  });
  return site;
}
