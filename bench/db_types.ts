import { deepStrictEqual } from "node:assert";
import { fileURLToPath } from "node:url";
import { columnsOf, eachTable, typeCheck, weftApp } from "../tests/db/client/wide_app.ts";
import { Suite } from "./harness.ts";

function drizzleApp(): string {
  const types = [
    "p.text().notNull()",
    "p.integer().notNull().default(0)",
    "p.boolean()",
    "p.timestamp().notNull().defaultNow()",
    "p.varchar({ length: 80 })",
    "p.numeric({ precision: 10, scale: 2 })",
  ];
  const tables = eachTable((t) =>
    `const ${t} = p.pgTable("${t}", {
      id: p.serial().primaryKey(), parentId: p.integer().notNull(), ${columnsOf(t, types)}
    });`
  );
  const entries = eachTable((t, previous, next) =>
    `${t}, ${t}Relations: relations(${t}, ({ one, many }) => ({
      parent: one(${previous}, { fields: [${t}.parentId], references: [${previous}.id] }),
      children: many(${next}),
    })),`
  );
  const queries = eachTable((t, previous, next) =>
    `export async function use${t}(): Promise<string> {
      const [row] = await db.insert(${t})
        .values({ parentId: 1, ${t}c0: "", ${t}c6: "", ${t}c12: "" }).returning();
      await db.update(${t}).set({ ${t}c1: 1 }).where(eq(${t}.id, row.id));
      const [found] = await db.query.${t}.findMany({
        where: gt(${t}.${t}c1, 1),
        columns: { id: true, ${t}c0: true },
        with: { parent: true, children: { columns: { ${next}c0: true }, limit: 3 } },
      });
      return found.${t}c0 + found.parent.${previous}c0 + found.children[0].${next}c0;
    }`
  );
  return `import { eq, gt, relations } from "drizzle-orm";
    import * as p from "drizzle-orm/pg-core";
    import { drizzle } from "drizzle-orm/postgres-js";
    ${tables}
    const db = drizzle("", { schema: { ${entries} } });
    ${queries}`;
}

const suite = new Suite(
  "db_types",
  "One cold `deno check` of an app with 80 tables of 20 columns. Each table has two relations, " +
    "an insert, an update and a nested read. Weft is linked as source, so its figures include " +
    "checking Weft itself; Drizzle comes as declarations, which are not checked.",
);
const config = new URL("deno.json", import.meta.url);
const here = fileURLToPath(new URL(".", import.meta.url));
const [weft, drizzle] = [weftApp(), drizzleApp()].map((app) => typeCheck(app, config, here));
deepStrictEqual([weft.errors, drizzle.errors], [[], []]);
const both = (figure: "milliseconds" | "instantiations") => ({
  Weft: weft[figure],
  Drizzle: drizzle[figure],
});

suite.record({
  workload: "type-check 80 tables",
  unit: "ms",
  values: both("milliseconds"),
  targets: [{ peer: "Drizzle", atLeast: 1 }],
});
suite.record({ workload: "type instantiations", unit: "types", values: both("instantiations") });
suite.finish();
