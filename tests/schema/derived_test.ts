import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { s, toJSONSchema } from "@weft/schema";
import { compile } from "./ajv.ts";
import { accepts, faults, refuses } from "./expect.ts";

describe("builders that are made of others", () => {
  it("takes any JSON value, and nothing that JSON would change", () => {
    const value = { a: [1, "b", null, { c: true }] };
    accepts(s.json(), value, null, 0);
    refuses(s.json(), undefined, NaN, 1n, new Date(), { a: [undefined] });
    assertEquals(compile(toJSONSchema(s.json()))(value), true);
    const cycle: unknown[] = [];
    cycle.push(cycle);
    assertEquals(faults(s.json(), cycle), [": too_deep"]);
  });

  it("lists an object's keys", () => {
    assertEquals(s.keyof(s.object({ id: s.int(), name: s.string() })).values, ["id", "name"]);
  });

  it("spells optional, nullable and nullish as functions", () => {
    accepts(s.optional(s.string()), "a", undefined);
    refuses(s.optional(s.string()), null);
    accepts(s.nullable(s.string()), "a", null);
    refuses(s.nullable(s.string()), undefined);
    accepts(s.nullish(s.string()), "a", null, undefined);
    refuses(s.nullish(s.string()), 1);
  });
});
