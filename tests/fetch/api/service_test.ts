import { after, describe, it } from "node:test";
import {
  assert,
  assertEquals,
  assertInstanceOf,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { ConflictError, createClient, service, UnprocessableEntityError } from "@weft/fetch";
import { createHandler, ProblemError } from "@weft/fetch/server";
import { s } from "@weft/schema";
import * as z from "zod";
import { serve } from "../../support/network.ts";
import { dataOf, fieldsOf, json, problemOf, statusOf } from "./http.ts";

const cargo = s.object({
  at: s.date(),
  mass: s.bigint(),
  tags: s.set(s.string()),
  stops: s.map(s.string(), s.date()),
  note: s.string(),
  next: s.discriminatedUnion("kind", [
    s.object({ kind: s.literal("text"), value: s.string() }),
    s.object({ kind: s.literal("time"), value: s.date() }),
  ]).array(),
});
const search = s.object({
  text: s.string().optional(),
  open: s.boolean().optional(),
  page: s.int().default(1),
  ids: s.array(s.bigint()),
  near: s.object({ lat: s.number() }).optional(),
  since: s.date().nullable(),
});
const zodCargo = z.strictObject({ at: z.date(), mass: z.bigint(), count: z.number().max(9) });

const contract = {
  docks: service({
    echo: { method: "POST", input: cargo, output: cargo },
    zod: { method: "PUT", input: zodCargo, output: zodCargo },
    search: { method: "GET", path: "/", input: search, output: search },
    byName: { method: "GET", path: "/by/:name", output: s.string() },
    newest: { method: "GET", path: "/by/newest", output: s.string() },
    moor: {
      method: "POST",
      path: "/:dock/berths/:berth",
      params: s.object({ dock: s.string(), berth: s.int() }),
      input: s.object({ boat: s.string() }),
      output: s.string(),
      status: 201,
    },
    clear: { method: "DELETE", path: "/by/:name" },
    upload: {
      method: "POST",
      input: s.object({ at: s.date(), files: s.array(s.file()), note: s.string().nullable() }),
    },
    claim: { method: "POST", input: s.object({ name: s.string().min(3) }) },
    profile: {
      method: "GET",
      input: s.object({ broken: s.boolean() }),
      output: s.object({ name: s.string() }),
    },
    unruled: { method: "GET" },
    truthy: { method: "GET" },
  }),
};

describe("a service", () => {
  const errors: unknown[] = [];
  let requests = 0;
  const handler = createHandler(contract, {
    docks: {
      echo: { access: true, handler: (input) => input },
      zod: { access: true, handler: (input) => input },
      search: { access: true, handler: (input) => input },
      byName: { access: true, handler: (_, ctx) => ctx.params.name },
      newest: { access: true, handler: () => "the newest" },
      moor: {
        access: (ctx) => ctx.params.berth < 10,
        handler: ({ boat }, { params }) => `${boat} at ${params.dock} ${params.berth + 1}`,
      },
      clear: {
        access: true,
        handler: (_, ctx) => ctx.responseHeaders.set("x-cleared", ctx.params.name),
      },
      upload: {
        access: true,
        handler: async ({ at, files, note }) => [
          at.getTime(),
          note,
          await Promise.all(files.map(async (file) => `${file.name}=${await file.text()}`)),
        ],
      },
      claim: {
        access: async (ctx) => await Promise.resolve(ctx.user === "ines"),
        handler() {
          throw new ProblemError(409, "It is taken", {
            issues: [{ path: ["name"], message: "Taken" }],
          });
        },
      },
      profile: {
        access: true,
        handler: ({ broken }) => ({ name: broken ? 5 as never : "Ada", pin: 1234 }),
      },
      unruled: { handler: () => "leak" },
      truthy: { access: () => "yes" as never, handler: () => "leak" },
    },
  }, {
    basePath: "/api/",
    context: (request: Request) => (requests++, { user: request.headers.get("x-user") }),
    onError: (error) => void errors.push(error),
  });
  const server = serve(handler);
  const base = `${server.url}/api/docks`;
  const api = createClient(contract, { baseURL: `${server.url}/api` });
  after(() => server.close());

  it("carries Dates, bigints, Sets and Maps both ways, and leaves text that looks like them", async () => {
    const at = new Date("2031-03-09T12:00:00.123Z");
    const sent: s.Infer<typeof cargo> = {
      at,
      mass: 9007199254741007n,
      tags: new Set(["a"]),
      stops: new Map([["Oslo", at]]),
      note: at.toISOString(),
      next: [{ kind: "time", value: at }, { kind: "text", value: at.toISOString() }],
    };
    assertEquals(await dataOf(api.docks.echo(sent)), sent);
  });

  it("takes Zod's schemas, and names each key that a strict one refuses", async () => {
    const sent = { at: new Date(0), mass: 5n, count: 1 };
    assertEquals(await dataOf(api.docks.zod(sent)), sent);
    const body = { at: "2031-02-30T00:00:00Z", mass: "1.5", count: 10, extra: 1 };
    assertEquals(await fieldsOf(fetch(`${base}/zod`, json("PUT", body))), [
      "at",
      "mass",
      "count",
      "extra",
    ]);
  });

  it("refuses a bigint that has passed through a JSON number, and a time without a zone", async () => {
    const body = `{"at":"2031-03-09T12:00:00","mass":9007199254741007,"count":1}`;
    assertEquals(await fieldsOf(fetch(`${base}/zod`, json("PUT", body))), ["at", "mass"]);
  });

  it("reads a GET's input from the query string by its schema", async () => {
    const sent = {
      text: "12",
      open: false,
      page: 2,
      ids: [7n],
      near: { lat: -1.5 },
      since: new Date(5),
    };
    assertEquals(await dataOf(api.docks.search(sent)), sent);
    assertEquals(await dataOf(api.docks.search({ ids: [], since: null })), {
      page: 1,
      ids: [],
      since: null,
    });
  });

  it('reads "false" as false, and refuses "" as a number', async () => {
    assertEquals((await (await fetch(`${base}?open=false`)).json()).open, false);
    assertEquals(await fieldsOf(fetch(`${base}?page=&open=no`)), ["open", "page"]);
  });

  it("sends nothing until a read is awaited, and keys it by sorted parameters", async () => {
    const before = requests;
    const descriptor = api.docks.search({ text: "a b", ids: [2n, 1n], since: null });
    assertEquals(descriptor.key, "GET:/docks?ids=2&ids=1&text=a+b");
    await dataOf(api.docks.newest());
    assertEquals(requests, before + 1);
  });

  it("passes any text as a path parameter, and prefers a literal segment", async () => {
    for (const name of ["a/b?c#d", "100%", "å ö", ":name", "%2e%2e"]) {
      assertEquals(await dataOf(api.docks.byName(name)), name);
    }
    assertEquals(await dataOf(api.docks.byName({ name: "newest" })), "the newest");
  });

  it("fails a call whose parameter would lead to another route, without sending it", async () => {
    const before = requests;
    for (const name of ["", ".", "..", undefined as never, "\ud83e"]) {
      assertStringIncludes(
        (await api.docks.byName(name)).error!.message,
        `"name" must be usable in a path`,
      );
      assertEquals(await statusOf(api.docks.clear(name)), 0);
    }
    assertEquals(requests, before);
  });

  it("validates path parameters, and shows them to the rule", async () => {
    assertEquals(
      await dataOf(api.docks.moor({ dock: "7", berth: 2 }, { boat: "Ran" })),
      "Ran at 7 3",
    );
    assertEquals(await statusOf(api.docks.moor({ dock: "7", berth: 20 }, { boat: "Ran" })), 403);
    assertEquals(await fieldsOf(fetch(`${base}/7/berths/x`, json("POST", {}))), ["berth"]);
    assertEquals(await fieldsOf(fetch(`${base}/by/%E0%A4`), 400), ["name"]);
    const created = await fetch(`${base}/7/berths/1`, json("POST", { boat: "Ran" }));
    assertEquals([created.status, await created.json()], [201, "Ran at 7 2"]);
  });

  it("answers 204, with the handler's headers, when there is no result", async () => {
    const response = await fetch(`${base}/by/west`, { method: "DELETE" });
    assertEquals([response.status, response.headers.get("x-cleared")], [204, "west"]);
    assertEquals(await api.docks.clear("west"), { ok: true, data: undefined });
  });

  it("sends files beside the other fields, which keep their types", async () => {
    const files = [new File(["one"], "a.txt"), new File(["two"], "b.txt")];
    const result = await dataOf(api.docks.upload({ at: new Date(7), files, note: null }));
    assertEquals(result, [7, null, ["a.txt=one", "b.txt=two"]]);
  });

  it("checks access before it tells what is wrong with the input", async () => {
    assertEquals(await statusOf(api.docks.claim({ name: "x" })), 403);
    const { error } = await api.docks.claim({ name: "x" }, { headers: { "x-user": "ines" } });
    assertInstanceOf(error, UnprocessableEntityError);
  });

  it("sends a handler's ProblemError as problem details", async () => {
    const { error } = await api.docks.claim({ name: "wren" }, { headers: { "x-user": "ines" } });
    assertInstanceOf(error, ConflictError);
    assertEquals(error.body, {
      type: "about:blank",
      title: "Conflict",
      status: 409,
      detail: "It is taken",
      issues: [{ path: ["name"], message: "Taken" }],
    });
  });

  it("sends only what the output schema declares, and a 500 for what does not fit it", async () => {
    assertEquals(await dataOf(api.docks.profile({ broken: false })), { name: "Ada" });
    assertEquals(await statusOf(api.docks.profile({ broken: true })), 500);
    assertStringIncludes((errors.pop() as Error).message, "must fit its output schema (name:");
  });

  it("does not serve a route without a rule, and allows only the result true", async () => {
    await problemOf(fetch(`${base}/unruled`), 404);
    await problemOf(fetch(`${base}/truthy`), 403);
  });

  it("gives forms the method, schema and URL of a write", () => {
    const { meta } = api.docks.moor;
    assertEquals([meta.method, meta.needsId], ["POST", true]);
    assert(meta.schema === contract.docks.routes.moor.input);
    assertEquals(meta.url({ dock: "a b", berth: 1 }), `${base}/a%20b/berths/1`);
    assertEquals(
      createClient(contract, { baseURL: "/api/" }).docks.claim.meta.url(),
      "/api/docks/claim",
    );
  });
});

describe("declaring a service", () => {
  it("refuses a route that cannot be served", () => {
    const declare = (route: object) => () => service({ r: { method: "GET", ...route } });
    assertThrows(declare({ method: "get" }), TypeError, `"method" must be one of`);
    assertThrows(declare({ path: "boats" }), TypeError, `"path" must look like`);
    assertThrows(declare({ path: "/:a/:a" }), TypeError, "distinct names");
    assertThrows(declare({ stream: true }), TypeError, `"stream" must be`);
    assertThrows(declare({ input: {} }), TypeError, `"input" must be a Standard Schema`);
    assertThrows(declare({ body: s.string() }), TypeError, `received "body"`);
  });

  it("refuses implementations and options that do not fit", () => {
    const one = { a: service({ r: { method: "GET" }, twin: { method: "GET", path: "/r" } }) };
    const route = { access: true, handler() {} };
    const create = (a: object, options = {}) => () => createHandler(one, a as never, options);
    assertThrows(create({ b: {} }), TypeError, `received "b"`);
    assertThrows(create({ a: { q: route } }), TypeError, `received "q"`);
    assertThrows(create({ a: { r: () => 1 } }), TypeError, "must be { access, handler }");
    assertThrows(create({ a: { r: { ...route, acess: true } } }), TypeError, `received "acess"`);
    assertThrows(create({ a: { r: route, twin: route } }), TypeError, "GET /a/r twice");
    assertThrows(create({}, { basePath: "api" }), TypeError, `"basePath"`);
    assertThrows(create({}, { maxBodySize: 5 }), TypeError, `received "maxBodySize"`);
    assertThrows(create({}, { maxBodyBytes: NaN }), RangeError, `"maxBodyBytes"`);
    assertThrows(create({}, { live: { lifetimeMs: Infinity } }), RangeError, `"lifetimeMs"`);
    assertThrows(() => createClient({ _live: one.a }), TypeError, `received "_live"`);
  });
});
