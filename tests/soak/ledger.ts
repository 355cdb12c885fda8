// What the clients were told, kept apart from the database so that the two can be compared.
import { isDeepStrictEqual } from "node:util";
import type { Pool } from "@weft/db/postgres";
import { type Account, CLIENTS, OPENING_BALANCE, TOTAL, type Transfer } from "./contract.ts";
import { Broken } from "./invariant.ts";

/** How many of its own transfers a client shows. */
export const RECENT = 3;

export function checkTotal(total: number, where: string): void {
  if (total === TOTAL) return;
  throw new Broken("the total is conserved", `${where} has ${total}, not ${TOTAL}`);
}

export function totalOf(accounts: readonly Account[]): number {
  return accounts.reduce((total, { balance }) => total + balance, 0);
}

/** Describes the first row that differs. */
export function difference(
  actual: readonly object[],
  expected: readonly object[],
): string | undefined {
  for (let i = 0; i < Math.max(actual.length, expected.length); i++) {
    if (isDeepStrictEqual(actual[i], expected[i])) continue;
    return `${JSON.stringify(actual[i])} in place of ${JSON.stringify(expected[i])}`;
  }
}

export class Ledger {
  readonly accounts: Account[] = Array.from(
    { length: CLIENTS },
    (_, i) => ({ id: i + 1, balance: OPENING_BALANCE, memo: "" }),
  );
  /** Each payer's last transfers, newest first. */
  readonly recent = new Map<number, Transfer[]>();
  transfers = 0;
  /** An audit forgets the transfers that it has found, or the ledger would look like a leak. */
  #unaudited: Transfer[] = [];
  #lastAuditedId = 0;

  record(transfer: Transfer): void {
    const { payer, payee, amount } = transfer;
    this.accounts[payer - 1].balance -= amount;
    this.accounts[payee - 1].balance += amount;
    this.recent.set(payer, [transfer, ...this.recent.get(payer) ?? []].slice(0, RECENT));
    this.#unaudited.push(transfer);
    this.transfers++;
  }

  /** Throws unless the database holds what was acknowledged and no more. No write may be running. */
  async audit(primary: Pool): Promise<void> {
    const accounts = await primary.query<Account>("select * from accounts order by id");
    checkTotal(totalOf(accounts.rows), "the primary");

    const added = await primary.query<Transfer>(
      "select * from transfers where id > $1 order by id",
      [this.#lastAuditedId],
    );
    const all = await primary.query("select count(*) as transfers from transfers");
    const problem = difference(added.rows, this.#unaudited.sort((a, b) => a.id - b.id)) ??
      difference(all.rows, [{ transfers: this.transfers }]) ??
      difference(accounts.rows, this.accounts);
    if (problem) throw new Broken("every acknowledged write exists exactly once", problem);
    this.#lastAuditedId = added.rows.at(-1)?.id ?? this.#lastAuditedId;
    this.#unaudited = [];
  }
}
