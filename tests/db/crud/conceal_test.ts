import { after, describe, it } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createHandler } from "@weft/fetch/server";
import { dataOf, statusOf } from "../../fetch/api/http.ts";
import { startApp } from "./app.ts";

const id = d.serial().primaryKey();
const users = d.table("users", { id, name: d.text(), email: d.text().hidden() });
const contacts = d.table("contacts", { id, name: d.text(), email: d.text(), phone: d.text() });
const tables = {
  users: d.entry(users),
  contacts: d.entry(contacts),
  quotes: d.entry(d.table("quotes", { id, author: d.text() })),
  events: d.entry(d.table("events", { id, data: d.jsonb() })),
  invites: d.entry(d.table("invites", { id, email: d.text() })),
};
const contract = {
  contacts: entity(contacts, { actions: { echo: {}, touch: { output: "row" } } }),
};

let result: unknown;
const app = await startApp(tables, contract, (db, options) =>
  createHandler(contract, {
    contacts: crud(db.contacts, {
      access: { echo: true, touch: true },
      actions: { echo: () => result, touch: (_input, _ctx, row) => ({ ...row, more: 1 }) },
    }),
  }, options));
const api = app.as();
const contact = await app.db.contacts.create({ data: { name: "Ada", email: "a@b.c", phone: "1" } });
const user = await app.db.users.create({ data: { name: "Ines", email: "i@b.c" } });
const shown = { id: 1, name: "Ines" };

function sent(value: unknown): Promise<unknown> {
  result = value;
  return dataOf(api.contacts.echo(1));
}

describe("an action's result", () => {
  after(() => app.close());

  it("loses hidden columns below an object that happens to look like a row", async () => {
    assertEquals(await sent({ id: 7, author: user }), { id: 7, author: shown });
    assertEquals(await sent({ id: 7, author: [{ email: "i@b.c" }] }), { id: 7, author: [{}] });
    assertEquals(await sent({ id: 7, data: { by: [user] } }), { id: 7, data: { by: [shown] } });
  });

  it("keeps a JSON column's own keys, and a column that only another table hides", async () => {
    const event = { id: 7, data: { to: { email: "mine" } } };
    assertEquals(await sent(event), event);
    assertEquals(await sent({ id: 7, email: "a@b.c" }), { id: 7, email: "a@b.c" });
  });

  it("is the whole row when declared as one, though it also fits a table that hides more", async () => {
    assertEquals(await dataOf(api.contacts.touch(1)), contact);
  });

  it("is reported, and not sent as an empty object, when it is a Response or a file", async () => {
    for (result of [new Response("x"), { file: new Blob(["x"]) }]) {
      assertEquals(await statusOf(api.contacts.echo(1)), 500);
    }
    assertStringIncludes(String(app.errors), "received a Response,TypeError: Cannot send a file");
  });
});
