// One client: it moves money, and may edit its memo, while it watches two live queries.
import { setTimeout as delay } from "node:timers/promises";
import { effect } from "@preact/signals-core";
import { type Client, createClient, type FetchError, type Result, TimeoutError } from "@weft/fetch";
import { query, QueryClient } from "@weft/query";
import { CLIENTS, contract, OPENING_BALANCE } from "./contract.ts";
import { Broken } from "./invariant.ts";
import { checkTotal, difference, type Ledger, RECENT, totalOf } from "./ledger.ts";
import type { Random } from "./random.ts";

type Api = Client<typeof contract>;

/** What all the clients have done. */
export class Tally {
  /** Transfers whose first answer was lost after the commit. */
  replayed = 0;
  /** Transfers that would have overdrawn the account. */
  refused = 0;
  memos = 0;
  totalsRead = 0;
  failedCalls = 0;
  /** Changes to the list of accounts that a client showed. */
  viewsShown = 0;
}

export interface Surroundings {
  /** The app that it watches comes first. A call that fails moves on to the next. */
  urls: string[];
  random: Random;
  ledger: Ledger;
  tally: Tally;
  /** Aborts when the soak is over. */
  signal: AbortSignal;
  onBroken(error: unknown): void;
}

const OVERDRAWN = 422;

export class Customer implements Disposable {
  #id: number;
  #editsMemo: boolean;
  #world: Surroundings;
  #apis: Api[];
  #cache = new QueryClient();
  #accounts;
  #transfers;
  #stopWatching: () => void;
  #writes = 0;

  constructor(id: number, world: Surroundings) {
    this.#id = id;
    this.#editsMemo = id % 5 === 0;
    this.#world = world;
    this.#apis = world.urls.map((baseURL) => createClient(contract, { baseURL }));

    // The queries have the default options, so they must recover with no help from `retry`.
    const [{ accounts, transfers }] = this.#apis;
    const live = { live: true, client: this.#cache };
    this.#accounts = query(accounts.list({ limit: CLIENTS }), live);
    this.#transfers = query(
      transfers.list({ payer: id, orderBy: { id: "desc" }, limit: RECENT }),
      live,
    );

    let last: unknown;
    this.#stopWatching = effect(() => {
      const shown = this.#accounts.data?.items;
      if (!shown || shown === last) return;
      last = shown;
      world.tally.viewsShown++;
      // The answer to an edit puts one newer row into the list, until the refetch.
      if (this.#editsMemo) return;
      try {
        checkTotal(totalOf(shown), `the view of client ${id}`);
      } catch (error) {
        world.onBroken(error);
      }
    });
  }

  /** Acts until `stop` aborts, and then sees its last call through. */
  async work(stop: AbortSignal): Promise<void> {
    const { random } = this.#world;
    for (;;) {
      await delay(random.between(0, 600), undefined, { signal: stop }).catch(() => {});
      if (stop.aborted) return;
      const choice = random.between(1, 10);
      if (choice <= 2) await this.#readTotal();
      else if (choice <= 5 && this.#editsMemo) await this.#editMemo();
      else await this.#transfer();
    }
  }

  async #transfer(): Promise<void> {
    const { random, ledger, tally, signal } = this.#world;
    const payer = this.#id;
    const payee = (payer + random.between(0, CLIENTS - 2)) % CLIENTS + 1;
    const order = { payer, payee, amount: random.between(1, OPENING_BALANCE / 2) };
    const key = `${payer}-${++this.#writes}`;
    const options = { headers: { "idempotency-key": key }, retry: { retries: 1 }, signal };
    const result = await this.#insist((api) => api.bank.transfer(order, options), OVERDRAWN);
    if (!result) return void tally.refused++;
    ledger.record({ id: result.id, key, ...order });
    if (result.replayed) tally.replayed++;
  }

  /** An entity's update shows at once, so a failed one must also be taken back. */
  async #editMemo(): Promise<void> {
    const { ledger, tally, signal } = this.#world;
    const memo = `memo ${++this.#writes}`;
    await this.#insist((api) => api.accounts.update(this.#id, { memo }, { signal }));
    ledger.accounts[this.#id - 1].memo = memo;
    tally.memos++;
  }

  async #readTotal(): Promise<void> {
    const { tally, signal } = this.#world;
    const total = await this.#insist((api) => api.bank.total().send({ signal }));
    checkTotal(total!, `the sum that client ${this.#id} read`);
    tally.totalsRead++;
  }

  /** Repeats a call until its outcome is known. The status `refusal` gives undefined. */
  async #insist<T>(
    call: (api: Api) => Promise<Result<T, FetchError>>,
    refusal?: number,
  ): Promise<T | undefined> {
    const { tally, signal } = this.#world;
    for (let attempt = 0;; attempt++) {
      const result = await call(this.#apis[attempt % this.#apis.length]);
      if (result.ok) return result.data;
      const { error } = result;
      if (error.status === refusal) return undefined;
      if (error instanceof TimeoutError) throw new Broken("nothing hangs", error.message);
      if (error.name !== "NetworkError" && error.status < 500) {
        throw new Broken("only outages cause errors", `${error.name}: ${error.message}`);
      }
      tally.failedCalls++;
      await delay(200, undefined, { signal });
    }
  }

  /** Describes how its views differ from the ledger, if they do. */
  findStale(): string | undefined {
    const { accounts, recent } = this.#world.ledger;
    const views = [
      [this.#accounts, accounts],
      [this.#transfers, recent.get(this.#id) ?? []],
    ] as const;
    for (const [{ data, error, connection, loading, revalidating }, expected] of views) {
      const wrong = difference(data?.items ?? [], expected);
      const fetching = loading || revalidating;
      if (!wrong && !error && !fetching && connection === "connected") continue;
      const state = `${connection}, ${fetching ? "fetching" : "not fetching"}, error: ${error}`;
      return `client ${this.#id} shows ${wrong ?? "the right rows"} (${state})`;
    }
  }

  [Symbol.dispose](): void {
    this.#stopWatching();
    this.#cache.dispose();
  }
}
