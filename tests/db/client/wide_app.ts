// An app of 80 tables with 20 columns each, as source text, and a way to type-check such text.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const TABLES = 80;

/** Each table refers to the one before it, in a ring. */
export function eachTable(write: (name: string, previous: string, next: string) => string): string {
  const name = (at: number) => `t${(at + TABLES) % TABLES}`;
  return Array.from({ length: TABLES }, (_, at) => write(name(at), name(at - 1), name(at + 1)))
    .join("\n");
}

/** Eighteen columns besides the two keys. Their names differ by table, so no type is reused. */
export function columnsOf(table: string, types: readonly string[]): string {
  return Array.from({ length: 18 }, (_, at) => `${table}c${at}: ${types[at % types.length]},`)
    .join("\n");
}

export function weftApp(): string {
  const types = [
    "d.text()",
    "d.integer().defaultValue(0)",
    "d.boolean().nullable()",
    'd.timestamp().defaultValue("now()")',
    "d.varchar(80).nullable()",
    "d.decimal(10, 2).nullable()",
  ];
  const tables = eachTable((t) =>
    `const ${t} = d.table("${t}", {
      id: d.serial().primaryKey(), parentId: d.integer(), ${columnsOf(t, types)}
    });`
  );
  const entries = eachTable((t, previous, next) =>
    `${t}: d.entry(${t}, {
      parent: d.ref.one(() => ${previous}, "parentId"),
      children: d.ref.many(() => ${next}, "parentId"),
    }),`
  );
  const queries = eachTable((t, previous, next) =>
    `export async function use${t}(): Promise<string> {
      const row = await db.${t}.create({ data: { parentId: 1, ${t}c0: "", ${t}c6: "", ${t}c12: "" } });
      await db.${t}.update({ where: { id: row.id }, data: { ${t}c1: 1 } });
      const [found] = await db.${t}.findMany({
        where: { ${t}c1: { gt: 1 } },
        select: { id: true, ${t}c0: true },
        include: { parent: true, children: { select: { ${next}c0: true }, limit: 3 } },
      });
      return found.${t}c0 + found.parent.${previous}c0 + found.children[0].${next}c0;
    }`
  );
  return `import { createDb, d } from "@weft/db";
    ${tables}
    const db = createDb({ url: "", tables: { ${entries} } });
    ${queries}`;
}

export interface CheckCost {
  instantiations: number;
  milliseconds: number;
  /** The text of each type error. */
  errors: string[];
}

/** Runs `deno check` on a new file, so that nothing is cached. */
export function typeCheck(source: string, config: URL, parent = tmpdir()): CheckCost {
  const folder = mkdtempSync(join(parent, "weft-types-"));
  try {
    const file = join(folder, "app.ts");
    writeFileSync(file, source);
    const { stderr, error } = spawnSync(
      process.versions.deno ? process.execPath : "deno",
      ["check", "--log-level=debug", "--config", fileURLToPath(config), file],
      { encoding: "utf8", maxBuffer: 2 ** 30, env: { ...process.env, NO_COLOR: "1" } },
    );
    if (!stderr?.includes("Instantiations")) throw error ?? new Error(stderr.slice(-3000));
    const statistic = (name: string) => Number(new RegExp(`${name}: (\\d+)`).exec(stderr)![1]);
    return {
      instantiations: statistic("Instantiations"),
      milliseconds: statistic("Total TS time"),
      errors: stderr.match(/TS\d+ \[ERROR\].*(\n {2,}[A-Z].*)*/g) ?? [],
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
