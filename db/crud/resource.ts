// A table with its rules: what every operation, and every other entity that includes it, goes by.
import { ProblemError, type RequestContext, type Rule } from "@weft/fetch/server";
import type { DatabaseClient, DatabaseInstance } from "../client/database_client.ts";
import type { Internals } from "../client/internals.ts";
import type { Tables } from "../table/mod.ts";
import type { ResolvedTable } from "../table/resolved.ts";
import { tenantReader } from "./tenant.ts";

export type StoredRow = Record<string, unknown>;

/** The queries that crud makes. Its rows' types are checked where `crud` is called. */
export interface Rows {
  findOne(options: object): Promise<StoredRow | null>;
  count(options: object): Promise<number>;
  create(options: object): Promise<StoredRow>;
  update(options: object): Promise<StoredRow>;
  delete(options: object): Promise<StoredRow>;
}

export interface Context extends RequestContext {
  readonly tenantId?: unknown;
  readonly db: DatabaseClient<Tables>;
}

type Hook = (value: unknown, ctx: Context, row?: StoredRow) => unknown;

export interface Settings {
  access?: Record<string, Rule<[ctx: Context, row?: StoredRow]> | undefined>;
  scope?(ctx: Context): unknown;
  before?: Partial<Record<"create" | "update", Hook>>;
  after?: Partial<Record<"create" | "update" | "delete", Hook>>;
  actions?: Record<string, Hook | undefined>;
  includeLimit?: number;
}

export class Resource {
  readonly internals: Internals;
  readonly table: ResolvedTable;
  readonly settings: Settings;
  /** The columns that may leave, as a `select`. */
  readonly visible: Record<string, true> = {};
  /** The caller's tenant as Postgres prints it, if they have one. */
  readonly tenantOf: (context: object) => string | undefined;
  #db: DatabaseInstance<Tables>;

  constructor(internals: Internals, settings: Settings) {
    this.internals = internals;
    this.table = internals.table;
    this.settings = settings;
    this.tenantOf = tenantReader(internals.schema);
    this.#db = internals.db;
    for (const { field, meta } of this.table.columns) if (!meta.hidden) this.visible[field] = true;
  }

  rows({ db }: Context): Rows {
    return (db as unknown as Record<string, Rows>)[this.table.key]!;
  }

  /** Adds `db`. It is the primary, since a replica may not have the write that caused this read. */
  enter(context: RequestContext): Context {
    const tenant = this.tenantOf(context);
    const { primary } = this.#db;
    return { ...context, db: tenant === undefined ? primary : primary.withTenant(tenant) };
  }

  /** Throws a 403 if the table's rows belong to tenants and the caller has none. */
  requireTenant(context: Context, name: string): void {
    if (!this.table.tenancy || (context.tenantId ?? "") !== "") return;
    throw new ProblemError(403, `Cannot use "${name}": the request has no tenant`);
  }

  /** Throws a 403 unless the operation's rule gives exactly true. */
  async authorize(operation: string, name: string, ctx: Context, row?: StoredRow): Promise<void> {
    const rule = this.settings.access?.[operation];
    const verdict = typeof rule === "function" ? await (row ? rule(ctx, row) : rule(ctx)) : rule;
    if (verdict !== true) {
      throw new ProblemError(403, `Cannot ${operation} "${name}": access is denied`);
    }
  }

  /** The conditions on the rows that the caller can see: none, or the scope. */
  async scope(ctx: Context): Promise<object[]> {
    if (!this.settings.scope) return [];
    const where = await this.settings.scope(ctx);
    if (typeof where === "object" && where !== null) return [where];
    throw new TypeError(
      `Cannot scope "${this.table.key}": scope must return a condition, or {} for all rows, received ${where}`,
    );
  }

  /** The scope of a caller who may list the table. Throws a 403 for any other. */
  async listScope(ctx: Context, name: string): Promise<object[]> {
    this.requireTenant(ctx, name);
    await this.authorize("list", name, ctx);
    return await this.scope(ctx);
  }

  /** A row without its hidden columns, and with the relations in `include`. */
  present(row: StoredRow, include: string[] = []): StoredRow {
    const shown: StoredRow = {};
    for (const field in this.visible) shown[field] = row[field];
    for (const relation of include) shown[relation] = row[relation];
    return shown;
  }
}

/** The `where` in which all of `conditions` hold. */
export function allOf(conditions: object[]): object {
  return conditions.length > 1 ? { AND: conditions } : conditions[0] ?? {};
}
