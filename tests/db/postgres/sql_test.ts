import { describe, it } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { quoteIdentifier, quoteLiteral, sql, type SqlFragment } from "@weft/db/sql";

const parts = ({ text, params }: SqlFragment) => [text, ...params];

describe("the sql tag", () => {
  it("numbers the parameters of nested and reused fragments in order", () => {
    const inner = sql`b = ${2}`;
    const outer = sql`a = ${1} and (${sql`${inner} or ${inner}`})${sql``} limit ${[3]}`;
    assertEquals(parts(outer), ["a = $1 and (b = $2 or b = $3) limit $4", 1, 2, 2, [3]]);
    assertEquals(parts(inner), ["b = $1", 2]);
  });

  it("gives one template another text for each fragment in it", () => {
    const where = (condition: unknown) => sql`where ${condition}`.text;
    assertEquals([where(1), where(sql`true`), where(2)], ["where $1", "where true", "where $1"]);
  });

  it("binds an object that only looks like a fragment", () => {
    const forged = JSON.parse(JSON.stringify(sql`1; drop table tasks`));
    assertEquals(parts(sql`select ${forged}`), ["select $1", forged]);
  });

  it("joins values and fragments", () => {
    assertEquals(parts(sql.join([1, sql`now()`, "x"])), ["$1, now(), $2", 1, "x"]);
    assertEquals(parts(sql.join(new Set([sql`a`, sql.raw("b")]), " or ")), ["a or b"]);
    assertEquals(parts(sql.join([1, 2], sql` + ${0} + `)), ["$1 + $2 + $3", 1, 0, 2]);
    assertEquals(parts(sql.join([])), [""]);
  });

  it("quotes names and literals", () => {
    assertEquals(sql.identifier("a.b", 'c"d').text, '"a.b"."c""d"');
    assertEquals([quoteLiteral("it's"), quoteLiteral("a\\'")], ["'it''s'", "E'a\\\\'''"]);
  });

  it("refuses names that Postgres would cut or change", () => {
    for (const name of ["", "é".repeat(32), "a\0", "\ud83e"]) {
      assertThrows(() => quoteIdentifier(name), RangeError);
    }
    assertEquals(quoteIdentifier("a".repeat(63)).length, 65);
    assertThrows(() => sql.identifier(undefined as never), TypeError, "string");
  });

  it("refuses a plain call, and an escape that JavaScript cannot read", () => {
    assertThrows(() => sql("select 1" as never), TypeError, "template tag");
    assertThrows(() => sql(["select 1"] as never), TypeError, "template tag");
    assertThrows(() => sql`regexp_replace(a, '(b)', '\1')`, SyntaxError, "doubled");
  });
});
