import { describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertRejects } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import {
  AbortError,
  FetchClient,
  ForbiddenError,
  NetworkError,
  ParseError,
  ResponseValidationError,
  TimeoutError,
} from "@weft/fetch";
import { s } from "@weft/schema";
import { until } from "../../support/until.ts";
import { collect, feed, record, scripted, status } from "./peers.ts";

const events = (text: string) =>
  new Response(text, { headers: { "content-type": "text/event-stream" } });
const sse = { path: "/", format: "sse" } as const;

describe("requestStream", () => {
  it("posts a body and yields server-sent events, with the stream hooks", async () => {
    await using server = record(() => events('data: {"n":1}\n\ndata: {"n":2}\n\n'));
    const log: unknown[] = [];
    const client = new FetchClient({
      baseURL: server.url,
      hooks: {
        onStreamStart: () => log.push("start"),
        onStreamChunk: (chunk) => log.push(chunk),
        onStreamEnd: () => log.push("end"),
      },
    });
    const stream = client.requestStream({ ...sse, method: "POST", body: [1], query: { q: 1 } });
    assertEquals(await collect(stream), [{ n: 1 }, { n: 2 }]);
    assertEquals(log, ["start", { n: 1 }, { n: 2 }, "end"]);
    const { method, path, text, headers } = server.requests[0]!;
    assertEquals([method, path, text], ["POST", "/?q=1", "[1]"]);
    assertEquals(headers.get("accept"), "text/event-stream");
  });

  it("yields NDJSON records as they arrive", async () => {
    const body = feed('{"n":1}\n{"n"', "application/x-ndjson");
    await using server = record(() => body.response);
    const stream = new FetchClient().requestStream({ path: server.url, format: "ndjson" });
    assertEquals((await stream.next()).value, { n: 1 });
    body.send(":2}\n");
    body.end();
    assertEquals(await collect(stream), [{ n: 2 }]);
  });

  it("throws the status's error, and tells onError", async () => {
    const heard: number[] = [];
    const hooks = { onError: ({ status }: { status: number }) => heard.push(status) };
    const stream = new FetchClient({ hooks, fetch: () => status(403) }).requestStream(sse);
    await assertRejects(() => collect(stream), ForbiddenError);
    assertEquals(heard, [403]);
  });

  it("refuses a page of HTML instead of yielding nothing", async () => {
    const fetch = () => new Response("<h1>", { headers: { "content-type": "text/html" } });
    const stream = new FetchClient({ fetch }).requestStream(sse);
    await assertRejects(() => collect(stream), ParseError, "text/html");
  });

  it("refuses an unknown format, and resuming what has no ids", async () => {
    const client = new FetchClient({ fetch: () => status(204) });
    const csv = client.requestStream({ path: "/", format: "csv" as "sse" });
    await assertRejects(() => collect(csv), TypeError, "csv");
    const resumed = client.requestStream({ path: "/", format: "ndjson", resume: true });
    await assertRejects(() => collect(resumed), TypeError, "resume");
  });

  it("validates each value with the schema", async () => {
    const client = new FetchClient({ fetch: () => events('data: 1\n\ndata: "x"\n\n') });
    const seen: number[] = [];
    const stream = client.requestStream({ ...sse, schema: s.number() });
    await assertRejects(() => collect(stream, seen), ResponseValidationError);
    assertEquals(seen, [1]);
  });

  it("closes the connection when the loop is left", async () => {
    const body = feed("data: 1\n\n");
    await using server = record(() => body.response);
    let ended = 0;
    const client = new FetchClient({ baseURL: server.url, hooks: { onStreamEnd: () => ended++ } });
    for await (const _ of client.requestStream(sse)) break;
    await until(() => body.cancelled);
    assertEquals(ended, 1);
  });

  it("closes the connection on abort while the loop is busy, and yields no more", async () => {
    const body = feed("data: 1\n\ndata: 2\n\n");
    await using server = record(() => body.response);
    const controller = new AbortController();
    const client = new FetchClient({ baseURL: server.url });
    const stream = client.requestStream({ ...sse, signal: controller.signal });
    await stream.next();
    controller.abort();
    await until(() => body.cancelled);
    await assertRejects(() => stream.next(), AbortError);
  });

  it("reads no further than the loop has come", async () => {
    let pulled = 0;
    const body = new ReadableStream({
      pull: (it) => it.enqueue(new TextEncoder().encode(`data: ${++pulled}\n\n`)),
    });
    const stream = new FetchClient({ fetch: () => new Response(body) }).requestStream(sse);
    await stream.next();
    await new Promise((resolve) => setTimeout(resolve, 20));
    assert(pulled <= 3, `${pulled} chunks were read`);
    await stream.return();
  });

  it("outlasts timeoutMs while healthy, and times out only when the server is silent", async () => {
    using time = new FakeTime();
    const body = feed("data: 1\n\n");
    const client = new FetchClient({ timeoutMs: 200, fetch: () => body.response });
    const stream = client.requestStream({ ...sse, idleTimeoutMs: 1000 });
    await stream.next();
    // A slow consumer is not a silent server.
    await time.tickAsync(5000);
    const next = stream.next();
    for (let beat = 0; beat < 5; beat++) {
      await time.tickAsync(900);
      body.send(":\n");
    }
    body.send("data: 2\n\n");
    assertEquals((await next).value, 2);
    const silence = assertRejects(() => stream.next(), TimeoutError, "1000 ms");
    await time.tickAsync(1000);
    await silence;
    assert(body.cancelled);
  });

  it("sends a POST once, and throws when its connection drops", async () => {
    let drop!: () => void;
    await using server = await scripted((socket) => {
      socket.write("HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n9\r\ndata: 1\n\n\r\n");
      drop = () => socket.destroy();
    });
    const client = new FetchClient({ baseURL: server.url, retry: { methods: ["POST"] } });
    const stream = client.requestStream({ ...sse, method: "POST" });
    assertEquals((await stream.next()).value, 1);
    drop();
    await assertRejects(() => stream.next(), NetworkError);
    assertEquals(server.count(), 1);
  });
});

