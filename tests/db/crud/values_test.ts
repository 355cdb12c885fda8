import { after, describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertStringIncludes } from "@std/assert";
import { UniqueConstraintError } from "@weft/db";
import { crud, problemOfDbError } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { sql } from "@weft/db/sql";
import { d } from "@weft/db/table";
import { service } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import { s } from "@weft/schema";
import * as fc from "fast-check";
import * as z from "zod";
import { dataOf, fieldsOf, json, problemOf } from "../../fetch/api/http.ts";
import { startApp } from "./app.ts";

const depots = d.table("depots", { id: d.serial().primaryKey(), stamp: d.text().hidden() });
const seals = d.table("seals", { id: d.serial().primaryKey(), by: d.text().readOnly() });
const crates = d.table("crates", {
  id: d.bigint().primaryKey(),
  depotId: d.integer().nullable(),
  serialNo: d.text().unique().nullable(),
  memo: d.text().nullable(),
  label: d.varchar(3).nullable(),
  code: d.varchar(5).nullable(),
  contact: d.email().nullable(),
  fee: d.decimal(6, 2).nullable(),
  count: d.smallint().check(sql`count <> 13`).nullable(),
  weight: d.real().nullable(),
  urgent: d.boolean().defaultValue(false),
  pickedOn: d.date().nullable(),
  opensAt: d.time().nullable(),
  seenAt: d.timestamp().nullable(),
  prefs: d.jsonb().nullable(),
  size: d.jsonb({ validator: s.object({ cm: s.int().transform((cm) => cm * 2) }) }).nullable(),
  photo: d.bytea().nullable(),
  tags: d.textArray().nullable(),
  host: d.custom("inet").nullable(),
  madeAt: d.timestamp().defaultValue("now()").readOnly(),
});
const depotRelations = { crates: d.ref.many(() => crates, "depotId") };
const contract = {
  depots: entity(depots, { include: depotRelations }),
  crates: entity(crates, {
    columns: { code: z.string().trim().min(2), count: (count) => count.min(0) },
  }),
  seals: entity(seals),
  tools: service({ add: { method: "POST", input: s.object({ serialNo: s.string() }) } }),
};

const all = { list: true, get: true, create: true, update: true, delete: true };
const tables = {
  depots: d.entry(depots, depotRelations),
  crates: d.entry(crates),
  seals: d.entry(seals),
};
const app = await startApp(tables, contract, (db, options) =>
  createHandler(contract, {
    depots: crud(db.depots, { access: all }),
    crates: crud(db.crates, { access: all }),
    seals: crud(db.seals, { access: all }),
    tools: {
      add: {
        access: true,
        handler: (data) => db.crates.create({ data: { id: nextId(), ...data } }),
      },
    },
  }, { ...options, mapError: problemOfDbError }));
const api = app.as();

let lastId = 0n;
const nextId = () => ++lastId;
const post = (fields: object) =>
  app.fetch("/crates", json("POST", { id: String(nextId()), ...fields }));

