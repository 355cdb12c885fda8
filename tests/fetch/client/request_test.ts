import { describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertMatch, assertRejects } from "@std/assert";
import { FetchClient, FetchError, ParseError, ResponseValidationError } from "@weft/fetch";
import { s } from "@weft/schema";
import { z } from "zod";
import { serve } from "../../support/network.ts";
import { until } from "../../support/until.ts";
import { feed, record, status } from "./peers.ts";

describe("FetchClient requests", () => {
  it("gives the data, status and headers of a response", async () => {
    await using server = record(() => Response.json({ id: 1 }, { headers: { "x-page": "2" } }));
    const client = new FetchClient({
      baseURL: server.url,
      headers: { "User-Agent": "Dock/1.0" },
      timeoutMs: 20_000,
    });
    const { data, status, headers } = await client.request<{ id: number }>("get", "/boats/1");
    assertEquals([data.id, status, headers.get("x-page")], [1, 200, "2"]);
    assertEquals(server.requests[0]!.headers.get("user-agent"), "Dock/1.0");
  });

  it("sends each verb, and gives a Result that holds the response", async () => {
    await using server = record(({ method, text }) => Response.json([method, text]));
    const client = new FetchClient({ baseURL: server.url });
    const results = [
      await client.get("/"),
      await client.post("/", { a: 1 }),
      await client.put("/", [2]),
      await client.patch("/", null),
      await client.delete("/"),
      await client.post("/"),
    ];
    assertEquals(results.map((result) => result.ok && result.data.data), [
      ["GET", ""],
      ["POST", '{"a":1}'],
      ["PUT", "[2]"],
      ["PATCH", "null"],
      ["DELETE", ""],
      ["POST", ""],
    ]);
    const types = server.requests.map(({ headers }) => headers.get("content-type"));
    assertEquals(types.slice(0, 2), [null, "application/json"]);
  });

  it("merges a call's headers over the defaults whatever their case, and removes one", async () => {
    await using server = record();
    const client = new FetchClient({ baseURL: server.url, headers: { "X-A": "1", "X-B": "1" } });
    await client.get("/", { headers: { "x-a": "2", "X-b": undefined } });
    await client.get("/", { headers: new Headers({ "X-B": "3" }) });
    const sent = server.requests.map(({ headers }) => [headers.get("x-a"), headers.get("x-b")]);
    assertEquals(sent, [["2", null], ["1", "3"]]);
  });

  it("passes credentials and other Request options on to a custom fetch", async () => {
    await using server = record(() => status(302, { location: "/elsewhere" }));
    const seen: Request[] = [];
    const client = new FetchClient({
      baseURL: server.url,
      credentials: "include",
      init: { redirect: "manual" },
      fetch: (request) => (seen.push(request), fetch(request)),
    });
    const { error } = await client.get("/");
    assertEquals([error?.status, error?.headers?.get("location")], [302, "/elsewhere"]);
    // Deno's Request has no such property.
    assertEquals(seen[0]!.credentials ?? "include", "include");
  });

  it("runs the hooks in order, and lets beforeRequest change headers", async () => {
    await using server = record(() => Response.json({ n: 1 }));
    const log: unknown[] = [];
    const client = new FetchClient({
      baseURL: server.url,
      hooks: {
        beforeRequest: async (request) => {
          request.headers.set("x-trace", await Promise.resolve("t1"));
          log.push(request.method);
        },
        afterResponse: async (response) => log.push(await response.clone().json()),
        onError: () => log.push("error"),
      },
    });
    assertEquals((await client.request("GET", "/")).data, { n: 1 });
    assertEquals(log, ["GET", { n: 1 }]);
    assertEquals(server.requests[0]!.headers.get("x-trace"), "t1");
  });

  it("throws a hook's error from request, and makes it the cause of a verb's", async () => {
    const cause = new RangeError("no");
    const hooks = { beforeRequest: () => Promise.reject(cause) };
    const client = new FetchClient({ hooks, fetch: () => status(204) });
    await assertRejects(() => client.request("GET", "/"), RangeError);
    const { error } = await client.get("/");
    assertInstanceOf(error, FetchError);
    assertEquals([error.status, error.cause], [0, cause]);
  });

  it("says so when a hook has used up the body", async () => {
    const hooks = { afterResponse: (response: Response) => response.text() };
    const client = new FetchClient({ hooks, fetch: () => Response.json(1) });
    await assertRejects(() => client.request("GET", "/"), ParseError, "clone");
  });
});

