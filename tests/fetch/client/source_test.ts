import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { FetchClient, type FetchClientConfig, type Write } from "@weft/fetch";
import { createSource } from "../../../fetch/client/source.ts";
import { until } from "../../support/until.ts";
import { type Feed, feed, record, status } from "./peers.ts";
import { inRender } from "./render.ts";

const READY = "event: ready\ndata: {}\n\n";
const change = (...names: string[]) => `event: change\ndata: ${JSON.stringify(names)}\n\n`;
const sourceOf = (config: FetchClientConfig) => createSource(new FetchClient(config));

/** A source whose streams are answered in memory. `refusals` come first. */
function live(refusals: Response[] = []) {
  const streams: (Feed & { entities: string | null })[] = [];
  const { source } = sourceOf({
    fetch(request) {
      if (refusals.length > 0) return refusals.shift()!;
      const entities = new URL(request.url).searchParams.get("entities");
      streams.push(Object.assign(feed(READY), { entities }));
      return streams.at(-1)!.response;
    },
  });
  const watch = (...entities: string[]) => {
    const heard: string[] = [];
    const states: string[] = [];
    const stop = source.watch(entities, (it) => heard.push(it.join()), (it) => states.push(it));
    return { heard, states, stop, [Symbol.dispose]: stop };
  };
  return { source, streams, watch };
}

describe("a source's live stream", () => {
  it("is one connection for nine watchers, closed when the last one leaves", async () => {
    const stream = feed(READY);
    await using server = record(() => stream.response);
    const { source } = sourceOf({ baseURL: `${server.url}/api` });
    const heard: string[] = [];
    const stops = [..."ihgfedcba"].map((name) => source.watch([name], ([it]) => heard.push(it!)));
    await until(() => heard.length === 9);
    stream.send(change("b", "z"));
    await until(() => heard.length === 10);
    assertEquals(heard.at(-1), "b");
    const paths = server.requests.map(({ path }) => decodeURIComponent(path));
    assertEquals(paths, ["/api/_live?entities=a,b,c,d,e,f,g,h,i"]);
    for (const stop of stops) stop();
    await until(() => stream.cancelled);
  });

  it("survives a watcher that leaves and comes back at once", async () => {
    const { streams, watch } = live();
    const first = watch("a");
    await until(() => first.heard.length);
    first.stop();
    using second = watch("a");
    streams[0]!.send(change("a"));
    await until(() => second.heard.length);
    assertEquals([streams.length, second.states, first.heard], [1, ["connected"], ["a"]]);
  });

  it("reopens for a new entity, and for one whose changes went unheard", async () => {
    const { streams, watch } = live();
    using a = watch("a");
    await until(() => a.heard.length);
    for (let round = 0; round < 2; round++) {
      const b = watch("b");
      await until(() => b.heard.length);
      b.stop();
      await Promise.resolve();
    }
    assertEquals(streams.map(({ entities }) => entities), ["a", "a,b", "a,b"]);
    assertEquals(streams.map(({ cancelled }) => cancelled), [true, true, false]);
  });

  it("refreshes after a stream's lifetime ends, without reporting an outage", async () => {
    const { streams, watch } = live();
    using watcher = watch("a", "b");
    await until(() => watcher.heard.length);
    streams[0]!.end();
    await until(() => watcher.heard.length === 2);
    assertEquals(watcher.heard, ["a,b", "a,b"]);
    assertEquals(watcher.states, ["connecting", "connected", "connecting", "connected"]);
  });

  it("reports reconnecting when heartbeats stop, and then refreshes", async () => {
    using time = new FakeTime();
    const { watch } = live();
    using watcher = watch("a");
    await time.tickAsync(45_000);
    await time.tickAsync(400);
    await time.tickAsync(0);
    assertEquals(watcher.states, ["connecting", "connected", "reconnecting", "connected"]);
    assertEquals(watcher.heard, ["a", "a"]);
  });

  it("tries again slowly after a refusal", async () => {
    using time = new FakeTime();
    const { streams, watch } = live([status(403)]);
    using watcher = watch("a");
    await time.tickAsync(29_000);
    await time.tickAsync(0);
    assertEquals([streams.length, watcher.states], [0, ["connecting", "reconnecting"]]);
    await time.tickAsync(16_000);
    await time.tickAsync(0);
    assertEquals(watcher.heard, ["a"]);
  });

  it("cuts a wait short when told to reconnect, or when the browser comes online", async () => {
    const { source, streams, watch } = live([status(403), status(503, { "retry-after": "3600" })]);
    using watcher = watch("a");
    await until(() => watcher.states.length === 2);
    source.reconnect();
    await until(() => watcher.states.length === 4);
    dispatchEvent(new Event("online"));
    await until(() => watcher.heard.length);
    source.reconnect();
    await until(() => streams[0]!.cancelled && watcher.heard.length === 2);
  });

  it("opens nothing during a server render", async () => {
    const { streams, watch } = live();
    using watcher = inRender(new Request("https://app.test"), fetch, () => watch("a"));
    await new Promise((resolve) => setTimeout(resolve));
    assertEquals([streams, watcher.states], [[], []]);
  });
});

describe("a source's writes", () => {
  const write = (entity: string): Write => ({
    entity,
    kind: "create",
    idField: "id",
    result: Promise.resolve({ ok: true, data: 1 }),
  });

  it("reach each listener until it leaves, even if another throws", () => {
    const { source, announce } = sourceOf({ baseURL: "/api" });
    const heard: unknown[] = [];
    const { error: log } = console;
    console.error = (error) => heard.push(error.name);
    try {
      const stop = source.onWrite(() => JSON.parse("{"));
      source.onWrite(({ entity }) => heard.push(entity));
      announce(write("a"));
      stop();
      announce(write("b"));
    } finally {
      console.error = log;
    }
    assertEquals([source.id, heard], ["/api", ["SyntaxError", "a", "b"]]);
  });

  it("reach a listener that joins while they are in flight, but not later", async () => {
    const { source, announce } = sourceOf({});
    const heard: string[] = [];
    const sent = write("a");
    announce(sent);
    source.onWrite(({ entity }) => heard.push(`early ${entity}`));
    await sent.result;
    source.onWrite(({ entity }) => heard.push(`late ${entity}`));
    assertEquals(heard, ["early a"]);
  });

  it("stay within the server render that made them", async () => {
    const { source, announce } = sourceOf({});
    const heard: string[] = [];
    source.onWrite(({ entity }) => heard.push(`outside: ${entity}`));
    await Promise.all(
      ["Ines", "Tomas"].map((name) =>
        inRender(new Request("https://app.test"), fetch, async () => {
          source.onWrite(({ entity }) => heard.push(`${name}: ${entity}`));
          await Promise.resolve();
          announce(write(name));
        })
      ),
    );
    assertEquals(heard, ["Ines: Ines", "Tomas: Tomas"]);
  });
});
