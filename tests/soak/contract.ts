// A bank, as its server and its clients both know it.
import { entity } from "@weft/db/entity";
import { sql } from "@weft/db/sql";
import { d } from "@weft/db/table";
import { service } from "@weft/fetch";
import { s } from "@weft/schema";

/** Each client owns the account that has its number, from 1. */
export const CLIENTS = 50;
export const OPENING_BALANCE = 1000;
export const TOTAL = CLIENTS * OPENING_BALANCE;

const accounts = d.table("accounts", {
  id: d.integer().primaryKey(),
  balance: d.integer().readOnly().check(sql`balance >= 0`),
  memo: d.text(),
}, { live: true });

const transfers = d.table("transfers", {
  id: d.serial().primaryKey(),
  key: d.text().unique(),
  payer: d.integer().index().references(() => accounts),
  payee: d.integer().references(() => accounts),
  amount: d.integer(),
}, { live: true });

export const tables = { accounts: d.entry(accounts), transfers: d.entry(transfers) };

export const contract = {
  accounts: entity(accounts),
  transfers: entity(transfers),
  bank: service({
    transfer: {
      method: "POST",
      input: s.object({ payer: s.int(), payee: s.int(), amount: s.int().min(1) }),
      output: s.object({ id: s.int(), replayed: s.boolean() }),
    },
    total: { method: "GET", output: s.int() },
  }),
};

export interface Account {
  id: number;
  balance: number;
  memo: string;
}

export interface Transfer {
  id: number;
  key: string;
  payer: number;
  payee: number;
  amount: number;
}