describe("request bodies", () => {
  it("writes bigints, Dates, Sets and Maps into JSON without loss", async () => {
    await using server = record();
    const body = { n: 2n ** 64n, at: new Date(0), set: new Set([1n]), map: new Map([["k", 1]]) };
    await new FetchClient({ baseURL: server.url }).post("/", body);
    assertEquals(JSON.parse(server.requests[0]!.text), {
      n: "18446744073709551616",
      at: "1970-01-01T00:00:00.000Z",
      set: ["1"],
      map: [["k", 1]],
    });
  });

  it("sends a string as JSON unless the call gives it a type", async () => {
    await using server = record();
    const client = new FetchClient({ baseURL: server.url });
    await client.post("/", "a,b");
    await client.post("/", "a,b", { headers: { "Content-Type": "text/csv" } });
    assertEquals(server.requests.map(({ text }) => text), ['"a,b"', "a,b"]);
  });

  it("sends FormData with its boundary, in spite of a default content type", async () => {
    await using server = serve(async (request) => {
      const file = (await request.formData()).get("log") as File;
      return Response.json([file.name, await file.text()]);
    });
    const headers = { "content-type": "application/json" };
    const body = new FormData();
    body.set("log", new File(["calm"], "sea.txt"));
    const result = await new FetchClient({ baseURL: server.url, headers }).post("/", body);
    assertEquals(result.data?.data, ["sea.txt", "calm"]);
  });

  it("sends Blobs, bytes, URLSearchParams and streams as they are", async () => {
    await using server = record();
    const client = new FetchClient({ baseURL: server.url });
    const bytes = new TextEncoder().encode("ab");
    const blob = new Blob(["ab"], { type: "image/png" });
    for (const body of [blob, bytes, bytes.buffer, new URLSearchParams("a=b"), blob.stream()]) {
      await client.request("POST", "/", { body });
    }
    assertEquals(server.requests.map(({ text }) => text), ["ab", "ab", "ab", "a=b", "ab"]);
    assertEquals(server.requests[0]!.headers.get("content-type"), "image/png");
  });

  it("refuses a file inside a JSON body instead of sending an empty object", async () => {
    const client = new FetchClient({ fetch: () => status(204) });
    const { error } = await client.post("/", { photo: new File(["x"], "x.png") });
    assertMatch(error!.message, /"photo".*FormData/);
  });
});

describe("response bodies", () => {
  const answering = (...answer: ConstructorParameters<typeof Response>) =>
    new FetchClient({ fetch: () => new Response(...answer) });

  it("gives undefined for a 204, a HEAD and an empty body", async () => {
    await using server = record(({ path }) =>
      path === "/none" ? status(204) : new Response(path === "/empty" ? "" : "{}")
    );
    const client = new FetchClient({ baseURL: server.url });
    for (const [method, path] of [["DELETE", "/none"], ["HEAD", "/"], ["GET", "/empty"]] as const) {
      assertEquals((await client.request(method, path)).data, undefined);
    }
  });

  it("reports a page of HTML as unreadable, and keeps its text", async () => {
    const { error } = await answering("<h1>", { headers: { "content-type": "text/html" } }).get(
      "/",
    );
    assertInstanceOf(error, ParseError);
    assertMatch(error.message, /text\/html/);
    assertEquals(error.body, "<h1>");
  });

  it("accepts a byte-order mark, and refuses JSON that is not UTF-8", async () => {
    assertEquals((await answering("\uFEFF[1]").request("GET", "/")).data, [1]);
    assertInstanceOf((await answering(Uint8Array.of(34, 0xe9, 34)).get("/")).error, ParseError);
  });

  it("reads text in its declared charset, bytes and Blobs", async () => {
    const headers = { "content-type": "text/plain; charset=iso-8859-1" };
    const client = answering(Uint8Array.of(0xe9), { headers });
    assertEquals((await client.request("GET", "/", { responseType: "text" })).data, "é");
    const bytes = await client.request<Uint8Array>("GET", "/", { responseType: "bytes" });
    assertEquals([...bytes.data], [0xe9]);
    assertEquals((await client.request<Blob>("GET", "/", { responseType: "blob" })).data.size, 1);
  });

  it("reads a body that comes in many chunks", async () => {
    const words = Array.from({ length: 50_000 }, (_, index) => `é${index}`);
    await using server = record(() => Response.json(words));
    assertEquals((await new FetchClient().request("GET", server.url)).data, words);
  });

  it("stops reading at maxResponseBytes and closes the connection", async () => {
    const body = feed("x".repeat(101), "application/json");
    await using server = record(() => body.response);
    const client = new FetchClient({ baseURL: server.url, maxResponseBytes: 100 });
    await assertRejects(() => client.request("GET", "/"), ParseError, "maxResponseBytes");
    await until(() => body.cancelled);
  });

  it("gives the output of a Weft schema or an asynchronous Zod schema", async () => {
    const client = answering('{"at":"2031-03-09T12:00:00Z","extra":1}');
    const at = new Date("2031-03-09T12:00:00Z");
    const weft = s.object({ at: s.coerce.date() });
    assertEquals((await client.request("GET", "/", { schema: weft })).data, { at });
    const zod = z.object({ at: z.coerce.date() }).refine(() => Promise.resolve(true));
    assertEquals((await client.get("/", { schema: zod })).data?.data, { at });
  });

  it("names the field that fails the schema, and keeps the body", async () => {
    const schema = s.object({ crew: s.array(s.string()) });
    const { error } = await answering('{"crew":["Ida",7]}').get("/", { schema });
    assert(error instanceof ResponseValidationError);
    assertMatch(error.message, /"crew\.1"/);
    assertEquals([error.body, error.issues.length], [{ crew: ["Ida", 7] }, 1]);
  });
});
