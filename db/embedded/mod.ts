/**
 * Runs the driver on PGlite, a Postgres in WebAssembly, so that there is no server to install.
 *
 * ```ts
 * import { PGlite } from "@electric-sql/pglite";
 * import { embedded } from "@weft/db/embedded";
 * import { createPool } from "@weft/db/postgres";
 *
 * const pglite = new PGlite();
 * const pool = createPool(undefined, { transport: embedded(pglite) });
 * await pool.query("select 1");
 * await pool.close();
 * await pglite.close();
 * ```
 *
 * @module
 */
export { embedded, type EmbeddedDatabase } from "./transport.ts";
