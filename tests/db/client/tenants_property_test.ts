import { describe, it } from "node:test";
import { assert, assertEquals } from "@std/assert";
import {
  type DatabaseClient,
  ForeignKeyError,
  NotFoundError,
  TooManyRowsError,
  UniqueConstraintError,
} from "@weft/db";
import { sql } from "@weft/db/sql";
import * as fc from "fast-check";
import { useDatabase } from "./blog.ts";
import { ALDER, BIRCH, seedShop, shop } from "./shop.ts";

type Shop = DatabaseClient<typeof shop>;
type Name = "clients" | "invoices" | "lines" | "notes";
interface Step {
  table: Name;
  id: number;
  other: number;
  parent: number;
  amount: number;
}

const NAMES: Name[] = ["clients", "invoices", "lines", "notes"];
const PARENTS = { invoices: "clientId", lines: "invoiceId", notes: "lineId" };
const EXPECTED = [ForeignKeyError, NotFoundError, TooManyRowsError, UniqueConstraintError];

// The four tables differ only in their parent's field, so one's types can stand for all.
const tableOf = (db: Shop, name: Name) => db[name] as Shop["notes"];
const changesOf = ({ table, parent, amount }: Step) =>
  ({ amount, ...table !== "clients" && { [PARENTS[table]]: parent } }) as {
    amount: number;
    lineId: number;
  };
const rowOf = (step: Step, id = step.id) => ({ id, ...changesOf(step) });

const WRITES: Record<string, (db: Shop, step: Step) => Promise<unknown>> = {
  create: (db, s) => tableOf(db, s.table).create({ data: rowOf(s) }),
  createMany: (db, s) =>
    tableOf(db, s.table).createMany({ data: [rowOf(s), rowOf(s, s.other)], skipDuplicates: true }),
  update: (db, s) => tableOf(db, s.table).update({ where: { id: s.id }, data: changesOf(s) }),
  updateAny: (db, s) =>
    tableOf(db, s.table).update({ where: { id: { gte: s.id } }, data: changesOf(s) }),
  updateMany: (db, s) =>
    tableOf(db, s.table).updateMany({
      where: { OR: [{ id: s.id }, { id: s.other }] },
      data: changesOf(s),
    }),
  incrementAll: (db, s) =>
    tableOf(db, s.table).updateMany({ where: {}, data: { amount: { increment: 1 } } }),
  upsert: (db, s) =>
    tableOf(db, s.table).upsert({ where: { id: s.id }, create: rowOf(s), update: changesOf(s) }),
  upsertMany: (db, s) =>
    tableOf(db, s.table).upsertMany({ data: [rowOf(s), rowOf(s, s.id + s.other)] }),
  delete: (db, s) => tableOf(db, s.table).delete({ where: { id: s.id } }),
  deleteMany: (db, s) => tableOf(db, s.table).deleteMany({ where: { NOT: { id: { lte: s.id } } } }),
  share: (db, s) => db.shares.create({ data: { invoiceId: s.id, clientId: s.parent } }),
};

/** Every row with its owner, worked out by joins that owe nothing to the client. */
const OWNERSHIP = sql`
  with c as (select *, org_id as owner from clients),
    i as (select invoices.*, owner from invoices join c on c.id = client_id),
    l as (select lines.*, owner from lines join i on i.id = invoice_id),
    n as (select notes.*, owner from notes join l on l.id = line_id)
  select 'clients' as name, owner, id, amount, 0 as parent from c
  union all select 'invoices', owner, id, amount, client_id from i
  union all select 'lines', owner, id, amount, invoice_id from l
  union all select 'notes', owner, id, amount, line_id from n
  union all select 'shares', owner, invoice_id, 0, shares.client_id from shares join i on i.id = invoice_id
  union all select 'readers', owner, invoice_id, 0, client_id from shares join c on c.id = client_id
  order by 1, 3, 5`;

interface Owned {
  name: string;
  owner: string;
  id: number;
  amount: number;
}

describe("two tenants at random", () => {
  const t = useDatabase(shop);
  const everything = async () => (await t.db.query<Owned>(OWNERSHIP)).rows;

  async function assertSeesOnly(db: Shop, name: Name, own: Owned[]): Promise<void> {
    const ids = (name: string) => own.filter((row) => row.name === name).map(({ id }) => id);
    const amounts = own.filter((row) => row.name === name).map(({ amount }) => amount);
    const table = tableOf(db, name);
    const [{ rows, count }, sum, groups, euro] = await Promise.all([
      table.findManyAndCount({ limit: 99 }),
      table.sum("amount"),
      table.groupBy({ by: ["id"] }),
      db.currencies.findOneOrThrow({ include: { invoices: { limit: 99 } } }),
    ]);
    assertEquals([rows.map(({ id }) => id), groups.map(({ id }) => id)], [ids(name), ids(name)]);
    assertEquals([count, sum ?? 0], [amounts.length, amounts.reduce((a, b) => a + b, 0)]);
    assert(euro.invoices.every(({ id }) => ids("invoices").includes(id)));
    const foreign = { invoices: { some: { id: { notIn: ids("invoices") } } } };
    assertEquals(await db.currencies.count({ where: foreign }), 0);
  }

  it("never see or change each other's rows", async () => {
    const small = fc.integer({ min: 1, max: 4 });
    const steps = fc.array(
      fc.record({
        tenant: fc.constantFrom(ALDER, BIRCH),
        write: fc.constantFrom(...Object.keys(WRITES)),
        table: fc.constantFrom(...NAMES),
        ...{ id: small, other: small, parent: small, amount: fc.nat(99) },
      }),
      { minLength: 25, maxLength: 25 },
    );
    const effective = new Set<string>();
    await fc.assert(
      fc.property(steps, async (steps) => {
        await t.reset();
        await seedShop(t.db);
        await t.db.unscoped().shares.deleteMany({ where: {} });
        let before = await everything();
        for (const step of steps) {
          const db = t.db.withTenant(step.tenant);
          const failed = await WRITES[step.write](db, step).then(() => false, (error) => {
            if (!EXPECTED.some((kind) => error instanceof kind)) throw error;
            return true;
          });
          const after = await everything();
          const others = (rows: Owned[]) => rows.filter(({ owner }) => owner !== step.tenant);
          assertEquals(others(after), others(before));
          if (failed) assertEquals(after, before);
          if (JSON.stringify(after) !== JSON.stringify(before)) effective.add(step.write);
          await assertSeesOnly(db, step.table, after.filter(({ owner }) => owner === step.tenant));
          before = after;
        }
      }),
      { seed: 11, numRuns: 20 },
    );
    assertEquals([...effective].sort(), Object.keys(WRITES).sort());
  });
});
