import { after, describe, it } from "node:test";
import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { NotFoundError, service } from "@weft/fetch";
import { createHandler, type HandlerOptions, ProblemError } from "@weft/fetch/server";
import { s } from "@weft/schema";
import * as fc from "fast-check";
import { serve } from "../../support/network.ts";
import { fieldsOf, json, problemOf } from "./http.ts";

const contract = {
  notes: service({
    read: { method: "GET", path: "/", input: s.record(s.unknown()) },
    write: { method: "POST", path: "/", input: s.looseObject({ text: s.string() }) },
    large: { method: "PUT", path: "/", input: s.object({ text: s.string() }) },
    fail: { method: "GET" },
  }),
};

let thrown: unknown;

function create(options: HandlerOptions<object> = {}) {
  return createHandler(contract, {
    notes: {
      read: { access: true, handler: (input) => ({ é: input }) },
      write: { access: true, handler: (input) => input },
      large: { access: true, maxBodyBytes: 2_000_000, handler: ({ text }) => text.length },
      fail: { access: true, handler: () => Promise.reject(thrown) },
    },
  }, { basePath: "/api", ...options });
}

const at = (path: string, init?: RequestInit) => new Request(`http://app.test/api${path}`, init);
const streamed = (body: ReadableStream) =>
  at("/notes", { ...json("POST", ""), body, duplex: "half" } as RequestInit);

describe("the handler's methods", () => {
  const server = serve(create());
  const url = `${server.url}/api/notes`;
  after(() => server.close());

  it("answers HEAD with GET's headers and no body", async () => {
    const [get, head] = [await fetch(url), await fetch(url, { method: "HEAD" })];
    assertEquals(head.headers.get("content-type"), "application/json");
    assertEquals(head.headers.get("content-length"), String((await get.arrayBuffer()).byteLength));
    assertEquals(await head.text(), "");
    assertEquals((await create()(at("/nothing", { method: "HEAD" }))).body, null);
  });

  it("lists a path's methods for OPTIONS and in a 405", async () => {
    const options = await fetch(url, { method: "OPTIONS" });
    assertEquals([options.status, options.headers.get("allow")], [
      204,
      "GET, HEAD, POST, PUT, OPTIONS",
    ]);
    const refused = await fetch(url, { method: "DELETE" });
    assertEquals(refused.headers.get("allow"), options.headers.get("allow"));
    await problemOf(refused, 405);
  });

  it("answers 404 outside its routes and its base path", async () => {
    for (
      const path of ["/api", "/api/", "/api/notes/", "/apinotes", "/notes", "/api/constructor"]
    ) {
      await problemOf(fetch(server.url + path), 404);
    }
  });

  it("keeps answers out of shared caches", async () => {
    assertEquals((await create()(at("/notes"))).headers.get("cache-control"), "no-store");
  });
});

describe("the handler's errors", () => {
  it("reveals nothing in a 500, and gives the error and request to onError", async () => {
    const heard: unknown[] = [];
    const handler = create({ onError: (...args) => void heard.push(args) });
    // Another API's refusal is this server's failure, not the caller's.
    for (
      thrown of [
        new Error("select pin from members"),
        "select",
        undefined,
        new NotFoundError("select"),
      ]
    ) {
      const request = at("/notes/fail");
      assertEquals(await problemOf(handler(request), 500), {
        type: "about:blank",
        title: "Internal Server Error",
        status: 500,
        detail: "The server could not complete the request",
      });
      const [error, of] = heard.pop() as unknown[];
      assert(error === thrown && of === request);
    }
  });

  it("reports a result that JSON would turn into an empty object", async () => {
    const errors: unknown[] = [];
    for (const result of [new Response("x"), { file: new Blob(["x"]) }]) {
      const handler = createHandler({ a: service({ b: { method: "GET" } }) }, {
        a: { b: { access: true, handler: () => result } },
      }, { basePath: "/api", onError: (error) => void errors.push(error) });
      await problemOf(handler(at("/a/b")), 500);
    }
    assertStringIncludes(String(errors), "received a Response,TypeError: Cannot send a file");
  });

  it("still answers when onError fails", async () => {
    const { error } = console;
    const logged: unknown[] = [];
    console.error = (value) => logged.push(value);
    try {
      await problemOf(
        create({ onError: () => Promise.reject(new Error("down")) })(at("/notes/fail")),
        500,
      );
      assertEquals(logged.length, 1);
    } finally {
      console.error = error;
    }
  });

  it("serves nothing when context returns what cannot be copied into ctx", async () => {
    class Session {
      get isBanned() {
        return true;
      }
    }
    const wrong = {
      Response: new Response(null, { status: 401 }),
      ProblemError: new ProblemError(401, "Sign in"),
      Session: new Session(),
      undefined: undefined,
      null: null,
      boolean: false,
    };
    for (const [name, fields] of Object.entries(wrong)) {
      let heard: unknown;
      const onError = (error: unknown) => void (heard = error);
      await problemOf(create({ context: () => fields as object, onError })(at("/notes")), 500);
      assertStringIncludes(String(heard), `plain object or throw a ProblemError, received ${name}`);
    }
    assertEquals((await create({ context: () => Object.create(null) })(at("/notes"))).status, 200);
  });

  it("answers, and does not reject, when a problem has a header that cannot be sent", async () => {
    const context = () => {
      throw new ProblemError(401, "Sign in", { headers: { "x-reason": "two\nlines" } });
    };
    await problemOf(create({ context, onError() {} })(at("/notes")), 500);
  });

  it("lets mapError and context turn errors into problems", async () => {
    thrown = new RangeError("late");
    const mapError = (error: unknown) =>
      error instanceof RangeError ? new ProblemError(410, "Gone") : undefined;
    await problemOf(create({ mapError })(at("/notes/fail")), 410);

    const refusal = new ProblemError(401, "Sign in", { headers: { "www-authenticate": "Bearer" } });
    const response = await create({ context: () => Promise.reject(refusal) })(at("/notes"));
    assertEquals([response.status, response.headers.get("www-authenticate")], [401, "Bearer"]);
  });
});

