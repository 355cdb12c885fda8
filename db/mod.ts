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
  TableClients,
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
  LockStrength,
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
  type MigrateDeployOptions,
  type MigrateDeployResult,
  migrateDev,
  type MigrateDevOptions,
  type MigrateDevResult,
  migrateStatus,
  type MigrateStatusOptions,
  type MigrateStatusResult,
  MigrationError,
  push,
  type PushOptions,
  type PushResult,
  type Snapshot,
} from "./migrate/mod.ts";
export type { DbHooks, DbPlugin, HookContext } from "./plugin/mod.ts";
export { DbError } from "./postgres/db_error.ts";
export { ConnectionError } from "./postgres/mod.ts";
export type { Arithmetic, CreateData, KeyValues, NewValue, UpdateData } from "./query/data.ts";
export { QueryError, TenantError } from "./query/errors.ts";
export type {
  ArrayFilter,
  ColumnFilter,
  Conditions,
  EqualityFilter,
  Filter,
  JsonFilter,
  KeysByName,
  LogicalFilter,
  ManyFilter,
  OneFilter,
  Skip,
  StringFilter,
  TargetKey,
  ValueFilter,
  Where,
} from "./query/filter.ts";
export type {
  Average,
  Group,
  GroupSort,
  Having,
  NumericField,
  PerAggregate,
} from "./query/groups.ts";
export type {
  Absence,
  Checked,
  Chosen,
  ChosenKeys,
  Flat,
  Found,
  Include,
  IncludeMany,
  IncludeOne,
  OptionOf,
  OrderBy,
  PossibleKeys,
  Related,
  Select,
  Sort,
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
