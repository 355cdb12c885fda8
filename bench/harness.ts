// Measures contestants in turns, so that a machine whose speed drifts treats them alike.
import { deepStrictEqual } from "node:assert";
import { mkdirSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import process from "node:process";
import { type Figure, formatFigures, type SuiteResult } from "./figures.ts";

export interface Comparison extends Pick<Figure, "workload" | "targets"> {
  /** One operation each, sync or async. The first contestant is Weft. */
  contestants: Record<string, () => unknown>;
  /** Reduces what an operation returns to what all contestants must agree on. */
  outcome?: (returned: unknown, contestant: string) => unknown;
  /** Runs untimed before each operation, for workloads that must undo their writes. */
  reset?: () => unknown;
  rounds?: number;
  /** How long one contestant's turn lasts. */
  turnMs?: number;
}

/** Keeps each result alive, so that the optimiser cannot drop the work. */
export let sink: unknown;

async function turn(operation: () => unknown, count: number, isAsync: boolean): Promise<number> {
  const start = performance.now();
  if (isAsync) { for (let i = 0; i < count; i++) sink = await operation(); }
  else for (let i = 0; i < count; i++) sink = operation();
  return performance.now() - start;
}

export function median(samples: number[]): number {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1]!;
}

/** One benchmark file's figures. A word on the command line selects workloads by name. */
export class Suite {
  #result: SuiteResult;
  #filter = process.argv[2];

  /** `method` is the paragraph that the benchmarks page prints above the figures. */
  constructor(name: string, method: string) {
    const { bun, deno } = process.versions;
    const runtime = bun ? `Bun ${bun}` : `Deno ${deno}`;
    const machine = `${runtime}, ${cpus().length} cores of ${cpus()[0]?.model}`;
    this.#result = { name, method, machine, figures: [] };
  }

  selects(workload: string): boolean {
    return !this.#filter || workload.includes(this.#filter);
  }

  /** Checks that the contestants agree, then records each one's median time per operation. */
  async compare(comparison: Comparison): Promise<void> {
    const { workload, targets, reset, rounds = 15, turnMs = 40 } = comparison;
    if (!this.selects(workload)) return;
    const runners = [];
    let expected;
    for (const [name, operation] of Object.entries(comparison.contestants)) {
      await reset?.();
      const returned = operation();
      const isAsync = typeof (returned as PromiseLike<unknown>)?.then === "function";
      const value = await returned;
      const outcome = comparison.outcome ? await comparison.outcome(value, name) : value;
      if (runners.length === 0) expected = outcome;
      deepStrictEqual(outcome, expected, `${name} gives another result in "${workload}"`);

      const run = async (count: number) => (await reset?.(), turn(operation, count, isAsync));
      let count = 1;
      if (!reset) { while (await run(count) < turnMs / 2) count *= 2; }
      for (let warmUp = 0; warmUp < 3; warmUp++) await run(count);
      runners.push({ name, run, count, samples: [] as number[] });
    }
    for (let round = 0; round < rounds; round++) {
      for (const { run, count, samples } of runners) samples.push(await run(count) / count);
      runners.push(runners.shift()!);
    }
    const times = new Map(runners.map(({ name, samples }) => [name, median(samples) * 1000]));
    const values = Object.keys(comparison.contestants).map((name) => [name, times.get(name)]);
    this.record({ workload, unit: "µs", values: Object.fromEntries(values), targets });
  }

  /** Records a figure that was measured some other way: a size, a heap, a latency under load. */
  record(figure: Figure): void {
    this.#result.figures.push(figure);
    console.log(formatFigures([figure]).split("\n").at(-1));
  }

  /** Saves a complete run for the benchmarks page. */
  finish(): void {
    if (this.#filter) return;
    const folder = new URL("results/", import.meta.url);
    mkdirSync(folder, { recursive: true });
    writeFileSync(new URL(`${this.#result.name}.json`, folder), JSON.stringify(this.#result));
  }
}
