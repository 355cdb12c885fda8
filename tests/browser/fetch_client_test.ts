import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import type { Page } from "playwright-core";
import { skip, useSite } from "./site.ts";
import { until } from "../support/until.ts";
import { type Feed, feed } from "../fetch/client/peers.ts";

// A headless browser shows every tab, so the page is told what a tab behind another would be.
const script = `
  import { FetchClient } from "@weft/fetch";
  import { createSource } from "../../fetch/client/source.ts";

  window.client = new FetchClient({ baseURL: "/api" });
  window.heard = [];
  window.watch = (name) => void createSource(client).source.watch([name], () => heard.push(name));
  window.show = (visible) => {
    const value = visible ? "visible" : "hidden";
    Object.defineProperty(document, "visibilityState", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
  };
`;

describe("FetchClient in a browser", { skip }, () => {
  const live: Feed[] = [];
  const answers: Feed[] = [];
  const site = useSite(script, ({ url }) => {
    const { pathname } = new URL(url);
    if (pathname === "/api/ping") return Response.json("pong");
    if (pathname === "/api/_live") {
      return live[live.push(feed("event: ready\ndata:\n\n")) - 1]!.response;
    }
    if (pathname === "/api/ask") return answers[answers.push(feed("data: 1\n\n")) - 1]!.response;
  });
  const ping = (page: Page) =>
    page.evaluate(`client.request("GET", "/ping").then((it) => it.data)`);

  it("resolves a relative base URL against the page", async () => {
    assertEquals(await ping(site.page), "pong");
  });

  it("sends a streaming POST once while its tab is hidden and shown", async () => {
    const first = await site.page.evaluate(`(async () => {
      window.answer = client.requestStream({ method: "POST", path: "/ask", format: "sse" });
      const { value } = await answer.next();
      show(false);
      await new Promise((resolve) => setTimeout(resolve));
      show(true);
      return value;
    })()`);
    answers[0]!.send("data: 2\n\n");
    const second = await site.page.evaluate("answer.next().then((it) => it.value)");
    await site.page.evaluate("answer.return()");
    assertEquals([first, second, answers.length], [1, 2, 1]);
    await until(() => answers[0]!.cancelled);
  });

  it("frees the streams of hidden tabs, so that a seventh can send, and refreshes when shown", async () => {
    const context = await site.browser.newContext();
    const tabs: Page[] = [];
    while (tabs.length < 7) {
      await tabs.at(-1)?.evaluate("show(false)");
      const tab = await context.newPage();
      await tab.goto(site.url);
      await tab.evaluate(`watch("tasks")`);
      await tab.waitForFunction("heard.length === 1");
      tabs.push(tab);
    }
    assertEquals(await ping(tabs[6]!), "pong");
    await until(() => live.filter(({ cancelled }) => !cancelled).length === 1);
    await tabs[0]!.evaluate("show(true)");
    await until(() => tabs[0]!.evaluate("heard.length === 2"));
  });
});