describe("the handler's input", () => {
  const handler = create({ bodyTimeoutMs: 50 });
  const post = (body: unknown, headers?: Record<string, string>) =>
    create()(at("/notes", json("POST", body, headers)));

  it("names the missing field when there is no body", async () => {
    assertEquals(await fieldsOf(handler(at("/notes", { method: "POST" }))), ["text"]);
  });

  it("refuses malformed JSON, other types, encodings and bytes that are not UTF-8", async () => {
    await problemOf(post(`{"text":`), 400);
    await problemOf(post({ text: "" }, { "content-type": "text/plain" }), 415);
    await problemOf(post({ text: "" }, { "content-encoding": "gzip" }), 415);
    await problemOf(post("x", { "content-type": "multipart/form-data; boundary=b" }), 400);
    const body = Uint8Array.from(`{"text":"\xff"}`, (character) => character.charCodeAt(0));
    await problemOf(create()(at("/notes", { ...json("POST", ""), body })), 400);
    const form = { "content-type": "application/x-www-form-urlencoded" };
    assertEquals(await fieldsOf(post("text=%F0%9F", form), 400), ["text"]);
    assertStringIncludes((await problemOf(post({ text: "" }, form), 415)).detail, "JSON needs");
  });

  it("refuses multipart text that is not UTF-8, but takes a U+FFFD that was sent", async () => {
    const send = (text: string) => {
      const raw = `--b\r\ncontent-disposition: form-data; name="text"\r\n\r\n${text}\r\n--b--\r\n`;
      const body = Uint8Array.from(raw, (character) => character.charCodeAt(0));
      return create()(
        at("/notes", {
          method: "POST",
          headers: { "content-type": "multipart/form-data; boundary=b" },
          body,
        }),
      );
    };
    assertEquals(await fieldsOf(send("\xf0\x9f"), 400), ["text"]);
    assertEquals(await (await send("\xef\xbf\xbd")).json(), { text: "\uFFFD" });
  });

  it("takes 1 MB by default, and more on a route that says so", async () => {
    const text = "x".repeat(1_100_000);
    assertEquals((await post({ text: text.slice(100_000) })).status, 200);
    assertStringIncludes((await problemOf(post({ text }), 413)).detail, "1048576 bytes");
    assertEquals(await (await create()(at("/notes", json("PUT", { text })))).json(), text.length);
    const form = (method: string) => at("/notes", { method, body: new URLSearchParams({ text }) });
    await problemOf(create()(form("POST")), 413);
    assertEquals((await create()(form("PUT"))).status, 200);
  });

  it("stops reading an endless body at the limit", async () => {
    let sent = 0;
    let cancelled = false;
    const body = new ReadableStream({
      pull: (controller) => controller.enqueue(new Uint8Array((sent += 65_536, 65_536))),
      cancel: () => void (cancelled = true),
    });
    await problemOf(create()(streamed(body)), 413);
    assert(cancelled && sent < 1_500_000);
  });

  it("answers 408 to a body that stalls, and 400 to one that breaks", async () => {
    await problemOf(handler(streamed(new ReadableStream())), 408);
    const broken = new ReadableStream({
      pull: (controller) => controller.error(new Error("reset")),
    });
    await problemOf(create()(streamed(broken)), 400);
  });

  it("names a field that nests too deeply, in JSON, a form or a query", async () => {
    const deep = "[".repeat(100_000) + "]".repeat(100_000);
    assertEquals(await fieldsOf(post(`{"text":"","tree":${deep}}`)), ["tree"]);
    const form = { "content-type": "application/x-www-form-urlencoded" };
    assertEquals(await fieldsOf(post(`tree${".a".repeat(40)}=1`, form)), ["tree"]);
    assertEquals(await fieldsOf(handler(at(`/notes?tree${"[a]".repeat(40)}=1`))), ["tree"]);
    await problemOf(handler(at(`/notes?a=${"x".repeat(70_000)}`)), 414);
  });

  it("lets no key pollute a prototype", async () => {
    await post(`{"text":"","__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}`);
    await post("text=&__proto__.polluted=1", {
      "content-type": "application/x-www-form-urlencoded",
    });
    await handler(at("/notes?__proto__[polluted]=1&constructor[prototype][polluted]=1"));
    const body = new FormData();
    body.set("_json", `{"text":""}`);
    body.set("_json.__proto__.polluted", new File(["x"], "x"));
    await problemOf(create()(at("/notes", { method: "POST", body })), 400);
    assert(!("polluted" in {}));
  });

  it("answers any query string or body with a success or a 4xx", async () => {
    const pieces = [
      "a",
      "[",
      "]",
      "[]",
      "=",
      "&",
      "%",
      "%00",
      "%ff",
      ".",
      "0",
      "__proto__",
      "text",
      "_json",
      "{",
      '"',
    ];
    const noise = fc.array(fc.constantFrom(...pieces)).map((parts) => parts.join(""));
    const type = fc.constantFrom("application/json", "application/x-www-form-urlencoded");
    await fc.assert(
      fc.property(noise, type, async (text, type) => {
        assert((await handler(at(`/notes?${text}`))).status < 500);
        assert((await post(text, { "content-type": type })).status < 500);
      }),
      { seed: 6, numRuns: 300 },
    );
  });
});

