import { describe, it } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { service } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import { s } from "@weft/schema";
import { fieldsOf, problemOf } from "./http.ts";

const order = s.object({
  name: s.string().min(1),
  giftWrap: s.boolean(),
  toppings: s.array(s.string()),
  count: s.int().optional(),
  portrait: s.file().optional(),
});
const contract = {
  orders: service({
    place: { method: "POST", path: "/", input: order },
    cancel: { method: "DELETE", path: "/:id" },
  }),
};

const received: unknown[] = [];
const handler = createHandler(contract, {
  orders: {
    place: {
      access: true,
      handler(input, ctx) {
        if (input.name === "crash") throw new Error("secret");
        received.push(input);
        ctx.responseHeaders.append("set-cookie", "seen=1");
      },
    },
    cancel: { access: true, handler: (_, ctx) => void received.push(ctx.params.id) },
  },
}, { basePath: "/api", cors: { origin: "https://shop.test" }, onError() {} });

const BROWSER = {
  accept: "text/html,*/*",
  origin: "http://app.test",
  referer: "http://app.test/menu?page=2",
};

function post(fields: string | FormData, headers: Record<string, string> = BROWSER, path = "") {
  const body = typeof fields === "string" ? new URLSearchParams(fields) : fields;
  return handler(
    new Request(`http://app.test/api/orders${path}`, { method: "POST", headers, body }),
  );
}

function stateOf(response: Response) {
  assertEquals(response.status, 303);
  return JSON.parse(
    decodeURIComponent(/weft_form=([^;]*)/.exec(response.headers.get("set-cookie")!)![1]!),
  );
}

describe("a form posted without JavaScript", () => {
  it("is read by the schema, and goes back to its page with the handler's cookies", async () => {
    const response = await post("name=Ada&toppings=figs&count=2");
    assertEquals([response.status, response.headers.get("location")], [303, "/menu?page=2"]);
    assertEquals(response.headers.get("set-cookie"), "seen=1");
    assertEquals(received.pop(), { name: "Ada", giftWrap: false, toppings: ["figs"], count: 2 });
  });

  it("may be multipart, where a nameless empty file is absent and a named one is kept", async () => {
    for (const name of ["", "blank.png"]) {
      const body = new FormData();
      body.set("name", "Ada");
      body.set("giftWrap", "on");
      body.set("portrait", new File([], name));
      assertEquals((await post(body)).status, 303);
      const { giftWrap, portrait } = received.pop() as s.Infer<typeof order>;
      assertEquals([giftWrap, portrait?.name], [true, name || undefined]);
    }
  });

  it("names its method in the body or the query string", async () => {
    await post("_method=delete", BROWSER, "/4");
    await post("", BROWSER, "/5?_method=DELETE");
    assertEquals(received.splice(-2), ["4", "5"]);
    assertEquals(await fieldsOf(post("_method=GET", {}, "/4"), 400), ["_method"]);
  });

  it("brings its errors and values back in a cookie, not in the URL", async () => {
    const response = await post("name=&count=many&toppings=a&toppings=b&password=hunter2");
    assertEquals(response.headers.get("location"), "/menu?page=2");
    assertMatch(response.headers.get("set-cookie")!, /; Path=\/; Max-Age=30; SameSite=Lax$/);
    const { action, errors, values } = stateOf(response);
    assertEquals([action, Object.keys(errors)], ["/api/orders", ["name", "count"]]);
    assertEquals(values, { name: "", count: "many", toppings: ["a", "b"] });
  });

  it("keeps the cookie small enough for a browser, and the errors in it", async () => {
    const response = await post(`name=${"å".repeat(5000)}&count=x`);
    assert(response.headers.get("set-cookie")!.length < 4096);
    const { errors, values } = stateOf(response);
    assertEquals([Object.keys(errors), values], [["count"], { count: "x" }]);
  });

  it("shows any other failure as the form's, and reveals nothing of a 500", async () => {
    assertEquals(stateOf(await post("name=crash")).errors, {
      _form: "The server could not complete the request",
    });
    assertMatch(
      stateOf(await post(`name=${"x".repeat(1_100_000)}`)).errors._form,
      /at most 1048576 bytes/,
    );
  });

  it("clears an earlier failure when it succeeds", async () => {
    const response = await post("name=Ada", { ...BROWSER, cookie: "weft_form=old" });
    assertMatch(response.headers.get("set-cookie")!, /weft_form=; Path=\/; Max-Age=0/);
  });

  it("is only ever sent on to its own site", async () => {
    const locationOf = async (fields: string, referer = BROWSER.referer) =>
      (await post(`name=Ada&${fields}`, { ...BROWSER, referer })).headers.get("location");
    assertEquals(await locationOf("", "https://other.test/menu"), "/");
    assertEquals(await locationOf("", "http://app.test//other.test/"), "/other.test/");
    assertEquals(await locationOf("_redirect=/thanks?n=1"), "/thanks?n=1");
    for (
      const target of ["//other.test", "/\\other.test", "https://other.test", "/%09/other.test"]
    ) {
      assertEquals(await locationOf(`_redirect=${target}`), "/menu?page=2");
    }
  });

  it("is refused from another site, and returns to one that is allowed", async () => {
    const from = (origin: string) =>
      post("name=Ada", { ...BROWSER, origin, referer: `${origin}/cart` });
    const before = received.length;
    await problemOf(from("https://other.test"), 403);
    assertEquals(received.length, before);
    assertEquals(
      (await from("https://shop.test")).headers.get("location"),
      "https://shop.test/cart",
    );
  });
});

describe("a form posted by a program", () => {
  it("gets the ordinary answer", async () => {
    assertEquals((await post("name=Ada", {})).status, 204);
    assertEquals(await fieldsOf(post("name=", {})), ["name"]);
  });
});
