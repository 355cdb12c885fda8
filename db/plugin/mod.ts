/**
 * The types of a plugin: hooks that run around every write of the database client.
 *
 * ```ts
 * import type { DbPlugin } from "@weft/db/plugin";
 *
 * export const audit: DbPlugin = {
 *   name: "audit",
 *   hooks: {
 *     afterDelete: (table, row, { db }) => db.events.create({ data: { table, rowId: row.id } }),
 *   },
 * };
 * ```
 *
 * @module
 */
export type { DbHooks, DbPlugin, HookContext } from "./plugin.ts";
