import { describe, it } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { s, toJSONSchema } from "@weft/schema";
import * as z from "zod";
import { messages } from "./expect.ts";

/** What only a program without types, or one with an import cycle, can pass. */
const wrong = (value: unknown) => value as never;

describe("a mistake in a schema", () => {
  const cases: [string, () => unknown][] = [
    ["the value must be a schema, received function", () => s.record(s.string(), wrong(s.number))],
    ["the value must be a schema, received object", () => s.record(s.string(), wrong(z.number()))],
    ["the rest must be a schema, received function", () => s.tuple([], wrong(s.number))],
    ["the items must be an array, received object", () => s.tuple(wrong(s.string()))],
    ["the options must be an array, received object", () => s.union(wrong(s.string()))],
    ["each value must be a primitive, received object", () => s.enum([wrong(s.string())])],
    ["each value must be a primitive, received date", () => s.literal(wrong(new Date()))],
    ["the class must be a function, received undefined", () => s.instanceof(wrong(undefined))],
    ["the argument must be a function, received object", () => s.lazy(wrong(s.string()))],
    ["the test must be a function, received string", () => s.custom(wrong("Bad"))],
    ["the first argument must be a function", () => s.preprocess(wrong(s.string()), s.string())],
    ["the argument must be an object schema", () => s.keyof(wrong(s.string()))],
    ["it needs a Weft schema, received object", () => toJSONSchema(wrong(z.string()))],
  ];
  for (const [message, build] of cases) {
    it(`is named at once: ${message}`, () => void assertThrows(build, TypeError, message));
  }

  it("is not seen in a message that stands where a schema could", () => {
    assertEquals(messages(s.record(s.string(), "Bad"), 1), ["Bad"]);
    assertEquals(messages(s.tuple([], { message: "Bad" }), 1), ["Bad"]);
  });

  it("is named when a lazy function builds new schemas without end", () => {
    const chain = (): s.Schema => s.object({ next: s.lazy(chain).optional() });
    assertEquals(chain().parse({ next: {} }), { next: {} });
    assertThrows(() => toJSONSchema(chain()), TypeError, "must lead back to the same schema");
  });
});
