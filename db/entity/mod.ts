/**
 * Puts a table in a contract. It has no driver code, so a browser can import it too.
 *
 * ```ts
 * import { entity } from "@weft/db/entity";
 * import { d } from "@weft/db/table";
 *
 * const tasks = d.table("tasks", { id: d.serial().primaryKey(), title: d.varchar(200) });
 * export const contract = {
 *   tasks: entity(tasks, { columns: { title: (title) => title.trim().min(1) } }),
 * };
 * ```
 *
 * @module
 */
export {
  type BaseSchema,
  entity,
  type EntityOptions,
  type TableEntity,
  type Tightening,
} from "./entity.ts";
export type {
  CreateFields,
  CreateInput,
  FieldsOfType,
  IdField,
  Includable,
  IncludedTypes,
  Merged,
  PublicRow,
  TableEntityTypes,
  TableRowTypes,
  UpdateInput,
  VisibleFields,
} from "./entity_types.ts";
