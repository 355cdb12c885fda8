import { describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertRejects } from "@std/assert";
import * as weft from "@weft/fetch";
import { AbortError, FetchClient, FetchError, NetworkError, TimeoutError } from "@weft/fetch";
import { until } from "../../support/until.ts";
import { feed, record, scripted, status } from "./peers.ts";

const never = () => new Promise<never>(() => {});

describe("errors", () => {
  it("maps each status to its class, thrown by request and returned by the verbs", async () => {
    await using server = record(({ path }) =>
      Response.json({ detail: "Why" }, { status: Number(path.slice(1)) })
    );
    const client = new FetchClient({ baseURL: server.url });
    const names = {
      400: "BadRequestError",
      401: "UnauthorizedError",
      403: "ForbiddenError",
      404: "NotFoundError",
      409: "ConflictError",
      410: "GoneError",
      418: "FetchError",
      422: "UnprocessableEntityError",
      429: "RateLimitError",
      500: "InternalServerError",
      503: "ServiceUnavailableError",
    } as const;
    for (const [code, name] of Object.entries(names)) {
      const error = await assertRejects(() => client.request("GET", code), FetchError);
      assertEquals(error.constructor, weft[name]);
      assertEquals([error.name, error.status, error.body], [name, Number(code), { detail: "Why" }]);
      assertEquals(error.message, `Cannot GET ${server.url}/${code}: received ${code} Why`);
      assertEquals((await client.get(code)).error?.name, name);
      assertEquals(weft.createErrorFromStatus(Number(code), "m", 1).constructor, weft[name]);
    }
  });

  it("keeps the status text, and a body that is not JSON as text", async () => {
    const fetch = () => new Response("<h1>Down", { status: 502, statusText: "Bad Gateway" });
    const { error } = await new FetchClient({ fetch }).get("/");
    assertEquals([error?.status, error?.statusText, error?.body], [502, "Bad Gateway", "<h1>Down"]);
  });

  it("reports the status when an error's body is cut off", async () => {
    await using server = await scripted((socket) =>
      socket.end("HTTP/1.1 409 Conflict\r\ncontent-length: 99\r\n\r\n{")
    );
    assertEquals((await new FetchClient().get(server.url)).error?.status, 409);
  });

  it("reports a dropped connection as a NetworkError, before or during the body", async () => {
    await using server = await scripted((socket, count) =>
      socket.end(count === 1 ? "" : "HTTP/1.1 200 OK\r\ncontent-length: 99\r\n\r\n{")
    );
    for (let call = 0; call < 2; call++) {
      const { error } = await new FetchClient().post(server.url, {});
      assertInstanceOf(error, NetworkError);
      assert(error.status === 0 && error.cause);
    }
  });

  it("leaves the query, which may hold a key, out of messages", async () => {
    const client = new FetchClient({ fetch: () => status(500) });
    const { error } = await client.get("/boats?token=hunter2", { query: { key: "hunter2" } });
    assert(!error!.message.includes("hunter2"));
  });

  it("calls onError once for a call, and keeps the failure if the hook throws", async () => {
    const heard: unknown[] = [];
    const { error: log } = console;
    console.error = (error) => heard.push(error);
    try {
      const onError = (error: FetchError) => (heard.push(error.status), Promise.reject("offline"));
      const retry = { backoffMs: 0 };
      const client = new FetchClient({ retry, hooks: { onError }, fetch: () => status(503) });
      assertEquals((await client.get("/")).error?.status, 503);
    } finally {
      console.error = log;
    }
    assertEquals(heard, [503, "offline"]);
  });
});

describe("timeouts and cancellation", () => {
  it("times out a body that stalls after its headers, and closes the connection", async () => {
    const body = feed('{"a":', "application/json");
    await using server = record(() => body.response);
    const client = new FetchClient({ baseURL: server.url, timeoutMs: 500 });
    await assertRejects(() => client.request("GET", "/"), TimeoutError, "500 ms");
    await until(() => body.cancelled || server.requests.length === 0);
  });

  it("gives the attempt after a stall a fresh clock", async () => {
    const answers = [feed('{"a":', "application/json").response, Response.json("quick")];
    const client = new FetchClient({
      timeoutMs: 200,
      retry: { retries: 1, backoffMs: 0 },
      fetch: () => answers.shift()!,
    });
    assertEquals((await client.request("GET", "/")).data, "quick");
  });

  it("times out a token function that hangs, and does not send once it answers", async () => {
    let release!: (token: string) => void;
    let sent = 0;
    const client = new FetchClient({
      timeoutMs: 10,
      authStrategies: [{ type: "bearer", token: () => new Promise((it) => release = it) }],
      fetch: () => (sent++, status(204)),
    });
    assertInstanceOf((await client.post("/")).error, TimeoutError);
    release("late");
    await new Promise((resolve) => setTimeout(resolve));
    assertEquals(sent, 0);
  });

  it("takes 0, Infinity and a huge timeout as no limit", async () => {
    const fetch = () => new Promise<Response>((resolve) => setTimeout(resolve, 15, status(204)));
    for (const timeoutMs of [0, Infinity, 2 ** 31]) {
      assert((await new FetchClient({ timeoutMs: 1, fetch }).get("/", { timeoutMs })).ok);
    }
  });

  it("does not take a timeout of NaN as no limit", async () => {
    const client = new FetchClient({ timeoutMs: NaN, fetch: () => new Promise(() => {}) });
    const { error } = await client.get("/");
    assertEquals(error?.message, "Cannot GET http://localhost/: timed out after NaN ms");
  });

  it("ends a call with an AbortError, with no retry and no onError", async () => {
    const body = feed("[", "application/json");
    await using server = record(() => body.response);
    let reported = 0;
    const hooks = { onError: () => reported++, beforeRetry: () => reported++ };
    const client = new FetchClient({ baseURL: server.url, retry: { retries: 3 }, hooks });
    const controller = new AbortController();
    const call = client.request("GET", "/", { signal: controller.signal });
    await until(() => server.requests.length);
    controller.abort("left the page");
    const error = await assertRejects(() => call, AbortError);
    assertEquals([error.name, error.cause, reported], ["AbortError", "left the page", 0]);
  });

  it("sends nothing when the signal is already aborted", async () => {
    const { error } = await new FetchClient({ fetch: never }).get("/", {
      signal: AbortSignal.abort(),
    });
    assertInstanceOf(error, AbortError);
  });

  it("reports the caller's own timeout signal as a timeout", async () => {
    const controller = new AbortController();
    const call = new FetchClient({ fetch: never }).get("/", { signal: controller.signal });
    controller.abort(new DOMException("Too slow", "TimeoutError"));
    assertInstanceOf((await call).error, TimeoutError);
  });

  it("leaves no listener on a signal that outlives its calls", async () => {
    const { signal } = new AbortController();
    const listeners = new Set();
    signal.addEventListener = (_: string, listener: unknown) => void listeners.add(listener);
    signal.removeEventListener = (_: string, listener: unknown) => void listeners.delete(listener);
    const client = new FetchClient({ retry: { backoffMs: 0 }, fetch: () => status(503) });
    await client.get("/", { signal });
    assertEquals(listeners.size, 0);
  });
});
