import { describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { FetchClient, ParseError, type StreamingRequestOptions } from "@weft/fetch";
import { createParser } from "eventsource-parser";
import * as fc from "fast-check";
import { collect } from "./peers.ts";

type Options = Partial<StreamingRequestOptions>;
const encode = (text: string) => new TextEncoder().encode(text);

/** Streams `content` in chunks of the given sizes, in turn. */
function read(
  content: string | Uint8Array,
  options: Options,
  sizes = [Infinity],
  into?: unknown[],
) {
  let bytes = typeof content === "string" ? encode(content) : content;
  let turn = 0;
  const body = new ReadableStream({
    pull(controller) {
      if (bytes.length === 0) return controller.close();
      const size = sizes[turn++ % sizes.length]!;
      controller.enqueue(bytes.slice(0, size));
      bytes = bytes.subarray(size);
    },
  });
  const client = new FetchClient({ fetch: () => new Response(body) });
  return collect(client.requestStream({ path: "/", format: "sse", ...options }), into);
}

const chunkSizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
const newline = fc.constantFrom("\n", "\r\n", "\r");
const raw: Options = { parse: (event) => event };
const ndjson: Options = { format: "ndjson" };

describe("server-sent events", () => {
  it("skips comments and empty data, and matches the end marker whole", async () => {
    const text = ': hi\n\nid: 4\ndata:\n\ndata: "not [DONE] yet"\n\ndata: [DONE]\n\ndata: 1\n\n';
    assertEquals(await read(text, {}), ["not [DONE] yet"]);
  });

  it("takes another end marker, or none", async () => {
    assertEquals(await read("data: 1\n\ndata: END\n\ndata: 2\n\n", { endMarker: "END" }), [1]);
    const options: Options = { endMarker: null, parse: ({ data }) => data };
    assertEquals(await read("data: [DONE]\n\n", options), ["[DONE]"]);
  });

  it("reads fields as the HTML standard says", async () => {
    const text = [
      "\uFEFFdata:a\ndata\ndata:  b:c\nDATA: x\nother: x\n\uFEFFdata: x\n",
      "event: tick\nid: 1\n",
      "data: \u2028\n",
      "event: tock\nid: 2\0\ndata\n",
      "data: unfinished\n",
    ].join("\n");
    assertEquals(await read(text, raw), [
      { event: "message", id: "", data: "a\n\n b:c" },
      { event: "message", id: "1", data: "\u2028" },
      { event: "tock", id: "1", data: "" },
    ]);
  });

  it("replaces bytes that are not UTF-8, as the standard says", async () => {
    const bytes = Uint8Array.of(...encode('data: "'), 0xff, ...encode('"\n\n'));
    assertEquals(await read(bytes, {}), ["\uFFFD"]);
  });

  it("gives back any events, whatever the line ends and wherever the chunks are cut", async () => {
    const line = fc.string({ unit: "grapheme", maxLength: 6 }).filter((it) => !/[\r\n\0]/.test(it));
    const event = fc.record({ event: line, id: line, data: fc.array(line, { minLength: 1 }) });
    const property = fc.property(
      fc.array(event),
      newline,
      chunkSizes,
      async (all, end, sizes) => {
        const lines = all.flatMap(({ event, id, data }) => [
          `event: ${event}`,
          ": comment",
          `id: ${id}`,
          ...data.map((text) => `data: ${text}`),
          "",
        ]);
        assertEquals(
          await read(lines.map((it) => it + end).join(""), raw, sizes),
          all.map(({ event, id, data }) => ({
            event: event || "message",
            id,
            data: data.join("\n"),
          })),
        );
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 60 });
  });

  it("agrees with an independent parser on the events in any jumble of fields", async () => {
    const piece = fc.constantFrom("data", "event", "id", ":", " ", "é", "\n", "\n", "\r", "\r\n");
    const jumble = fc.array(piece, { size: "medium" }).map((pieces) => `${pieces.join("")} \n`);
    const property = fc.property(jumble, chunkSizes, async (text, sizes) => {
      const expected: string[][] = [];
      createParser({ onEvent: (it) => expected.push([it.event ?? "message", it.data]) }).feed(text);
      assertEquals(await read(text, { parse: (it) => [it.event, it.data] }, sizes), expected);
    });
    await fc.assert(property, { seed: 7, numRuns: 200 });
  });

  it("limits an event of one line or of many, but not the stream", async () => {
    const options = { maxEventBytes: 100 };
    const endless = `data: ${"1".repeat(200)}`;
    await assertRejects(() => read(endless, options, [10]), ParseError, "maxEventBytes");
    await assertRejects(() => read("data\n".repeat(50), options), ParseError, "maxEventBytes");
    assertEquals(
      (await read(": beat\n".repeat(50) + "data: 1\n\n".repeat(50), options)).length,
      50,
    );
  });
});

describe("NDJSON", () => {
  it("yields every record despite blank lines and no final newline", async () => {
    assertEquals(await read('{"a":1}\n\n \t\nnull\n0\n"z"', ndjson), [{ a: 1 }, null, 0, "z"]);
  });

  it("yields the whole records before a cut, then names the line", async () => {
    const seen: unknown[] = [];
    const cut = () => read('{"a":1}\r\n\r\n{"a":', ndjson, [Infinity], seen);
    const error = await assertRejects(cut, ParseError, "line 3");
    assertEquals([seen, error.body], [[{ a: 1 }], '{"a":']);
  });

  it("skips a byte-order mark, also where two files were joined", async () => {
    assertEquals(await read("\uFEFF1\n\uFEFF2\n", ndjson, [1]), [1, 2]);
  });

  it("names the line that is not UTF-8 instead of changing its text", async () => {
    const latin1 = Uint8Array.of(...encode('1\n"caf'), 0xe9, ...encode('"\n'));
    await assertRejects(() => read(latin1, ndjson), ParseError, "line 2 must be UTF-8");
  });

  it("names the line of what only looks like NDJSON, and of UTF-16", async () => {
    for (const text of ['1\n{"a":NaN}', '1\n{"a":1},', "1\n// note", "1\n[\n2\n]"]) {
      await assertRejects(() => read(text, ndjson), ParseError, "line 2 must complete one JSON");
    }
    await assertRejects(() => read(Uint8Array.of(0xff, 0xfe, 49, 0), ndjson), ParseError, "UTF-8");
  });

  it("gives back any records, whatever the line ends and wherever the chunks are cut", async () => {
    const texts = fc.array(fc.json({ stringUnit: "grapheme", maxDepth: 2 }), { maxLength: 5 });
    const property = fc.property(texts, newline, chunkSizes, async (texts, end, sizes) => {
      assertEquals(await read(texts.join(end), ndjson, sizes), texts.map((it) => JSON.parse(it)));
    });
    await fc.assert(property, { seed: 7, numRuns: 60 });
  });
});
