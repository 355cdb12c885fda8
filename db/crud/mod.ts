/**
 * Serves an entity from its table, under access rules.
 *
 * ```ts
 * import { createDb, d } from "@weft/db";
 * import { crud } from "@weft/db/crud";
 * import { entity } from "@weft/db/entity";
 * import { createHandler } from "@weft/fetch/server";
 *
 * const tasks = d.table("tasks", { id: d.serial().primaryKey(), title: d.text() });
 * const db = createDb({ url: "postgres://localhost/app", tables: { tasks: d.entry(tasks) } });
 * export const handler = createHandler({ tasks: entity(tasks) }, {
 *   tasks: crud(db.tasks, { access: { list: true, create: (ctx) => Boolean(ctx.user) } }),
 * });
 * ```
 *
 * @module
 */
export { crud } from "./crud.ts";
export { problemOfDbError } from "./db_problem.ts";
export type {
  AccessRules,
  ActionHandlers,
  ActionResult,
  AfterHooks,
  BeforeHooks,
  CrudContext,
  CrudOptions,
  TableOfEntity,
  TypesOf,
} from "./options.ts";
