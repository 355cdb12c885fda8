import { describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertMatch } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import {
  type AuthStrategy,
  FetchClient,
  type RequestOptions,
  TimeoutError,
  UnauthorizedError,
} from "@weft/fetch";
import { until } from "../../support/until.ts";
import { record, status } from "./peers.ts";
import { inRender } from "./render.ts";

async function sentWith(authStrategies: AuthStrategy[], options?: RequestOptions) {
  await using server = record();
  await new FetchClient({ baseURL: server.url, authStrategies }).request("POST", "/", options);
  return server.requests[0]!;
}

describe("authentication strategies", () => {
  it("sends a bearer token that is fixed or fetched, and none while there is none", async () => {
    const tokens = ["t", () => Promise.resolve("t"), () => null];
    const sent = await Promise.all(tokens.map((token) => sentWith([{ type: "bearer", token }])));
    const headers = sent.map(({ headers }) => headers.get("authorization"));
    assertEquals(headers, ["Bearer t", "Bearer t", null]);
  });

  it("encodes basic credentials as UTF-8", async () => {
    const { headers } = await sentWith([{ type: "basic", username: "Zoë", password: "a:🔑" }]);
    assertEquals(headers.get("authorization"), "Basic Wm/DqzphOvCflJE=");
  });

  it("puts an API key in a header, the query or a cookie, beside other strategies", async () => {
    const { headers, path, text } = await sentWith([
      { type: "apiKey", key: "h", location: "header", name: "X-API-Key" },
      { type: "apiKey", key: () => "q&", location: "query", name: "key" },
      { type: "apiKey", key: () => Promise.resolve("c=; d"), location: "cookie", name: "key" },
      { type: "bearer", token: "t" },
    ], { body: 1, query: { a: 1 }, headers: { cookie: "theme=dark" } });
    assertEquals([path, text], ["/?a=1&key=q%26", "1"]);
    const sent = ["x-api-key", "cookie", "authorization"].map((name) => headers.get(name));
    assertEquals(sent, ["h", "theme=dark; key=c=%3B%20d", "Bearer t"]);
  });

  it("applies strategies in order, and sends the Request that a custom one returns", async () => {
    const sign = async (request: Request) => {
      const signature = `${request.headers.get("authorization")} ${await request.clone().text()}`;
      return new Request(request, { headers: { signature } });
    };
    const { headers, text } = await sentWith([
      { type: "bearer", token: "t" },
      { type: "custom", apply: sign },
      { type: "custom", apply: (request) => request.headers.set("x-last", "1") },
    ], { body: 7 });
    assertEquals([headers.get("signature"), headers.get("x-last"), text], ["Bearer t 7", "1", "7"]);
  });

  it("leaves a call's own Authorization alone, and skips the strategies on request", async () => {
    const bearer: AuthStrategy[] = [{ type: "bearer", token: "t" }];
    const own = await sentWith(bearer, { headers: { Authorization: "Bearer own" } });
    assertEquals(own.headers.get("authorization"), "Bearer own");
    assertEquals((await sentWith(bearer, { auth: false })).headers.get("authorization"), null);
  });

  it("refuses a token with a line break without repeating it", async () => {
    const authStrategies: AuthStrategy[] = [{ type: "bearer", token: "hunter2\r\nx-admin: 1" }];
    const { error } = await new FetchClient({ authStrategies, fetch: () => status(204) }).get("/");
    assertMatch(error!.message, /"authorization"/);
    assert(!error!.message.includes("hunter2"));
  });
});

describe("refreshing credentials", () => {
  /** A client whose token is "old" until `refresh` has succeeded. */
  function session(baseURL: string, refresh: (client: FetchClient) => unknown) {
    let token = "old";
    const state = {
      refreshes: 0,
      client: new FetchClient({
        baseURL,
        authStrategies: [{ type: "bearer", token: () => token }],
        async refreshAuth(): Promise<void> {
          state.refreshes++;
          await refresh(state.client);
          token = "new";
        },
      }),
    };
    return state;
  }
  const guard = ({ headers }: { headers: Headers }) =>
    status(headers.get("authorization") === "Bearer new" ? 204 : 401);
  const five = (client: FetchClient) =>
    Promise.all([1, 2, 3, 4, 5].map((n) => client.post(`/${n}`, n)));

  it("refreshes once for five requests, and replays each once with the new token", async () => {
    await using server = record(guard);
    const state = session(server.url, () => {});
    assert((await five(state.client)).every(({ ok }) => ok));
    assertEquals([state.refreshes, server.requests.length], [1, 10]);
    assertEquals(server.requests.map(({ text }) => text).sort().join(""), "1122334455");
  });

  it("does not refresh again for a 401 that arrives after the refresh", async () => {
    let slowMayAnswer = false;
    await using server = record(async (request) => {
      if (request.path === "/slow") await until(() => slowMayAnswer);
      return guard(request);
    });
    const state = session(server.url, () => {});
    const slow = state.client.get("/slow");
    await state.client.request("GET", "/quick");
    slowMayAnswer = true;
    assertEquals([(await slow).ok, state.refreshes], [true, 1]);
  });

  it("fails all five when the refresh call itself gets 401, and tries anew later", async () => {
    await using server = record(guard);
    const state = session(server.url, (client) => client.request("POST", "/refresh"));
    for (const { error } of await five(state.client)) {
      assertInstanceOf(error, UnauthorizedError);
      assertMatch((error.cause as Error).message, /\/refresh/);
    }
    assertEquals([state.refreshes, server.requests.length], [1, 6]);
    await state.client.get("/");
    assertEquals(state.refreshes, 2);
  });

  it("does not hang when the refresh awaits something before its own call gets 401", async () => {
    using time = new FakeTime();
    const client: FetchClient = new FetchClient({
      fetch: () => status(401),
      timeoutMs: 0,
      refreshAuth: () => Promise.resolve().then(() => client.request("POST", "/refresh")),
    });
    const results = five(client);
    await time.tickAsync(3000);
    assertEquals((await results).map(({ error }) => error?.status), Array(5).fill(401));
  });

  it("replays a request that starts while the refresh is under way", async () => {
    await using server = record(guard);
    const state = session(server.url, () => until(() => server.requests.length > 1));
    const first = state.client.get("/first");
    await until(() => state.refreshes);
    assertEquals([(await state.client.get("/second")).ok, (await first).ok], [true, true]);
    assertEquals(state.refreshes, 1);
  });

  it("gives up after one replay", async () => {
    await using server = record(() => status(401));
    const state = session(server.url, () => {});
    assertEquals((await state.client.get("/")).error?.status, 401);
    assertEquals([state.refreshes, server.requests.length], [1, 2]);
  });

  it("times out a refresh that hangs", async () => {
    const refreshAuth = () => new Promise(() => {});
    const client = new FetchClient({ fetch: () => status(401), timeoutMs: 20, refreshAuth });
    assertInstanceOf((await client.get("/", { timeoutMs: 0 })).error?.cause, TimeoutError);
  });

  it("does not share a refresh between the visitors of server renders", async () => {
    const state = session("/api", () => Promise.reject(new Error("signed out")));
    const denied = () => Promise.resolve(status(401));
    const render = () =>
      inRender(new Request("https://app.test"), denied, () => five(state.client));
    await Promise.all([render(), render()]);
    assertEquals(state.refreshes, 2);
  });
});
