import type { ListResponse } from "@weft/fetch";
import { type Condition, type ListRequest, ProblemError } from "@weft/fetch/server";
import { dbErrorToHttpError } from "../client/http_error.ts";
import { findPage } from "../client/internals.ts";
import { QueryError } from "../query/errors.ts";
import { decodeCursor, encodeCursor, invalidCursor } from "./cursor.ts";
import { allOf, type Context, type Resource, type StoredRow } from "./resource.ts";

/** A resource under its name in a contract. */
export interface Mounted {
  name: string;
  idField: string;
  resource: Resource;
  /** The entity behind each relation. One that the handler does not implement has no resource. */
  related: ReadonlyMap<string, { name: string; resource: Resource | undefined }>;
}

const DEFAULT_INCLUDE_LIMIT = 100;

export function notFound(name: string): ProblemError {
  return new ProblemError(404, `Cannot find this row of "${name}"`);
}

/** Reaches related tables on a caller's behalf, each under its own entity's list rule and scope. */
class Reach {
  #mounted: Mounted;
  #ctx: Context;
  #includeLimit: number;
  #scopes = new Map<string, object[]>();

  constructor(mounted: Mounted, ctx: Context) {
    this.#mounted = mounted;
    this.#ctx = ctx;
    this.#includeLimit = mounted.resource.settings.includeLimit ?? DEFAULT_INCLUDE_LIMIT;
  }

  async #scopeOf(relation: string): Promise<object[]> {
    const { name, resource } = this.#mounted.related.get(relation)!;
    if (!resource) throw new ProblemError(403, `Cannot list "${name}": access is denied`);
    if (!this.#scopes.has(name)) this.#scopes.set(name, await resource.listScope(this.#ctx, name));
    return this.#scopes.get(name)!;
  }

  #isMany(relation: string): boolean {
    return this.#mounted.resource.table.relations.get(relation)!.kind === "many";
  }

  async where(conditions: Condition[]): Promise<object[]> {
    const translated = [];
    for (const condition of conditions) {
      const isField = condition.kind === "field";
      translated.push(
        isField ? { [condition.field]: condition.tests } : await this.#compound(condition),
      );
    }
    return translated;
  }

  async #compound(condition: Exclude<Condition, { kind: "field" }>): Promise<object> {
    if (condition.kind === "not") return { NOT: allOf(await this.where([condition.condition])) };
    if (condition.kind !== "relation") {
      return { [condition.kind.toUpperCase()]: await this.where(condition.conditions) };
    }
    const { relation, quantifier } = condition;
    const where = allOf([
      ...await this.#scopeOf(relation),
      ...await this.where([condition.condition]),
    ]);
    const forOne = quantifier === "some" ? "is" : "isNot";
    return { [relation]: { [this.#isMany(relation) ? quantifier : forOne]: where } };
  }

  async include(relations: string[]): Promise<Record<string, object> | undefined> {
    if (relations.length === 0) return undefined;
    // One row more than is sent tells whether a list was cut.
    const limit = this.#includeLimit + 1;
    const include: Record<string, object> = {};
    for (const relation of relations) {
      const where = allOf(await this.#scopeOf(relation));
      const { visible: select, table } = this.#mounted.related.get(relation)!.resource!;
      const orderBy = Object.fromEntries(
        table.definition.primaryKey.map((field) => [field, "asc"]),
      );
      include[relation] = this.#isMany(relation)
        ? { where, select, orderBy, limit }
        : { where, select };
    }
    return include;
  }

  /** Cuts the included lists of `row` to their limit, and names in it those that had more. */
  truncate(row: StoredRow, relations: string[]): StoredRow {
    const limit = this.#includeLimit;
    const long = relations.filter((name) => Array.isArray(row[name]) && row[name].length > limit);
    for (const name of long) row[name] = (row[name] as unknown[]).slice(0, limit);
    if (long.length > 0) row.$truncated = long;
    return row;
  }
}

export async function list(
  mounted: Mounted,
  ctx: Context,
  request: ListRequest,
): Promise<ListResponse<object>> {
  const { name, resource } = mounted;
  const { orderBy, limit, cursor } = request;
  const reach = new Reach(mounted, ctx);
  const where = allOf([
    ...await resource.listScope(ctx, name),
    ...await reach.where(request.where),
  ]);
  const include = await reach.include(request.include);
  const after = cursor === undefined ? undefined : decodeCursor(orderBy, cursor);
  try {
    const page = { where, orderBy, limit, after, select: resource.visible, include };
    const { rows: items, total, next } = await findPage(resource.rows(ctx), page);
    if (include) { for (const item of items) reach.truncate(item, request.include); }
    const nextCursor = next && encodeCursor(orderBy, next);
    return { items, total, limit, nextCursor, hasNextPage: next !== null };
  } catch (error) {
    // The filter's values have been checked, but only the query can check the cursor's.
    const isRefusal = error instanceof QueryError || dbErrorToHttpError(error).status === 422;
    throw after && isRefusal ? invalidCursor(error) : error;
  }
}

export async function get(
  mounted: Mounted,
  ctx: Context,
  id: unknown,
  relations: string[],
): Promise<StoredRow> {
  const { name, idField, resource } = mounted;
  resource.requireTenant(ctx, name);
  const where = allOf([{ [idField]: id }, ...await resource.scope(ctx)]);
  const reach = new Reach(mounted, ctx);
  const include = await reach.include(relations);
  const row = await resource.rows(ctx).findOne({ where, include });
  if (!row) throw notFound(name);
  await resource.authorize("get", name, ctx, row);
  return reach.truncate(resource.present(row, relations), relations);
}