describe("resuming a stream", () => {
  const resume = { backoffMs: 1 };

  it("reconnects after silence with the new token and the last id, and tells its state", async () => {
    using time = new FakeTime();
    let token = "old";
    const requests: Request[] = [];
    const answers = [feed("id: 31\ndata: 1\n\n").response, events("data: 2\n\ndata: [DONE]\n\n")];
    const client = new FetchClient({
      authStrategies: [{ type: "bearer", token: () => token }],
      fetch: (request) => (requests.push(request), answers.shift()!),
    });
    const states: string[] = [];
    const values = collect(client.requestStream({
      ...sse,
      resume: true,
      onStatus: (status, error) => states.push(error ? `${status} ${error.name}` : status),
    }));
    await time.tickAsync(60_000);
    token = "new";
    await time.tickAsync(999);
    await time.tickAsync(0);
    assertEquals(requests.length, 1);
    await time.tickAsync(501);
    assertEquals(await values, [1, 2]);
    const { headers } = requests[1]!;
    assertEquals([headers.get("authorization"), headers.get("last-event-id")], [
      "Bearer new",
      "31",
    ]);
    assertEquals(states, [
      "connecting",
      "connected",
      "reconnecting TimeoutError",
      "connected",
      "closed",
    ]);
  });

  it("remembers the id of an event without data, but not of an unfinished one", async () => {
    const answers = ["id: 7\n\n", "data: 1\n\nid: 8\ndata: 2\n", "id\n\n"];
    await using server = record(() => answers.length ? events(answers.shift()!) : status(204));
    const client = new FetchClient({ baseURL: server.url });
    assertEquals(await collect(client.requestStream({ ...sse, resume })), [1]);
    const ids = server.requests.map(({ headers }) => headers.get("last-event-id"));
    assertEquals(ids, [null, "7", "7", null]);
  });

  it("waits as long as the server's retry field says", async () => {
    using time = new FakeTime();
    const answers = [events("retry: 10000\n\n"), status(204)];
    const client = new FetchClient({ fetch: () => answers.shift()! });
    const done = collect(client.requestStream({ ...sse, resume: true }));
    await time.tickAsync(9999);
    await time.tickAsync(0);
    assertEquals(answers.length, 1);
    await time.tickAsync(5001);
    await done;
  });

  it("rides out a 503, but throws a 403 and an event that is not JSON", async () => {
    const answers = [status(503), events("data: 1\n\n"), status(403), events("data: {\n\n")];
    const client = new FetchClient({ fetch: () => answers.shift()! });
    const seen: unknown[] = [];
    const read = () => collect(client.requestStream({ ...sse, resume }), seen);
    await assertRejects(read, ForbiddenError);
    await assertRejects(read, ParseError);
    assertEquals(seen, [1]);
  });

  it("gives up after as many failures in a row as it is allowed", async () => {
    let attempts = 0;
    const client = new FetchClient({ fetch: () => Promise.reject(++attempts) });
    const stream = client.requestStream({ ...sse, resume: { ...resume, retries: 2 } });
    assertInstanceOf(await collect(stream).catch((error) => error), NetworkError);
    assertEquals(attempts, 3);
  });
});
