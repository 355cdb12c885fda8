import { after, describe, it } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { createClient, ForbiddenError, GoneError, InternalServerError, service } from "@weft/fetch";
import { createHandler, type HandlerOptions, ProblemError } from "@weft/fetch/server";
import { s } from "@weft/schema";
import { serve } from "../../support/network.ts";
import { until } from "../../support/until.ts";
import { collect, problemOf } from "./http.ts";

const entry = s.object({ n: s.int(), at: s.date(), text: s.string() });
const input = s.object({ count: s.int(), then: s.enum(["gone", "crash", "wait"]).optional() });
const contract = {
  logs: service({
    sse: { method: "GET", stream: "sse", input, output: entry },
    ndjson: { method: "POST", stream: "ndjson", input, output: entry },
  }),
};

function create(options: HandlerOptions<object> = {}) {
  const state = { made: 0, running: 0, errors: [] as unknown[] };
  async function* entries(
    { count, then }: s.Infer<typeof input>,
    { signal }: { signal: AbortSignal },
  ) {
    state.running++;
    try {
      for (let n = 0; n < count; n++) yield { n, at: new Date(state.made++), text: "a\n\n[DONE]" };
      if (then === "gone") throw new ProblemError(410, "The log was rotated");
      if (then === "crash") throw new Error("secret");
      if (then === "wait") await delay(60_000, undefined, { signal });
    } finally {
      state.running--;
    }
  }
  const route = {
    access: (ctx: { request: Request }) => !ctx.request.headers.has("x-banned"),
    handler: entries,
  };
  const onError = (error: unknown) => void state.errors.push(error);
  const handler = createHandler(contract, { logs: { sse: route, ndjson: route } }, {
    onError,
    ...options,
  });
  const open = (query: string, method = "GET") =>
    handler(new Request(`http://app.test/logs/sse?${query}`, { method }));
  return { handler, state, open };
}

async function all<T>(items: AsyncIterable<T>, into: T[] = []): Promise<T[]> {
  for await (const item of items) into.push(item);
  return into;
}

for (const format of ["sse", "ndjson"] as const) {
  describe(`a route that streams ${format}`, () => {
    const { handler, state } = create({ heartbeatMs: 20 });
    const server = serve(handler);
    const stream = createClient(contract, { baseURL: server.url }).logs[format];
    after(() => server.close());

    it("gives its items with their types", async () => {
      const expected = [0, 1].map((n) => ({ n, at: new Date(n), text: "a\n\n[DONE]" }));
      assertEquals(await all(stream({ count: 2 })), expected);
    });

    it("throws the status's error when it is refused", async () => {
      await assertRejects(
        () => all(stream({ count: 1 }, { headers: { "x-banned": "1" } })),
        ForbiddenError,
      );
    });

    it("throws after its items when the handler fails midway, and reveals nothing", async () => {
      const items: unknown[] = [];
      await assertRejects(
        () => all(stream({ count: 2, then: "gone" }), items),
        GoneError,
        "rotated",
      );
      assertEquals(items.length, 2);
      const error = await assertRejects(
        () => all(stream({ count: 0, then: "crash" })),
        InternalServerError,
      );
      assert(!JSON.stringify([error.message, error.body]).includes("secret"));
      assertEquals((state.errors.pop() as Error).message, "secret");
    });

    it("stops the handler when the client leaves the loop", async () => {
      for await (const _ of stream({ count: 1, then: "wait" })) break;
      await until(() => state.running === 0 && handler.openStreams === 0);
      assertEquals(state.errors, []);
    });
  });
}

describe("a handler's streams", () => {
  it("make items only as fast as the client reads", async () => {
    const { state, open } = create();
    const reader = (await open("count=1000000")).body!.getReader();
    await reader.read();
    await delay(50);
    assert(state.made <= 3, `${state.made} items were made`);
    await reader.cancel();
    await until(() => state.running === 0);
  });

  it("send heartbeats while idle, but none to a client that does not read", async () => {
    const { open } = create({ heartbeatMs: 5 });
    const unread = (await open("count=0&then=wait")).body!.getReader();
    const read = collect(await open("count=0&then=wait"));
    await until(() => read.text.startsWith(":\n\n".repeat(5)));
    await unread.read();
    const second = await Promise.race([unread.read(), Promise.resolve().then(() => "none queued")]);
    assertEquals(second, "none queued");
    await Promise.all([read.cancel(), unread.cancel()]);
  });

  it("are limited in number, and a place is free again when one ends", async () => {
    const { open } = create({ maxStreams: 1 });
    const first = await open("count=0&then=wait");
    const refused = await open("count=0");
    assertEquals(refused.headers.get("retry-after"), "5");
    await problemOf(refused, 503);
    await first.body!.cancel();
    assertEquals(await (await open("count=0")).text(), "");
  });

  it("give up on a client that has stopped reading, and tell it so", async () => {
    const { handler, state, open } = create({ heartbeatMs: 5, stallTimeoutMs: 20 });
    const response = await open("count=1000");
    await until(() => handler.openStreams === 0 && state.running === 0);
    assertMatch(await response.text(), /"\$problem":.*"status":408/);
  });

  it("free their place when the client left before the answer", async () => {
    const leave = new AbortController();
    let answered = false;
    const { handler, state } = create({
      heartbeatMs: 10,
      context: () => (leave.abort(), delay(50, {})),
    });
    await using server = serve((request) => handler(request).finally(() => answered = true));
    await assertRejects(() => fetch(`${server.url}/logs/sse?count=0&then=wait`, leave));
    await until(() => answered && handler.openStreams === 0 && state.running === 0);
  });

  it("do not start for HEAD", async () => {
    const { handler, state, open } = create();
    const response = await open("count=1", "HEAD");
    assertEquals(response.headers.get("content-type"), "text/event-stream");
    assertEquals([response.body, state.made, handler.openStreams], [null, 0, 0]);
  });

  it("end with a problem when the handler closes, which then opens no more", async () => {
    const { handler, state, open } = create();
    const stream = collect(await open("count=1&then=wait"));
    await until(() => stream.text);
    await handler.close();
    await until(() => stream.ended && state.running === 0);
    assertMatch(stream.text, /data: \{"\$problem":.*"status":503.*\n\n$/);
    await problemOf(open("count=1"), 503);
    assertEquals(state.errors, []);
  });
});
