import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { createClient, service } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import { form } from "@weft/query/form";
import { s } from "@weft/schema";
import { inRender } from "../../fetch/client/render.ts";
import { serve } from "../../support/network.ts";

const input = s.object({
  name: s.string().min(2, "Short").transform((name) => `${name}!`),
  seats: s.int(),
  vegan: s.boolean(),
  extras: s.array(s.string()),
  ticket: s.file().optional(),
});
const contract = {
  trips: service({
    book: { method: "POST", input },
    note: { method: "PUT", input: s.object({ text: s.string() }) },
  }),
};
const handler = createHandler(contract, {
  trips: {
    book: {
      access: true,
      handler: async ({ ticket, ...rest }) => ({ ...rest, ticket: await ticket?.text() }),
    },
    note: { access: () => false, handler: () => null },
  },
}, { basePath: "/api" });
const initial = { name: "Ida", seats: 2 };

describe("a form for a contract's method", () => {
  it("uses the method's schema, transforms once, and uploads a file", async () => {
    await using server = serve(handler);
    const booking = form(createClient(contract, { baseURL: `${server.url}/api` }).trips.book);
    booking.name.setValue("I");
    await booking.submit();
    assertEquals(Object.keys(booking.errors), ["name", "seats"]);

    booking.name.setValue("Ida");
    booking.seats.setValue("2");
    booking.ticket.setValue(new File(["pdf"], "ticket.pdf"));
    const data = { name: "Ida!", seats: 2, vegan: false, extras: [], ticket: "pdf" };
    assertEquals(await booking.submit(), { ok: true, data });
  });

  it("puts the server's issues on their fields, and any other refusal on the form", async () => {
    await using server = serve(handler);
    const api = createClient(contract, { baseURL: `${server.url}/api` });
    const lax = { parse: () => ({ ok: true as const, data: { ...initial, name: "I" } as never }) };
    const booking = form(api.trips.book, { schema: lax });
    await booking.submit();
    assertEquals([booking.name.error, booking._form.error], ["Short", undefined]);

    const note = form(api.trips.note, { initial: { text: "a" } });
    await note.submit();
    assertEquals(Object.keys(note.errors), ["_form"]);
  });

  it("has an action that a browser can post to", () => {
    const { trips } = createClient(contract, { baseURL: "/api" });
    const [booking, note] = [form(trips.book), form(trips.note)];
    assertEquals([booking.method, booking.action], ["POST", "/api/trips/book"]);
    assertEquals([note.method, note.action], ["POST", "/api/trips/note?_method=PUT"]);
  });
});

describe("a form posted without JavaScript", () => {
  const { trips } = createClient(contract, { baseURL: "/api" });
  const render = <T>(cookie: string, work: () => T) =>
    inRender(new Request("http://app.test/trips", { headers: { cookie } }), handler, work);

  it("starts with the errors and values that the server sent back", async () => {
    const response = await handler(
      new Request("http://app.test/api/trips/book", {
        method: "POST",
        headers: { accept: "text/html", origin: "http://app.test" },
        body: new URLSearchParams("name=I&seats=2&vegan=on&extras=a&extras=b"),
      }),
    );
    const cookie = `theme=dark; ${response.headers.get("set-cookie")!.split(";")[0]}`;
    render(cookie, () => {
      const { errors, name, seats, vegan, extras } = form(trips.book);
      assertEquals(errors, { name: "Short" });
      assertEquals([name.value, seats.value, vegan.value], ["I", "2", true]);
      assertEquals(extras.value, ["a", "b"]);
      assertEquals(form(trips.note).errors, {});
    });
    assertEquals(form(trips.book).errors, {});
  });

  it("ignores a damaged cookie", () => {
    const action = "/api/trips/book";
    const deep = { action, errors: {}, values: { ["a.".repeat(500)]: "x" } };
    const encoded = [null, { action }, deep].map((it) => encodeURIComponent(JSON.stringify(it)));
    for (const text of ["%", "{", ...encoded]) {
      const booking = render(`weft_form=${text}`, () => form(trips.book));
      assertEquals([booking.errors, booking.dirty], [{}, false]);
    }
  });
});
