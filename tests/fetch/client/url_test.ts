import { describe, it } from "node:test";
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { FetchClient, type FetchClientConfig, type RequestOptions } from "@weft/fetch";
import { record } from "./peers.ts";
import { inRender } from "./render.ts";

const echo = (request: Request) => Promise.resolve(Response.json(request.url));
const urlOf = async (config: FetchClientConfig, path: string, options?: RequestOptions<string>) =>
  (await new FetchClient({ fetch: echo, ...config }).request("GET", path, options)).data;
const baseURL = "https://dock.test/v2";

describe("URLs", () => {
  it("joins a base and a path with or without slashes, and takes a full URL under it", async () => {
    for (const base of [baseURL, `${baseURL}/`]) {
      for (const path of ["boats", "/boats", `${baseURL}/boats`]) {
        assertEquals(await urlOf({ baseURL: base }, path), `${baseURL}/boats`);
      }
    }
  });

  it("keeps a path that looks like a host or a scheme under the base", async () => {
    assertEquals(await urlOf({ baseURL }, "//other.test/x"), `${baseURL}/other.test/x`);
    assertEquals(await urlOf({ baseURL }, "boats:search"), `${baseURL}/boats:search`);
    for (const path of ["\\other.test", "@other.test", "/\\other.test"]) {
      assertEquals(new URL(await urlOf({ baseURL: "/" }, path)).host, "localhost");
    }
  });

  it("keeps the base's query and leaves the path's as it was written", async () => {
    const url = await urlOf({ baseURL: `${baseURL}?v=1` }, "/a?sig=x%20y~", { query: { b: 2 } });
    assertEquals(url, `${baseURL}/a?sig=x%20y~&v=1&b=2`);
    assertEquals(await urlOf({ baseURL }, ""), baseURL);
    assertEquals(await urlOf({ baseURL }, "?a=1"), `${baseURL}?a=1`);
  });

  it("refuses another origin, and gives an allowed one none of the base's credentials", async () => {
    await using base = record();
    await using other = record();
    const config: FetchClientConfig = {
      baseURL: base.url,
      headers: { "x-key": "k" },
      authStrategies: [
        { type: "bearer", token: "t" },
        { type: "apiKey", location: "query", name: "key", key: "k" },
      ],
    };
    const refused = () => new FetchClient(config).request("GET", other.url);
    await assertRejects(refused, TypeError, "allowedOrigins");
    assertEquals(other.requests, []);

    const client = new FetchClient({ ...config, allowedOrigins: [other.url] });
    await client.request("GET", `${other.url}/x`, { headers: { "x-own": "1" } });
    const { path, headers } = other.requests[0]!;
    const sent = ["authorization", "x-key", "x-own"].map((name) => headers.get(name));
    assertEquals([path, ...sent], ["/x", null, null, "1"]);
  });

  it("refuses a password in a URL without repeating it", async () => {
    const { error } = await new FetchClient({ fetch: echo }).get("https://ida:hunter2@dock.test/");
    assertMatch(error!.message, /authStrategies/);
    assert(!error!.message.includes("hunter2"));
  });

  it("names the option to set when a relative URL has no page to resolve against", async () => {
    const request = () => new FetchClient({ baseURL: "/api" }).request("GET", "/boats");
    await assertRejects(request, TypeError, "baseURL");
  });

  it("encodes query values of every kind", async () => {
    const query = {
      page: 0,
      on: false,
      text: "a&b=c #é+",
      big: 5n,
      skipped: undefined,
      none: null,
      tag: ["x", "y"],
      at: new Date(0),
      where: { views: { gt: 5 }, OR: [{ a: 1 }, { a: 2 }] },
    };
    assertEquals([...new URL(await urlOf({ baseURL }, "/", { query })).searchParams], [
      ["page", "0"],
      ["on", "false"],
      ["text", "a&b=c #é+"],
      ["big", "5"],
      ["tag", "x"],
      ["tag", "y"],
      ["at", "1970-01-01T00:00:00.000Z"],
      ["where[views][gt]", "5"],
      ["where[OR][0][a]", "1"],
      ["where[OR][1][a]", "2"],
    ]);
    const params = new URLSearchParams("a=1&a=2");
    assertEquals(await urlOf({ baseURL }, "", { query: params }), `${baseURL}?a=1&a=2`);
  });

  it("refuses a query that holds a cycle or an invalid Date", async () => {
    const cycle: Record<string, unknown> = {};
    cycle.a = cycle;
    await assertRejects(() => urlOf({ baseURL }, "/", { query: cycle }), RangeError, "32 deep");
    await assertRejects(
      () => urlOf({ baseURL }, "/", { query: { at: new Date(NaN) } }),
      RangeError,
    );
  });
});

describe("during a server render", () => {
  const visit = new Request("https://app.test/boards/7");
  const inMemory = (request: Request) => Promise.resolve(Response.json(`memory ${request.url}`));

  it("sends a relative URL to the render's handler", async () => {
    const url = await inRender(visit, inMemory, () => urlOf({ baseURL: "/api" }, "/tasks"));
    assertEquals(url, "memory https://app.test/api/tasks");
  });

  it("keeps other origins away from the handler that adds the visitor's cookies", async () => {
    const urls = await inRender(visit, inMemory, () =>
      Promise.all([
        urlOf({ baseURL }, "/a"),
        urlOf({ baseURL: "//dock.test" }, "/a"),
        urlOf({}, "//dock.test/a"),
        urlOf({ baseURL: "/api", allowedOrigins: ["https://dock.test"] }, "https://dock.test/a"),
      ]));
    assertEquals(urls, [`${baseURL}/a`, ...Array(3).fill("https://dock.test/a")]);
  });
});
