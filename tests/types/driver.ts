import { PGlite } from "@electric-sql/pglite";
import { assertType, type IsExact } from "@std/testing/types";
import { embedded } from "@weft/db/embedded";
import { ConnectionError, createPool, type Queryable } from "@weft/db/postgres";
import { sql } from "@weft/db/sql";

const pool = createPool(undefined, {
  transport: embedded(new PGlite()),
  codecs: {
    ltree: { decode: (text) => text.split("."), encode: (path: string[]) => path.join(".") },
  },
});

const typed = await pool.query<{ id: number }>(sql`select 1 as id`, { timeout: 1 });
assertType<IsExact<typeof typed.rows, { id: number }[]>>(true);
const untyped = await pool.query("select $1", [1]);
assertType<IsExact<typeof untyped.rows, Record<string, unknown>[]>>(true);
for await (const row of pool.stream<{ id: number }>("select 1 as id")) {
  assertType<IsExact<typeof row, { id: number }>>(true);
}
const result = await pool.transaction((tx) => tx.transaction(() => Promise.resolve("done")));
assertType<IsExact<typeof result, string>>(true);
export const all: Queryable[] = [pool, await pool.reserve(), await pool.transaction((tx) => tx)];

// @ts-expect-error: a fragment brings its own parameters
pool.query(sql`select 1`, [1]);
// @ts-expect-error: options come after the parameters
pool.query("select 1", { timeout: 1 });
// @ts-expect-error: there is no such level
pool.transaction(() => {}, { isolation: "snapshot" });
// @ts-expect-error: only a pool can listen
pool.transaction((tx) => tx.listen("jobs", () => {}));
// @ts-expect-error: sql is a tag
sql("select 1");
// @ts-expect-error: there is no such code
new ConnectionError("LOST", "");
