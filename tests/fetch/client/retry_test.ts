import { describe, it } from "node:test";
import { assertEquals, assertInstanceOf } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { AbortError, FetchClient, ParseError, RateLimitError, type RetryConfig } from "@weft/fetch";
import { record, scripted, status } from "./peers.ts";

const NOW = Date.parse("2031-03-09T12:00:00Z");

/** The waits between attempts, to the nearest `step` ms, when every answer is `answer()`. */
async function waits(retry: RetryConfig, answer: () => Response, step = 100): Promise<number[]> {
  using time = new FakeTime(NOW);
  const times: number[] = [];
  let done = false;
  const client = new FetchClient({ retry, fetch: () => (times.push(Date.now()), answer()) });
  client.get("/").then(() => done = true);
  while (!done) await time.tickAsync(step);
  return times.slice(1).map((at, index) => at - times[index]!);
}

describe("retries", () => {
  it("retries a real server's 503 until it succeeds, and tells beforeRetry", async () => {
    await using server = record((_, count) => count < 3 ? status(503) : Response.json("up"));
    const heard: unknown[] = [];
    const client = new FetchClient({
      baseURL: server.url,
      retry: { retries: 3, strategy: "exponential", backoffMs: 1, retryOn: [429, 503] },
      hooks: { beforeRetry: (attempt, error) => heard.push([attempt, error.status]) },
    });
    assertEquals((await client.request("GET", "/")).data, "up");
    assertEquals(heard, [[1, 503], [2, 503]]);
  });

  it("asks a custom strategy for each wait, and reports only the last failure", async () => {
    await using server = record(() => status(503));
    const log: unknown[] = [];
    const client = new FetchClient({
      baseURL: server.url,
      retry: { retries: 2, backoffMs: 2, strategy: (...args) => (log.push(args), 1) },
      hooks: {
        beforeRequest: ({ method }) => log.push(method),
        afterResponse: ({ status }) => log.push(status),
        onError: ({ name }) => log.push(name),
      },
    });
    await client.get("/", { query: { limit: 20 }, headers: { "X-Request-Id": "r1" } });
    const attempt = ["GET", 503];
    assertEquals(log, [
      ...attempt,
      [1, 2],
      ...attempt,
      [2, 2],
      ...attempt,
      "ServiceUnavailableError",
    ]);
    const sent = server.requests.map(({ path, headers }) => [path, headers.get("x-request-id")]);
    assertEquals(sent, Array(3).fill(["/?limit=20", "r1"]));
  });

  it("does not retry unless asked, a status that is not listed, or a call that opts out", async () => {
    await using server = record(({ path }) => status(Number(path.slice(1))));
    await new FetchClient({ baseURL: server.url }).get("/503");
    const client = new FetchClient({ baseURL: server.url, retry: { backoffMs: 0 } });
    await client.get("/404");
    await client.get("/500", { retry: { retryOn: [503] } });
    await client.get("/502", { retry: false });
    assertEquals(server.requests.map(({ path }) => path), ["/503", "/404", "/500", "/502"]);
  });

  it("backs off exponentially, linearly or by a function, up to maxDelayMs", async () => {
    const down = () => status(500);
    assertEquals(await waits({ retries: 3 }, down), [100, 200, 400]);
    assertEquals(await waits({ retries: 3, strategy: "linear" }, down), [100, 200, 300]);
    const strategy = (attempt: number, base: number) => base * (3 - attempt);
    assertEquals(await waits({ strategy, backoffMs: 200 }, down), [400, 200]);
    assertEquals(await waits({ retries: 4, maxDelayMs: 300 }, down), [100, 200, 300, 300]);
  });

  it("waits as long as Retry-After says, in seconds or as a date of any HTTP form", async () => {
    const forms = [
      "3",
      "Sun, 09 Mar 2031 12:00:03 GMT",
      "Sunday, 09-Mar-31 12:00:03 GMT",
      "Sun Mar  9 12:00:03 2031",
    ];
    for (const value of forms) {
      const limited = () => status(429, { "retry-after": value });
      assertEquals(await waits({ retries: 1 }, limited, 500), [3000], value);
    }
  });

  it("uses the backoff when Retry-After is nonsense", async () => {
    for (const value of ["soon", "-5", "1.5", "in 2040", "Sun, 99 Mar 2031 12:00:03 GMT"]) {
      assertEquals(await waits({ retries: 1 }, () => status(429, { "retry-after": value })), [100]);
    }
  });

  it("fails at once and exposes the delay when Retry-After is above the cap", async () => {
    await using server = record(() => status(429, { "retry-after": "7200" }));
    const { error } = await new FetchClient({ retry: { retries: 3 } }).get(server.url);
    assertInstanceOf(error, RateLimitError);
    assertEquals([error.retryAfterMs, server.requests.length], [7_200_000, 1]);
  });

  it("ends the wait at once when the caller aborts", async () => {
    const controller = new AbortController();
    const client = new FetchClient({
      retry: { retries: 1, maxDelayMs: Infinity },
      hooks: { beforeRetry: () => void setTimeout(() => controller.abort()) },
      fetch: () => status(429, { "retry-after": "7200" }),
    });
    assertInstanceOf((await client.get("/", { signal: controller.signal })).error, AbortError);
  });

  it("retries a network failure, unless retryOnError declines", async () => {
    await using server = await scripted((socket, count) =>
      socket.end(count === 2 ? "HTTP/1.1 204 No Content\r\nconnection: close\r\n\r\n" : "")
    );
    const client = new FetchClient({ baseURL: server.url, retry: { backoffMs: 0 } });
    assertEquals((await client.get("/")).ok, true);
    await client.get("/", { retry: { retryOnError: () => false } });
    assertEquals(server.count(), 3);
  });

  it("retries an unreadable body only when retryOnError asks", async () => {
    await using server = record(() => new Response("{"));
    const client = new FetchClient({ baseURL: server.url, retry: { retries: 1, backoffMs: 0 } });
    await client.get("/a");
    await client.get("/b", { retry: { retryOnError: (error) => error instanceof ParseError } });
    assertEquals(server.requests.map(({ path }) => path), ["/a", "/b", "/b"]);
  });
});

