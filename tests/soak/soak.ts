// Runs rounds of load and faults. Each ends in quiet, and with every invariant checked, since a
// later write would repair a client that had missed a change.
import { setMaxListeners } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { type Cluster, startCluster } from "./cluster.ts";
import { type Account, CLIENTS } from "./contract.ts";
import { Customer, Tally } from "./customer.ts";
import { type Fault, faults } from "./faults.ts";
import { Broken, eventually, inTime } from "./invariant.ts";
import { difference, Ledger } from "./ledger.ts";
import { Random } from "./random.ts";
import { checkMemory, type Sample, sampleResources } from "./resources.ts";

export interface Round extends Sample {
  /** The last one struck after the writes had ended. */
  faults: Fault[];
  /** Acknowledged so far. */
  transfers: number;
  /** From the end of the last fault until every client showed the final state. */
  settledMs: number;
}

export interface Outcome {
  rounds: Round[];
  tally: Tally;
  /** The kinds of error that the apps reported. */
  errors: string[];
}

export interface SoakOptions {
  seconds: number;
  seed: number;
  signal: AbortSignal;
  onRound(round: Round): void;
}

/** Enough for every fault to strike under load, and for memory to be compared by thirds. */
const LEAST_ROUNDS = 3;
const FAULTS_UNDER_LOAD = 3;
const KINDS = Object.keys(faults) as Fault[];

/** A lost connection, or one of the SQLSTATEs of a server or pooler that is going or coming. */
const OUTAGE = /^(?:ConnectionError \w+|\w+ (?:08|57P)\w+)$/;

class Soak {
  #cluster: Cluster;
  #ledger = new Ledger();
  #customers: Customer[] = [];
  #random: Random;
  #underLoad: Generator<Fault, never>;
  #afterLoad: Generator<Fault, never>;
  #over: AbortController;
  /** Faults in progress. They restart servers, so they must end before the servers are removed. */
  #striking = new Set<Promise<void>>();
  readonly tally = new Tally();

  constructor(cluster: Cluster, seed: number, over: AbortController) {
    this.#cluster = cluster;
    this.#over = over;
    this.#random = new Random(`${seed}/faults`);
    this.#underLoad = this.#random.deal(KINDS);
    this.#afterLoad = this.#random.deal(KINDS.filter((fault) => fault !== "commits"));
    const urls = cluster.apps.map(({ url }) => url);
    for (let id = 1; id <= CLIENTS; id++) {
      const customer = new Customer(id, {
        urls: id % 2 ? urls : urls.toReversed(),
        random: new Random(`${seed}/client ${id}`),
        ledger: this.#ledger,
        tally: this.tally,
        signal: over.signal,
        onBroken: (error) => over.abort(error),
      });
      this.#customers.push(customer);
    }
  }

  async round(): Promise<Round> {
    const stop = new AbortController();
    const signal = AbortSignal.any([stop.signal, this.#over.signal]);
    setMaxListeners(0, signal);
    const working = Promise.all(this.#customers.map((customer) => customer.work(signal)))
      .catch((error) => this.#over.abort(error));

    // They may overlap, but a server that is down cannot be killed again.
    const struck = [
      ...new Set(Array.from({ length: FAULTS_UNDER_LOAD }, () => this.#underLoad.next().value)),
    ];
    await Promise.all(struck.map((fault) => this.#strike(fault, this.#random.between(500, 5000))));
    await delay(1000);
    stop.abort();
    await inTime("the clients' last calls", working);

    // This one meets the refetches of the last writes.
    const last = this.#afterLoad.next().value;
    await this.#strike(last, 0);
    const mendedAt = performance.now();
    await this.#ledger.audit(this.#cluster.inspect.primary);
    await this.checkClients();
    const settledMs = performance.now() - mendedAt;

    await this.#checkReplica();
    this.checkErrors();
    const sample = await sampleResources(this.#cluster);
    return { ...sample, faults: [...struck, last], transfers: this.#ledger.transfers, settledMs };
  }

  async #strike(fault: Fault, afterMs: number): Promise<void> {
    const ms = this.#random.between(200, 1200);
    await delay(afterMs, undefined, { signal: this.#over.signal });
    const striking = faults[fault](this.#cluster, ms);
    this.#striking.add(striking);
    await striking.finally(() => this.#striking.delete(striking));
  }

  checkClients(): Promise<void> {
    return eventually("every client shows the final state", () => {
      this.#over.signal.throwIfAborted();
      return this.#customers.map((customer) => customer.findStale()).find(Boolean);
    });
  }

  #checkReplica(): Promise<void> {
    const { apps, inspect } = this.#cluster;
    return eventually("the replica is in use", async () => {
      const { rows } = await inspect.replica.query<Account>("select * from accounts order by id");
      const behind = difference(rows, this.#ledger.accounts);
      if (behind) return `it has ${behind}`;
      // The other app may have just restarted, and checks no replica before its first read.
      const { pool: { replicas: [{ healthy, opened }] } } = await apps[0].vitals();
      if (!healthy || opened === 0) return `healthy: ${healthy}, connections opened: ${opened}`;
    });
  }

  /** Gives the kinds of error that the apps have reported. */
  checkErrors(): string[] {
    const errors = new Map(this.#cluster.apps.flatMap((app) => [...app.errors()]));
    for (const [kind, message] of errors) {
      if (!OUTAGE.test(kind)) throw new Broken("only outages cause errors", `${kind}: ${message}`);
    }
    return [...errors.keys()].sort();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#over.abort();
    for (const customer of this.#customers) customer[Symbol.dispose]();
    await Promise.allSettled(this.#striking);
  }
}

/** Rejects with `Broken` at the first invariant that fails. Either way it removes its servers. */
export async function soak({ seconds, seed, signal, onRound }: SoakOptions): Promise<Outcome> {
  const over = new AbortController();
  setMaxListeners(0, over.signal);
  signal.addEventListener("abort", () => over.abort(signal.reason));

  await using cleanup = new AsyncDisposableStack();
  const cluster = await inTime("starting", startCluster(cleanup, over.signal), 180_000);
  over.signal.throwIfAborted();
  const run = cleanup.use(new Soak(cluster, seed, over));

  const untilOver = <T>(work: Promise<T>) =>
    new Promise<T>((resolve, reject) => {
      const abort = () => reject(over.signal.reason);
      over.signal.addEventListener("abort", abort);
      work.then(resolve, reject).finally(() => over.signal.removeEventListener("abort", abort));
    });

  const rounds: Round[] = [];
  try {
    await untilOver(run.checkClients());
    const end = performance.now() + seconds * 1000;
    while (rounds.length < LEAST_ROUNDS || performance.now() < end) {
      rounds.push(await untilOver(run.round()));
      onRound(rounds.at(-1)!);
    }
  } catch (error) {
    // An app that crashed is the cause of whatever else went wrong.
    run.checkErrors();
    throw error;
  }
  checkMemory(rounds);
  // The clients are still watching, as they would be during a deployment.
  await Promise.all(cluster.apps.map((app) => app.shutDown()));
  return { rounds, tally: run.tally, errors: run.checkErrors() };
}
