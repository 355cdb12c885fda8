import type { Action, Entity, EntityTypes, InputOf, OutputOf } from "@weft/fetch";
import type { RequestContext, Rule } from "@weft/fetch/server";
import type { DatabaseClient } from "../client/database_client.ts";
import type { Where } from "../query/filter.ts";
import type { Row, Tables, Update } from "../table/mod.ts";

/** What rules, hooks and actions get, beside the fields that the `context` option returns. */
export interface CrudContext<S extends Tables> extends RequestContext {
  /** The database, scoped to `ctx.tenantId`. During a write it is that write's transaction. */
  readonly db: DatabaseClient<S>;
}

/** Who may do what. An operation without a rule is not served. */
export type AccessRules<Ctx, StoredRow, Actions> =
  & { [Operation in "list" | "create"]?: Rule<[ctx: Ctx]> }
  & {
    [Operation in "get" | "update" | "delete" | keyof Actions]?: Rule<[ctx: Ctx, row: StoredRow]>;
  };

/** Hooks that return the data to write. They may set columns that a caller cannot. */
export interface BeforeHooks<Ctx, StoredRow, T extends EntityTypes, Data> {
  /** Runs after the rule and validation, before the insert. */
  create?(data: T["create"], ctx: Ctx): Data | Promise<Data>;
  /** Runs after the rule and validation, before the update. */
  update?(data: T["update"], ctx: Ctx, row: StoredRow): Data | Promise<Data>;
}

/** Hooks that run after a write and inside its transaction, so that an error undoes the write. */
export interface AfterHooks<Ctx, StoredRow> {
  /** Gets the new row. */
  create?(row: StoredRow, ctx: Ctx): unknown;
  /** Gets the row as it is now, and as it was. */
  update?(row: StoredRow, ctx: Ctx, previous: StoredRow): unknown;
  /** Gets the row that was removed. */
  delete?(row: StoredRow, ctx: Ctx): unknown;
}

/** What an action's handler returns. */
export type ActionResult<T extends EntityTypes, A extends Action> = A["output"] extends "row"
  ? T["row"]
  : InputOf<A["output"], unknown>;

/** The handlers of an entity's actions. Each gets the row, locked. */
export type ActionHandlers<Ctx, StoredRow, T extends EntityTypes> = {
  [Name in keyof T["actions"]]?: (
    input: OutputOf<T["actions"][Name]["input"]>,
    ctx: Ctx,
    row: StoredRow,
  ) => ActionResult<T, T["actions"][Name]> | Promise<ActionResult<T, T["actions"][Name]>>;
};

/** The types of an entity. */
export type TypesOf<E extends Entity> = NonNullable<E["~types"]>;

/** Makes it a compile error to serve an entity from another table. */
export type TableOfEntity<T, E extends Entity> = T extends E["table"] ? unknown
  : { "must be the table of the entity": E["table"] };

/** Options of `crud`, for the table `K` of the tables `S`. */
export interface CrudOptions<S extends Tables, K extends keyof S, T extends EntityTypes, Context> {
  /** Who may do what. Rules see hidden columns too. */
  access?: AccessRules<Context & CrudContext<S>, Row<S[K]["table"]>, T["actions"]>;
  /** The rows that a caller can see. Others are 404, and no write may move a row out of it. */
  scope?(ctx: Context & CrudContext<S>): Where<S, K> | Promise<Where<S, K>>;
  /** Hooks that return the data to write. */
  before?: BeforeHooks<Context & CrudContext<S>, Row<S[K]["table"]>, T, Update<S[K]["table"]>>;
  /** Hooks that run after a write. */
  after?: AfterHooks<Context & CrudContext<S>, Row<S[K]["table"]>>;
  /** The handlers of the entity's actions. */
  actions?: ActionHandlers<Context & CrudContext<S>, Row<S[K]["table"]>, T>;
  /**
   * The most rows that an included list gives for each row, in the order of their keys. A row names
   * its longer lists in `$truncated`. Default: 100.
   */
  includeLimit?: number;
}