describe("requests from other sites", () => {
  const write = async (options: HandlerOptions<object>, headers: Record<string, string>) =>
    (await create(options)(at("/notes", json("POST", { text: "" }, headers)))).status;
  const other = { origin: "https://other.test", "sec-fetch-site": "cross-site" };

  it("may not write, while this site and programs may", async () => {
    assertEquals(await write({}, {}), 200);
    assertEquals(await write({}, { origin: "https://app.test" }), 200);
    assertEquals(
      await write({}, { origin: "https://public.test", "sec-fetch-site": "same-origin" }),
      200,
    );
    assertEquals(await write({}, other), 403);
    assertEquals(
      await write({}, { origin: "https://blog.app.test", "sec-fetch-site": "same-site" }),
      403,
    );
    for (
      const origin of [
        "https://other.test",
        "null",
        "http://app.test:81",
        "http://app.test.other.test",
      ]
    ) {
      assertEquals(await write({}, { origin }), 403);
    }
  });

  it("may write if the cors option allows their origin", async () => {
    assertEquals(await write({ cors: { origin: ["https://other.test"] } }, other), 200);
    assertEquals(
      await write({ cors: { origin: (origin) => origin === other.origin } }, other),
      200,
    );
    assertEquals(await write({ cors: { origin: "https://third.test" } }, other), 403);
  });

  it('may write under "*" only without cookies', async () => {
    assertEquals(await write({ cors: { origin: "*" } }, other), 200);
    assertEquals(await write({ cors: { origin: "*" } }, { ...other, cookie: "session=1" }), 403);
    assertThrows(
      () => create({ cors: { origin: "*", credentials: true } }),
      TypeError,
      "named origins",
    );
    assertThrows(() => create({ cors: { origin: "https://other.test/" } }), TypeError, "no path");
  });

  it("get a preflight's answer, and may read errors too", async () => {
    const handler = create({
      cors: { origin: other.origin, credentials: true, exposeHeaders: ["X-Id"] },
    });
    const asks = {
      "access-control-request-method": "PUT",
      "access-control-request-headers": "x-user",
    };
    const { headers } = await handler(
      at("/notes", { method: "OPTIONS", headers: { ...other, ...asks } }),
    );
    assertEquals(Object.fromEntries([...headers].filter(([name]) => name.startsWith("access-"))), {
      "access-control-allow-origin": other.origin,
      "access-control-allow-credentials": "true",
      "access-control-allow-headers": "x-user",
      "access-control-allow-methods": "GET, HEAD, POST, PUT, OPTIONS",
      "access-control-max-age": "600",
    });
    const missing = await handler(at("/nothing", { headers: other }));
    assertEquals(
      missing.headers.get("access-control-expose-headers"),
      "Location, Retry-After, X-Id",
    );

    const stranger = await handler(at("/notes", { headers: { origin: "https://third.test" } }));
    assertEquals([
      stranger.headers.get("access-control-allow-origin"),
      stranger.headers.get("vary"),
    ], [null, "Origin"]);
  });
});