describe("an entity's values", () => {
  after(() => app.close());

  it("keep every digit, directly and through an include", async () => {
    const depot = await app.db.depots.create({ data: { stamp: "" } });
    const crate = await dataOf(
      api.crates.create({ id: 9007199254741007n, fee: "7.10", depotId: depot.id }),
    );
    assertEquals([crate.id, crate.fee], [9007199254741007n, "7.10"]);
    assertEquals(await dataOf(api.crates.get(crate.id)), crate);
    assertEquals((await dataOf(api.depots.get(depot.id, { include: { crates: true } }))).crates, [
      crate,
    ]);
    assertStringIncludes(
      await (await app.fetch(`/crates/${crate.id}`)).text(),
      `"id":"9007199254741007"`,
    );
  });

  it("keep a calendar day as text, an instant as a Date, and bytes as bytes", async () => {
    const sent = {
      pickedOn: "2031-03-09",
      seenAt: new Date("2031-03-09T12:00Z"),
      photo: Uint8Array.of(0, 255),
    };
    const { id, pickedOn, seenAt, photo } = await dataOf(
      api.crates.create({ id: nextId(), ...sent }),
    );
    assertEquals({ pickedOn, seenAt, photo }, sent);
    await (await app.fetch(`/crates/${id}`, json("PATCH", { seenAt: "2031-03-09T17:45:00+05:45" })))
      .text();
    const { rows } = await app.db.query(
      sql`select extract(epoch from seen_at)::int as s from crates where id = ${id}`,
    );
    assertEquals(rows, [{ s: sent.seenAt.getTime() / 1000 }]);
  });

  it("find a row by the time that was read from it", async () => {
    const id = nextId();
    await app.db.query(
      sql`insert into crates (id, seen_at) values (${id}, '2032-01-01 10:00:00.482913Z')`,
    );
    const { seenAt } = await dataOf(api.crates.get(id));
    assertEquals((await dataOf(api.crates.list({ seenAt }))).items.map((crate) => crate.id), [id]);
  });

  it("pass JSON and date-like text through untouched", async () => {
    const memo = "2031-03-09T12:00:00.000Z";
    for (const prefs of [{ night_mode: true, at: memo, increment: 1 }, [], "42"]) {
      const crate = await dataOf(api.crates.create({ id: nextId(), prefs, memo }));
      assertEquals([crate.prefs, crate.memo], [prefs, memo]);
    }
  });

  it("name the field that holds U+0000 or half an emoji, inside JSON too", async () => {
    for (const text of ["a\0b", "🦊".slice(0, 1)]) {
      assertEquals(await fieldsOf(post({ memo: text })), ["memo"]);
      assertEquals(await fieldsOf(post({ tags: ["", text] })), ["tags.1"]);
      assertEquals(await fieldsOf(post({ prefs: { notes: [text] } })), ["prefs.notes.0"]);
      assertEquals(await fieldsOf(post({ prefs: { [text]: 1 } })), ["prefs"]);
    }
    assertEquals(await fieldsOf(app.fetch("/crates?memo=%00")), ["memo"]);
  });

  it("name the field that its column could not hold as it is", async () => {
    const wrong = {
      id: ["9223372036854775808", 1.5],
      label: ["abcd"],
      contact: ["nobody"],
      fee: ["7.105", "10000", 7.1, "NaN"],
      count: [32768, 1.5, "1"],
      weight: [1e39],
      urgent: [null, "true"],
      pickedOn: ["2031-02-30", "0000-01-01", "2031-03-09T00:00:00Z"],
      opensAt: ["25:00"],
      seenAt: ["2031-03-09T12:00:00", "2031-02-30T00:00:00Z", 5],
      photo: ["%%%"],
      host: ["not an address"],
    };
    for (const [field, values] of Object.entries(wrong)) {
      for (const value of values) assertEquals(await fieldsOf(post({ [field]: value })), [field]);
    }
  });

  it("count a length in code points", async () => {
    assertEquals(
      (await dataOf(api.crates.create({ id: nextId(), label: "🦊🦊🦊" }))).label,
      "🦊🦊🦊",
    );
  });

  it("meet a tightened column's checks and its own", async () => {
    assertEquals(
      (await dataOf(api.crates.create({ id: nextId(), code: "  abcde  ", count: null }))).code,
      "abcde",
    );
    assertEquals(await fieldsOf(post({ code: " a ", count: -1 })), ["code", "count"]);
    assertEquals(await fieldsOf(post({ code: "abcdef", count: 40_000 })), ["code", "count"]);
  });

  it("meet a jsonb validator, whose transform applies once", async () => {
    assertEquals((await dataOf(api.crates.create({ id: nextId(), size: { cm: 2 } }))).size, {
      cm: 4,
    });
    assertEquals(await fieldsOf(post({ size: { cm: "2" } })), ["size.cm"]);
  });

  it("stay as they are when an update leaves them out, defaults or not", async () => {
    const { id } = await dataOf(api.crates.create({ id: nextId(), urgent: true }));
    assertEquals((await dataOf(api.crates.update(id, { memo: "JSON" }))).urgent, true);
    assertEquals((await dataOf(api.crates.update(id, {}))).memo, "JSON");
    const form = await app.fetch(`/crates/${id}`, {
      method: "PATCH",
      body: new URLSearchParams({ memo: "form" }),
    });
    assertEquals((await form.json()).urgent, true);
  });

  it("are not cleared by a NaN or an invalid Date, which JSON would send as null", async () => {
    const data = { id: nextId(), weight: 2, seenAt: new Date(0), prefs: { sizes: [1] } };
    const crate = await dataOf(api.crates.create(data));
    const changes = {
      weight: { weight: NaN },
      seenAt: { seenAt: new Date("soon") },
      "prefs.sizes.0": { prefs: { sizes: [Infinity] } },
    };
    for (const [field, change] of Object.entries(changes)) {
      const { error } = await api.crates.update(crate.id, change);
      assertStringIncludes(String(error), `Cannot send "${field}"`);
    }
    assertEquals(await dataOf(api.crates.get(crate.id)), crate);
  });

  it("cannot be written to a read-only column, a counted key, or any key by an update", async () => {
    assertEquals(await fieldsOf(post({ madeAt: "2031-03-09T00:00:00Z" })), ["madeAt"]);
    assertEquals(await fieldsOf(app.fetch("/depots", json("POST", { id: 99 }))), ["id"]);
    assertEquals(await fieldsOf(app.fetch("/crates/1", json("PATCH", { id: "2" }))), ["id"]);
  });

  it("give a 404 for an id that no row can have", async () => {
    for (const id of ["banana", "1.5", "9223372036854775808"]) {
      assertEquals(await fieldsOf(app.fetch(`/crates/${id}`), 404), ["id"]);
    }
  });

  it("name the field behind a broken constraint, with no SQL", async () => {
    await dataOf(api.crates.create({ id: nextId(), serialNo: "A1" }));
    const duplicate = await problemOf(post({ serialNo: "A1" }), 409);
    assertEquals(duplicate.issues, [{ path: ["serialNo"], message: "Already taken" }]);
    assert(!/serial_no|insert|A1/i.test(JSON.stringify(duplicate)));
    assertEquals(await fieldsOf(post({ depotId: 999 }), 409), ["depotId"]);
    assertEquals(await fieldsOf(post({ count: 13 })), ["count"]);
    await problemOf(app.fetch("/depots/1", { method: "DELETE" }), 409);
  });

  it("are refused, not a 500, when they are too long for their index", async () => {
    const serialNo = Array.from({ length: 400 }, () => crypto.randomUUID()).join("");
    await problemOf(post({ serialNo }), 422);
    assertEquals(await fieldsOf(post({ serialNo: serialNo.slice(0, 5000) })), ["serialNo"]);
  });

  it("give a service the same answers through mapError", async () => {
    assertEquals(await fieldsOf(app.fetch("/tools/add", json("POST", { serialNo: "A1" })), 409), [
      "serialNo",
    ]);
    const error = await app.db.crates.create({ data: { id: nextId(), serialNo: "A1" } }).catch((
      error,
    ) => error);
    assertInstanceOf(problemOfDbError(error)?.cause, UniqueConstraintError);
  });

  it("are the server's fault when it leaves a hidden or read-only column empty", async () => {
    assert(
      !JSON.stringify(await problemOf(app.fetch("/depots", json("POST", {})), 500)).includes(
        "stamp",
      ),
    );
    assertStringIncludes((app.errors.pop() as Error).message, "stamp");
    await problemOf(app.fetch("/seals", json("POST", {})), 500);
    assertStringIncludes((app.errors.pop() as Error).message, `"by", so it needs a default`);
  });

  it("never cause a 500, whatever JSON is sent for whatever column", async () => {
    const field = fc.constantFrom(...Object.keys(crates.columns));
    const value = fc.oneof(
      fc.jsonValue({ maxDepth: 2, stringUnit: "binary" }),
      fc.double(),
      fc.string(),
    );
    await fc.assert(
      fc.property(field, value, async (field, value) => {
        const filter = encodeURIComponent(JSON.stringify({ [field]: value }));
        for (
          const response of [
            await post({ [field]: value }),
            await app.fetch(`/crates?where=${filter}`),
          ]
        ) {
          assert(response.status < 500, String(app.errors.at(-1)));
          await response.body?.cancel();
        }
      }),
      { seed: 6, numRuns: 300 },
    );
  });
});
