/**
 * The `sql` tag: statements built from fragments, with every value bound as a parameter.
 * It has no driver code, so it is safe in a browser bundle.
 *
 * ```ts
 * import { sql } from "@weft/db/sql";
 *
 * const open = sql`status = ${"todo"}`;
 * const query = sql`select * from ${sql.identifier("tasks")} where ${open} limit ${10}`;
 * query.text; // select * from "tasks" where status = $1 limit $2
 * query.params; // ["todo", 10]
 * ```
 *
 * @module
 */
export { SqlFragment } from "./fragment.ts";
export { quoteIdentifier, quoteLiteral } from "./quote.ts";
export { sql, type SqlTag } from "./tag.ts";
