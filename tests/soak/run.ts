// The soak test: 50 clients move money through two app processes, PgBouncer, Postgres and a
// replica, while each of those is killed at random. It needs Linux, PgBouncer and Debian's Postgres.
//
//   deno task soak [--seconds 180] [--seed 1]
//
// The seed fixes the faults and the clients' choices, but not how the processes interleave.
import { randomInt } from "node:crypto";
import process from "node:process";
import { setTimeout } from "node:timers";
import { parseArgs } from "node:util";
import { program } from "../support/programs.ts";
import { Broken } from "./invariant.ts";
import { floors, mebibytes } from "./resources.ts";
import { type Outcome, type Round, soak } from "./soak.ts";

function refuse(problem: string): never {
  console.error(`Cannot soak: ${problem}\nUsage: deno task soak [--seconds N] [--seed N]`);
  process.exit(2);
}

function readArguments(): { seconds: number; seed: number } {
  const whole = (name: string, text: string) =>
    /^\d{1,9}$/.test(text)
      ? Number(text)
      : refuse(`--${name} must be a whole number of up to 9 digits, received "${text}"`);
  try {
    const { values } = parseArgs({
      options: {
        seconds: { type: "string", default: "180" },
        seed: { type: "string", default: String(randomInt(1_000_000)) },
      },
    });
    return { seconds: whole("seconds", values.seconds), seed: whole("seed", values.seed) };
  } catch (error) {
    refuse((error as Error).message);
  }
}

function printRound({ faults, transfers, settledMs, memory, connections }: Round): void {
  const { postgres, pgbouncer, replica, http } = connections;
  console.log([
    `${(performance.now() / 1000).toFixed(0).padStart(4)} s`,
    `${faults.slice(0, -1).join(", ")}, then ${faults.at(-1)}`.padEnd(46),
    `${transfers} transfers`,
    `settled in ${(settledMs / 1000).toFixed(1)} s`,
    `MiB: app ${mebibytes(memory.app.retained)}, clients ${mebibytes(memory.clients.retained)}`,
    `sockets: postgres ${postgres}, pgbouncer ${pgbouncer}, replica ${replica}, http ${http}`,
  ].join(" | "));
}

function printSummary({ rounds, tally, errors }: Outcome): void {
  const line = (name: string, value: unknown) => console.log(`${name.padEnd(34)}${value}`);
  const struck = Map.groupBy(rounds.flatMap(({ faults }) => faults).sort(), (fault) => fault);
  const settled = rounds.map(({ settledMs }) => Math.round(settledMs)).sort((a, b) => a - b);
  console.log();
  line("rounds", rounds.length);
  for (const [fault, { length }] of struck) line(`kills of ${fault}`, length);
  line("transfers acknowledged", rounds.at(-1)!.transfers);
  line("transfers answered on a replay", tally.replayed);
  line("transfers refused", tally.refused);
  line("memos edited", tally.memos);
  line("totals read", tally.totalsRead);
  line("calls failed and repeated", tally.failedCalls);
  line("live views shown", tally.viewsShown);
  line("ms to settle", `median ${settled[settled.length >> 1]}, longest ${settled.at(-1)}`);
  for (const who of ["app", "clients"] as const) {
    for (const kind of ["retained", "resident"] as const) {
      const [middle, end] = floors(rounds, who, kind).map(mebibytes);
      line(`MiB ${kind}, ${who}`, `${middle} in the middle, ${end} at the end`);
    }
  }
  for (const name of Object.keys(rounds[0].connections)) {
    const counts = rounds.map(({ connections }) => connections[name]);
    line(`connections: ${name}`, `${Math.min(...counts)} to ${Math.max(...counts)}`);
  }
  line("errors that the apps reported", errors.join(", "));
}

const { seconds, seed } = readArguments();
const missing = program("debian-postgres").skip || program("pgbouncer").skip;
if (missing) refuse(missing);

const interrupted = new AbortController();
for (const name of ["SIGINT", "SIGTERM"] as const) {
  Deno.addSignalListener(name, () => interrupted.abort(new Error(`Interrupted by ${name}`)));
}

console.log(`Soaking for ${seconds} s with seed ${seed}`);
try {
  printSummary(await soak({ seconds, seed, signal: interrupted.signal, onRound: printRound }));
  console.log("\nEvery invariant held");
} catch (error) {
  console.error(error instanceof Broken ? `BROKEN: ${error.message}` : error);
  console.error(`To repeat: deno task soak --seconds ${seconds} --seed ${seed}`);
  process.exit(1);
}

// The clients are disposed, so nothing should keep this process alive.
setTimeout(() => {
  console.error("BROKEN: nothing hangs: the clients left a timer or a socket behind");
  process.exit(1);
}, 15_000).unref();
