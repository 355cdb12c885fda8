import { describe, it } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { s, toJSONSchema } from "@weft/schema";
import * as fc from "fast-check";
import * as z from "zod";
import { compile } from "./ajv.ts";
import { deepFreeze, faults } from "./expect.ts";
import { allCases, jsonCases, type Library, sameIssueCases } from "./samples.ts";

const zod = z as unknown as Library;
const options = (numRuns: number) => ({ seed: 20, numRuns, endOnFailure: true });

describe("generated schemas and values", () => {
  it("get the verdict and the output that Zod gives, with the input untouched", async () => {
    const counts = { valid: 0, invalid: 0 };
    await fc.assert(
      fc.property(allCases(), ({ build, inputs }) => {
        const [ours, theirs] = [build(s), build(zod)];
        for (const input of inputs) {
          const actual = ours.safeParse(deepFreeze(input));
          const expected = theirs.safeParse(input);
          assertEquals([input, actual.success, actual.data], [
            input,
            expected.success,
            expected.data,
          ]);
          counts[actual.success ? "valid" : "invalid"]++;
        }
      }),
      options(2000),
    );
    assert(counts.valid > 3000 && counts.invalid > 3000);
  });

  it("get issues with the codes and paths that Zod gives", async () => {
    await fc.assert(
      fc.property(sameIssueCases, ({ build, inputs }) => {
        const [ours, theirs] = [build(s), build(zod)];
        for (const input of inputs) {
          const expected = faults(theirs, input);
          // Zod also measures a string that is given for an array, and the reverse.
          const sensible = expected.filter((fault) =>
            !/too_/.test(fault) || !expected.includes(fault.replace(/too_\w+/, "invalid_type"))
          );
          assertEquals([input, faults(ours, input).sort()], [input, sensible.sort()]);
        }
      }),
      options(2000),
    );
  });

  it("get the same result whether their callbacks are sync or async", async () => {
    let waits = false;
    const cases = allCases((value) => waits ? Promise.resolve(value) : value);
    await fc.assert(
      fc.property(cases, async ({ build, inputs }) => {
        const schema = build(s);
        for (const input of inputs) {
          waits = false;
          const expected = schema.safeParse(input);
          waits = true;
          const actual = await schema.safeParseAsync(input);
          assertEquals([actual.data, actual.error?.issues], [
            expected.data,
            expected.error?.issues,
          ]);
        }
      }),
      options(1500),
    );
  });

  it("get the same verdict from Ajv, whose output form takes every output", async () => {
    await fc.assert(
      fc.property(jsonCases, ({ build, inputs }) => {
        const schema = build(s);
        const acceptsInput = compile(toJSONSchema(schema, { io: "input" }));
        const acceptsOutput = compile(toJSONSchema(schema, { io: "output" }));
        for (const input of inputs) {
          const { success, value } = schema.safeParse(input);
          assertEquals([input, acceptsInput(input)], [input, success]);
          assert(!success || acceptsOutput(value));
        }
      }),
      options(400),
    );
  });

  it("never make Weft's own code throw, whatever the value", async () => {
    const anything = fc.anything({
      withBigInt: true,
      withBoxedValues: true,
      withDate: true,
      withMap: true,
      withNullPrototype: true,
      withSet: true,
      withSparseArray: true,
      withTypedArray: true,
    });
    await fc.assert(
      fc.property(jsonCases, anything, ({ build }, value) => {
        assertEquals(build(s).safeParse(value).error?.cause, undefined);
      }),
      options(1000),
    );
  });
});
