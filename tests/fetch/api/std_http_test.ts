import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { FetchClient } from "@weft/fetch";
import { serve } from "../../support/network.ts";

const skip = process.env.WEFT_TEST_REAL_STD ? false : "the real @std/http is not available";
if (skip) console.log(`Skipping tests: ${skip}`);

/** A literal specifier would be resolved when this file loads, even if its tests are skipped. */
const load = (specifier: string) => import(specifier);

describe("@std/http", { skip }, () => {
  it("writes server-sent events that the client reads", async () => {
    const { ServerSentEventStream } = await load("@std/http/server-sent-event-stream");
    const sent = [{ data: "one", event: "tide", id: "1" }, {
      data: "two\nlines",
      event: "message",
      id: "2",
    }];
    await using server = serve(() => {
      const events = new ReadableStream({
        start(controller) {
          for (const event of sent) controller.enqueue(event);
          controller.close();
        },
      });
      return new Response(events.pipeThrough(new ServerSentEventStream()), {
        headers: { "content-type": "text/event-stream" },
      });
    });
    const client = new FetchClient({ baseURL: server.url });
    const received = [];
    const parse = ({ data, event, id }: typeof sent[number]) => ({ data, event, id });
    for await (const event of client.requestStream({ path: "/", format: "sse", parse })) {
      received.push(event);
    }
    assertEquals(received, sent);
  });

  it("serves files and reads cookies beside a handler, as the example does", async () => {
    const { site } = await load(new URL("../../../examples/std_http.ts", import.meta.url).href);
    const folder = await mkdtemp(join(tmpdir(), "weft-static-"));
    try {
      await writeFile(join(folder, "index.html"), "<h1>Harbour</h1>");
      await using server = serve(site(folder));
      assertEquals(await (await fetch(server.url)).text(), "<h1>Harbour</h1>");
      const greeting = await fetch(`${server.url}/api/greeting`, {
        headers: { cookie: "a=1; name=Ada" },
      });
      assertEquals(await greeting.json(), { text: "Hello, Ada" });
    } finally {
      await rm(folder, { recursive: true });
    }
  });
});
