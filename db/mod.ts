/**
 * A typed Postgres client: tables, queries, tenants and migrations, with no code generation.
 *
 * ```ts
 * import { createDb, d, push } from "@weft/db";
 *
 * const tasks = d.table("tasks", { id: d.serial().primaryKey(), title: d.text() });
 * const db = createDb({ url: "postgres://localhost/app", tables: { tasks: d.entry(tasks) } });
 * await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
 *
 * await db.tasks.create({ data: { title: "Water the ferns" } });
 * await db.tasks.findMany({ where: { title: { contains: "fern" } } });
 * await db.close();
 * ```
 *
 * @module
 */
export { createDb, type DbOptions } from "./client/create_db.ts";
export type {
  ClientMethods,
  DatabaseClient,
  DatabaseInstance,
  InstanceMethods,
  QueryFn,
} from "./client/database_client.ts";
export { diagnoseError, type Diagnostic, formatDiagnostic } from "./client/diagnostics.ts";
export {
  CheckConstraintError,
  FieldError,
  type FieldErrorDetails,
  ForeignKeyError,
  InvalidValueError,
  NotFoundError,
  NotNullError,
  TooManyRowsError,
  UniqueConstraintError,
} from "./client/errors.ts";
export { dbErrorToHttpError, type HttpErrorBody } from "./client/http_error.ts";
export type {
  Abortable,
  CreateManyOptions,
  DeleteOptions,
  FilterOptions,
  FindManyOptions,
  FindOneOptions,
  GroupByOptions,
  Lock,
  SelectOption,
  ShapeOptions,
  StreamOptions,
  UpdateOptions,
  UpsertManyOptions,
  UpsertOptions,
} from "./client/options.ts";
export type { TableClient } from "./client/table_client.ts";
export {
  DataLossError,
  migrateDeploy,
  migrateDev,
  migrateStatus,
  MigrationError,
  push,
  type Snapshot,
} from "./migrate/mod.ts";
export { DbError } from "./postgres/db_error.ts";
export { ConnectionError } from "./postgres/mod.ts";
export type { Arithmetic, CreateData, UpdateData } from "./query/data.ts";
export { QueryError, TenantError } from "./query/errors.ts";
export type {
  ArrayFilter,
  Conditions,
  EqualityFilter,
  Filter,
  JsonFilter,
  LogicalFilter,
  ManyFilter,
  OneFilter,
  Skip,
  StringFilter,
  ValueFilter,
  Where,
} from "./query/filter.ts";
export type { Group, Having, PerAggregate } from "./query/groups.ts";
export type {
  Found,
  Include,
  IncludeMany,
  IncludeOne,
  OrderBy,
  Select,
  SortOrder,
} from "./query/shape.ts";
export { skip } from "./query/skip.ts";
export type { TenantId } from "./query/statement.ts";
export { sql } from "./sql/mod.ts";
export {
  type Casing,
  type Column,
  d,
  type Entry,
  type Insert,
  type ManyRelation,
  type OneRelation,
  type Row,
  type Table,
  type Tables,
  type Update,
} from "./table/mod.ts";
export { computeTenantGraph, type TenantGraph } from "./table/tenant_graph.ts";