describe("retries of writes", () => {
  const retry = { retries: 1, backoffMs: 0 };

  it("sends a POST or PATCH once after a 500, but again after a 429", async () => {
    await using server = record(({ path }) => status(Number(path.slice(1))));
    const client = new FetchClient({ baseURL: server.url, retry });
    await client.post("/500", {});
    await client.patch("/500", {});
    await client.put("/500", {});
    await client.post("/429", {});
    const methods = server.requests.map(({ method }) => method);
    assertEquals(methods, ["POST", "PATCH", "PUT", "PUT", "POST", "POST"]);
  });

  it("resends the full body when retry.methods names the method", async () => {
    await using server = record(() => status(500));
    const client = new FetchClient({ baseURL: server.url, retry: { ...retry, methods: ["post"] } });
    await client.post("/invoices", { total: 9 });
    await client.post("/invoices", new Blob(["scan"]));
    const bodies = server.requests.map(({ text }) => text);
    assertEquals(bodies, ['{"total":9}', '{"total":9}', "scan", "scan"]);
  });

  it("resends with the same idempotency key, even one that a hook invents each time", async () => {
    await using server = record(() => status(500));
    await new FetchClient({ retry }).post(server.url, 1, { headers: { "Idempotency-Key": "k" } });
    let made = 0;
    const beforeRequest = (it: Request) => it.headers.set("idempotency-key", `made-${++made}`);
    await new FetchClient({ retry, hooks: { beforeRequest } }).post(server.url, 1);
    const keys = server.requests.map(({ headers }) => headers.get("idempotency-key"));
    assertEquals(keys, ["k", "k", "made-1", "made-1"]);
  });

  it("never retries a stream body", async () => {
    await using server = record(() => status(429));
    const { error } = await new FetchClient({ retry }).put(server.url, new Blob(["x"]).stream());
    assertEquals([error?.status, server.requests.length], [429, 1]);
  });
});
