import { describe, it } from "node:test";
import {
  assert,
  assertEquals,
  assertInstanceOf,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import * as flat from "@weft/schema";
import { ParseError, s } from "@weft/schema";
import { faults } from "./expect.ts";

const member = s.object({
  name: s.string().min(2),
  email: s.string().email(),
  age: s.number().int().min(21),
});
const ada = { name: "Ada", email: "ada@example.com", age: 36 };

describe("results", () => {
  it("gives a success under both value and data", () => {
    assertEquals(member.parse(ada), ada);
    assertEquals(member.safeParse(ada), { success: true, value: ada, data: ada });
  });

  it("collects every issue with its path", () => {
    const input = { team: [ada, { name: "", email: "nobody", age: 17 }] };
    assertEquals(faults(s.object({ team: s.array(member) }), input), [
      "team.1.name: too_small",
      "team.1.email: invalid_format",
      "team.1.age: too_small",
    ]);
  });

  it("throws a ParseError with a stack from parse", () => {
    const error = assertThrows(() => member.parse({ ...ada, name: 1 }), ParseError);
    assertEquals(error.issues, [{
      code: "invalid_type",
      expected: "string",
      received: "number",
      path: ["name"],
      message: "Expected string, received number",
    }]);
    assert(error.stack!.includes("errors_test"));
  });

  it("returns an error that can be printed, reworded and thrown", () => {
    const error = member.safeParse(null).error!;
    assertInstanceOf(error, Error);
    assertEquals(String(error), "ParseError: Expected object, received null");
    error.message = `In the config: ${error.message}`;
    assertThrows(
      () => {
        throw error;
      },
      ParseError,
      "In the config: Expected object",
    );
  });

  it("lets its parse methods be passed around, even from a frozen schema", async () => {
    const { parse, safeParse, parseAsync } = Object.freeze(s.int());
    assertEquals([[1, 2].map(parse), safeParse("1").success, await parseAsync(3)], [
      [1, 2],
      false,
      3,
    ]);
  });

  it("has the same builders under s and at the top level", () => {
    assertEquals(Object.keys(flat).filter((key) => key !== "s"), Object.keys(s));
    assertStrictEquals(flat.object, s.object);
  });
});

describe("showing errors", () => {
  const order = s.strictObject({
    lines: s.array(s.object({ sku: s.string().min(2).startsWith("x") })),
  });
  const error = order.safeParse({ lines: [{ sku: "a" }], x: 1 }).error!;

  it("flattens by field", () => {
    assertEquals(error.flatten(), {
      formErrors: ['Expected no other keys, received "x"'],
      fieldErrors: {
        lines: ["Expected at least 2 characters", 'Expected text that starts with "x"'],
      },
    });
    assertEquals(s.flattenError(error), error.flatten());
  });

  it("flattens fields named like Object's own", () => {
    const { fieldErrors } = s.record(s.int()).safeParse({ constructor: "a" }).error!.flatten();
    assertEquals(Object.entries(fieldErrors), [["constructor", [
      "Expected number, received string",
    ]]]);
  });

  it("prints a line for each issue, which no key can break", () => {
    assertEquals(error.message.split("\n")[0], "lines[0].sku: Expected at least 2 characters");
    const { message } = s.record(s.int()).safeParse({ "a\nb": null }).error!;
    assertEquals(message, '["a\\nb"]: Expected number, received null');
  });

  it("keeps the message short, and prints everything on request", () => {
    const many = s.array(s.string()).safeParse(Array(50).fill(0)).error!;
    assertEquals(many.message.split("\n").slice(20), ["and 30 more"]);
    assertEquals(s.prettifyError(many).split("\n").length, 50);
  });

  it("never quotes the value", () => {
    const schemas = [s.int(), s.email(), s.enum(["a"]), s.string().max(1), s.int().or(s.null())];
    for (const schema of schemas) {
      assert(!JSON.stringify(schema.safeParse("hunter2").error!.issues).includes("hunter2"));
    }
  });
});

it("arranges messages in the shape of the input, whatever its keys", () => {
  const order = s.object({ lines: s.array(s.int("Whole")), notes: s.record(s.string("Text")) });
  const { error } = order.safeParse({ lines: [1, 0.5], notes: { constructor: 1 } });
  const tree = s.treeifyError(error!);
  assertEquals(tree.properties?.lines?.items?.[1]?.errors, ["Whole"]);
  assertEquals(JSON.parse(JSON.stringify(tree)), {
    errors: [],
    properties: {
      lines: { errors: [], items: [null, { errors: ["Whole"] }] },
      notes: { errors: [], properties: { constructor: { errors: ["Text"] } } },
    },
  });
});
