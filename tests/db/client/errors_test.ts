import { before, describe, it } from "node:test";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import {
  CheckConstraintError,
  ConnectionError,
  createDb,
  d,
  DbError,
  dbErrorToHttpError,
  diagnoseError,
  ForeignKeyError,
  formatDiagnostic,
  InvalidValueError,
  NotFoundError,
  NotNullError,
  UniqueConstraintError,
} from "@weft/db";
import { sql } from "@weft/db/sql";
import { freePort } from "../../support/network.ts";
import { useDatabase } from "./blog.ts";

describe("errors", () => {
  const lockers = d.table("lockers", {
    id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
    serialNo: d.text().unique(),
    pinDigest: d.text().nullable().unique().hidden(),
    contactEmail: d.email().nullable(),
    rowNo: d.integer().nullable(),
    nextId: d.uuid().nullable().references(() => lockers, { onDelete: "restrict" }),
  }, { checks: [d.check("row_is_even", sql`row_no % 2 = 0`)] });
  const tables = { lockers: d.entry(lockers) };
  const t = useDatabase(tables);
  before(() =>
    t.db.lockers.create({ data: { serialNo: "taken-1", pinDigest: "secret", rowNo: 2 } })
  );
  const create = (data: object) => () =>
    t.db.lockers.create({ data: { serialNo: "new", ...data } });

  it("names the TypeScript field of a duplicate, with the caller's stack and no value", async () => {
    async function registerLocker() {
      await t.db.lockers.create({ data: { serialNo: "taken-1" } });
    }
    const error = await assertRejects(registerLocker, UniqueConstraintError);
    assertEquals(
      [error.name, error.code, error.table, error.column, error.constraint],
      ["UniqueConstraintError", "23505", "lockers", "serialNo", "lockers_serial_no_key"],
    );
    assert(error instanceof DbError && error.cause instanceof Error);
    assert(!error.message.includes("taken-1"));
    assertStringIncludes(error.stack!, "registerLocker");
    assertEquals(dbErrorToHttpError(error), {
      status: 409,
      code: "UNIQUE_VIOLATION",
      message: "A record with this value already exists: serialNo",
      fields: ["serialNo"],
    });
  });

  it("has a class, fields and a status for each violation", async () => {
    const cases = [
      [{ nextId: crypto.randomUUID() }, ForeignKeyError, ["nextId"], 409],
      [{ serialNo: null }, NotNullError, ["serialNo"], 422],
      [{ contactEmail: "nobody" }, CheckConstraintError, ["contactEmail"], 422],
      [{ rowNo: 3 }, CheckConstraintError, [], 422],
      [{ id: "banana" }, InvalidValueError, ["id"], 422],
    ] as const;
    for (const [data, kind, fields, status] of cases) {
      const error = await assertRejects(create(data), DbError);
      assertEquals([error.name, error instanceof kind], [kind.name, true]);
      const response = dbErrorToHttpError(error);
      assertEquals([response.status, response.fields], [status, [...fields]]);
    }
  });

  it("takes a text too long for its index as bad input", async () => {
    for (const ids of [150, 600]) {
      const serialNo = Array.from({ length: ids }, () => crypto.randomUUID()).join("");
      const error = await assertRejects(create({ serialNo }), InvalidValueError, "too long");
      assertEquals([dbErrorToHttpError(error).status, error.fields], [422, ["serialNo"]]);
    }
  });

  it("does not blame the caller for a stored value that it cannot read", async () => {
    const read = () => t.db.query(sql`select 9007199254741007::int8`);
    assertEquals(dbErrorToHttpError(await assertRejects(read, DbError, "int8")).status, 500);
  });

  it("refuses to delete a row that another refers to", async () => {
    const { id } = await create({ serialNo: "first" })();
    await create({ serialNo: "second", nextId: id })();
    await assertRejects(() => t.db.lockers.delete({ where: { id } }), ForeignKeyError);
  });

  it("answers 404 for no row, and 422 for an id that is no uuid", async () => {
    const find = (id: string) => () => t.db.lockers.findOneOrThrow({ where: { id } });
    const missing = await assertRejects(find(crypto.randomUUID()), NotFoundError);
    const invalid = await assertRejects(find("banana"), InvalidValueError, 'Cannot use "id"');
    assertEquals([missing, invalid].map((error) => dbErrorToHttpError(error).status), [404, 422]);
  });

  it("keeps hidden fields, SQL and strangers' messages out of responses", async () => {
    const hidden = await assertRejects(create({ pinDigest: "secret" }), UniqueConstraintError);
    assert(!/pin|secret/i.test(JSON.stringify(dbErrorToHttpError(hidden))));
    const broken = await assertRejects(() => t.db.query(sql`select * from nowhere`), DbError);
    const bare = {
      status: 500,
      code: "INTERNAL_ERROR",
      message: "Internal server error",
      fields: [],
    };
    for (const error of [broken, new Error("secret"), null]) {
      assertEquals(dbErrorToHttpError(error), bare);
    }
    assertStringIncludes(diagnoseError(broken)!.suggestion, "migrations");
  });

  it("finds the fields of a constraint made by hand, from raw SQL and at commit", async () => {
    await t.db.query(
      sql`alter table lockers add constraint by_hand unique (row_no) initially deferred`,
    );
    const insert = sql`insert into lockers (serial_no, row_no) values ('raw', 2)`;
    for (
      const run of [() => t.db.query(insert), () => t.db.transaction((tx) => tx.query(insert))]
    ) {
      assertEquals((await assertRejects(run, UniqueConstraintError)).fields, ["rowNo"]);
    }
  });

  it("explains an error, and nothing else", async () => {
    const error = await assertRejects(create({ serialNo: null }));
    assertEquals(formatDiagnostic(diagnoseError(error)!).split("\n"), [
      'ERROR: Not null constraint violated on column "serialNo"',
      "Table: lockers",
      "Suggestion: Ensure the serialNo field is provided and not null",
    ]);
    assertEquals(diagnoseError(new Error("other")), null);
  });

  it("reports a server that is not there, without the password", async () => {
    const db = createDb({ url: `postgres://me:hunter2@127.0.0.1:${await freePort()}/x`, tables });
    const error = await assertRejects(() => db.lockers.count(), ConnectionError);
    assert(error instanceof DbError && !error.message.includes("hunter2"));
    assertEquals([dbErrorToHttpError(error).status, await db.isHealthy()], [503, false]);
    await db.close();
  });
});
