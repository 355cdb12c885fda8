import { describe, it } from "node:test";
import { assertEquals, assertInstanceOf } from "@std/assert";
import { AbortError, createDescriptor, FetchClient, NotFoundError } from "@weft/fetch";
import { record, status } from "./peers.ts";

describe("createDescriptor", () => {
  it("sends nothing until it is awaited, and then gives the body itself", async () => {
    await using server = record((_, count) => Response.json([count]));
    const client = new FetchClient({ baseURL: server.url });
    let calls = 0;
    const tasks = createDescriptor("GET", "/tasks", () => (calls++, client.get("/tasks")));
    assertEquals([tasks.key, calls], ["GET:/tasks", 0]);
    assertEquals(await tasks, { ok: true, data: [1] });
    assertEquals(await tasks, { ok: true, data: [2] });
  });

  it("sends a write once however often it is awaited", async () => {
    await using server = record();
    const pay = createDescriptor("post", "/pay", () => new FetchClient().post(server.url));
    await Promise.all([pay, pay]);
    assertEquals(server.requests.length, 1);
  });

  it("gives failures as values, and passes a signal on", async () => {
    const client = new FetchClient({ fetch: () => status(404) });
    const task = createDescriptor("GET", "/tasks/1", (options) => client.get("/tasks/1", options));
    assertInstanceOf((await task).error, NotFoundError);
    assertInstanceOf((await task.send({ signal: AbortSignal.abort() })).error, AbortError);
  });

  it("has one key for the same parameters in any order, and keeps an array's order", () => {
    const keyOf = (path: string, query?: object) =>
      createDescriptor("GET", path, () => new FetchClient().get(path), query).key;
    assertEquals(keyOf("/t", { b: [2, 1], a: 1, c: undefined }), "GET:/t?a=1&b=2&b=1");
    assertEquals(keyOf("/t?b=2&b=1", { a: 1 }), "GET:/t?a=1&b=2&b=1");
    assertEquals(keyOf("/t", {}), "GET:/t");
    assertEquals(keyOf("/t", { a: "1&b=2" }), "GET:/t?a=1%26b%3D2");
  });
});
