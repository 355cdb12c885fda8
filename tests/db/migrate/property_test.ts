import process from "node:process";
import { describe, it } from "node:test";
import { assertRoundTrips } from "./round_trip.ts";
import { useWorkbench } from "./workbench.ts";

const numRuns = Number(process.env.WEFT_TEST_RUNS ?? 30);
const timeout = 600_000;

describe("migrating between random schemas", () => {
  const bench = useWorkbench();

  it(
    "by push keeps the rows, and leaves what a fresh database would have",
    { timeout },
    async () => {
      await assertRoundTrips(bench, "push", { seed: 1, numRuns });
    },
  );

  it(
    "by files keeps the rows, and leaves what a fresh database would have",
    { timeout },
    async () => {
      await assertRoundTrips(bench, "dev", { seed: 2, numRuns });
    },
  );
});
