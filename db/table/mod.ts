/**
 * Table definitions. They have no driver code, so a browser can import them too.
 *
 * ```ts
 * import { d, type Row } from "@weft/db/table";
 *
 * export const tasks = d.table("tasks", {
 *   id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
 *   title: d.varchar(200),
 *   dueAt: d.timestamp().nullable(),
 * });
 * export type Task = Row<typeof tasks>;
 * ```
 *
 * @module
 */
export { d, type SchemaBuilder } from "./builder.ts";
export type { AnyColumn, Column, ColumnKind, ColumnMeta, ColumnTrait } from "./column.ts";
export type { ColumnBuilders, JsonOptions, KeyValue, TimestampOptions } from "./column_types.ts";
export type {
  CheckDefinition,
  ForeignKeyDefinition,
  ForeignKeyOptions,
  IndexDefinition,
  IndexMethod,
  IndexOptions,
  KeyOptions,
  ReferenceOptions,
  ReferentialAction,
  TableRef,
  UniqueDefinition,
} from "./constraints.ts";
export type {
  JsonValidator,
  SchemaValidator,
  ValidatorIssue,
  ValidatorResult,
} from "./json_validator.ts";
export type { Casing } from "./names.ts";
export type {
  Entry,
  KeyOf,
  ManyRelation,
  OneRelation,
  Relation,
  RelationBuilders,
  RelationOptions,
  Relations,
  Tables,
  ThroughBuilder,
} from "./relation.ts";
export type {
  Columns,
  FieldsWith,
  Insert,
  OptionalFields,
  Row,
  Table,
  TableOptions,
  Update,
} from "./table.ts";
export type { SqlFragment } from "../sql/mod.ts";
