import { before, describe, it } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { type CheckCost, typeCheck, weftApp } from "./wide_app.ts";

const CONFIG = new URL("../../../deno.json", import.meta.url);
const BUDGET = 400_000;
const MISTAKES = {
  invalidColumn: "where: { id: 1, invalidColumn: 1 }",
  invalidOp: 'where: { t0c0: { invalidOp: "" } }',
  invalidRelation: "include: { parent: true, invalidRelation: true }",
  invalidSelect: "include: { children: { select: { id: true, invalidSelect: true } } }",
};

describe("the types of an app with 80 wide tables", () => {
  let cost: CheckCost;
  before(() => {
    const mistakes = Object.values(MISTAKES).map((options) => `db.t0.findMany({ ${options} });`);
    cost = typeCheck([weftApp(), ...mistakes].join("\n"), CONFIG);
  });

  it("stay within a budget of instantiations", () => {
    assert(cost.instantiations <= BUDGET, `${cost.instantiations} instantiations, over ${BUDGET}`);
  });

  it("name each mistake, and report nothing else", () => {
    const names = Object.keys(MISTAKES);
    assertEquals(cost.errors.length, names.length, cost.errors.join("\n"));
    for (const [at, name] of names.entries()) {
      assertStringIncludes(cost.errors[at], `'${name}' does not exist`);
    }
  });
});
