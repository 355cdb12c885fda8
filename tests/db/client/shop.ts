// Tables that reach their tenant in every way: by a column, a parent, a grandparent or a join.
import { d, type DatabaseClient } from "@weft/db";

const id = () => d.integer().primaryKey();
const cascade = { onDelete: "cascade" } as const;

export const orgs = d.table("orgs", { id: d.uuid().primaryKey(), name: d.text() });
export const currencies = d.table("currencies", { code: d.text().primaryKey() });
export const clients = d.table("clients", {
  id: id(),
  orgId: d.tenant(orgs),
  amount: d.integer(),
  slug: d.text().nullable(),
}, { uniques: [d.unique(["orgId", "slug"])] });
export const invoices = d.table("invoices", {
  id: id(),
  orgId: d.tenant(orgs),
  clientId: d.integer().references(() => clients, cascade),
  currency: d.text().nullable(),
  amount: d.integer(),
});
export const lines = d.table("lines", {
  id: id(),
  invoiceId: d.integer().references(() => invoices, cascade),
  amount: d.integer(),
});
export const notes = d.table("notes", {
  id: id(),
  lineId: d.integer().references(() => lines, cascade),
  amount: d.integer(),
});
export const shares = d.table("shares", {
  invoiceId: d.integer().references(() => invoices, cascade),
  clientId: d.integer().references(() => clients, cascade),
}, { primaryKey: ["invoiceId", "clientId"] });

export const shop = {
  orgs: d.entry(orgs),
  currencies: d.entry(currencies, { invoices: d.ref.many(() => invoices, "currency") }),
  clients: d.entry(clients, { invoices: d.ref.many(() => invoices, "clientId") }),
  invoices: d.entry(invoices, {
    lines: d.ref.many(() => lines, "invoiceId"),
    readers: d.ref.many(() => clients).through(() => shares, "invoiceId", "clientId"),
  }),
  lines: d.entry(lines, { notes: d.ref.many(() => notes, "lineId") }),
  notes: d.entry(notes),
  shares: d.entry(shares),
};

export const ALDER = "00000000-0000-4000-8000-00000000000a";
export const BIRCH = "00000000-0000-4000-8000-00000000000b";

/** Alder's rows all have the id 1 and Birch's the id 2. Amounts are ten times the id. */
export async function seedShop(db: DatabaseClient<typeof shop>): Promise<void> {
  await db.currencies.create({ data: { code: "EUR" } });
  for (const [id, org] of [[1, ALDER], [2, BIRCH]] as const) {
    await db.orgs.create({ data: { id: org, name: `org ${id}` } });
    const own = db.withTenant(org);
    const amount = id * 10;
    await own.clients.create({ data: { id, amount, slug: "main" } });
    await own.invoices.create({ data: { id, amount, clientId: id, currency: "EUR" } });
    await own.lines.create({ data: { id, amount, invoiceId: id } });
    await own.notes.create({ data: { id, amount, lineId: id } });
    await own.shares.create({ data: { invoiceId: id, clientId: id } });
  }
}
