// Each write is one transaction: the row is locked, then judged, then written, then judged again
// against the scope. So no other write can come between a rule and what it allowed.
import { type Input, ProblemError } from "@weft/fetch/server";
import { type Mounted, notFound } from "./reads.ts";
import { allOf, type Context, type StoredRow } from "./resource.ts";

export class Write {
  #mounted: Mounted;
  #ctx: Context;
  #scope: object[] = [];

  private constructor(mounted: Mounted, ctx: Context) {
    this.#mounted = mounted;
    this.#ctx = ctx;
  }

  static run<T>(mounted: Mounted, ctx: Context, body: (write: Write) => Promise<T>): Promise<T> {
    mounted.resource.requireTenant(ctx, mounted.name);
    return ctx.db.transaction((db) => body(new Write(mounted, { ...ctx, db })));
  }

  async create(input: Input): Promise<StoredRow> {
    const { name, idField, resource } = this.#mounted;
    await resource.authorize("create", name, this.#ctx);
    const data = await this.#prepare("create", input());
    this.#scope = await resource.scope(this.#ctx);
    const row = await resource.rows(this.#ctx).create({ data });
    await this.#requireInScope(row[idField]);
    await resource.settings.after?.create?.(row, this.#ctx);
    return resource.present(row);
  }

  async update(id: unknown, input: Input): Promise<StoredRow> {
    const { idField, resource } = this.#mounted;
    const previous = await this.#lock("update", id);
    const data = await this.#prepare("update", input(), previous);
    const changesNothing = Object.values(data).every((value) => value === undefined);
    const row = changesNothing
      ? previous
      : await resource.rows(this.#ctx).update({ where: { [idField]: id }, data });
    await this.#requireInScope(row[idField]);
    await resource.settings.after?.update?.(row, this.#ctx, previous);
    return resource.present(row);
  }

  async delete(id: unknown): Promise<void> {
    const { idField, resource } = this.#mounted;
    await this.#lock("delete", id);
    const row = await resource.rows(this.#ctx).delete({ where: { [idField]: id } });
    await resource.settings.after?.delete?.(row, this.#ctx);
  }

  async act(action: string, id: unknown, input: Input): Promise<unknown> {
    const row = await this.#lock(action, id);
    const result = await this.#mounted.resource.settings.actions![action]!(input(), this.#ctx, row);
    await this.#requireInScope(id);
    return result;
  }

  async #lock(operation: string, id: unknown): Promise<StoredRow> {
    const { name, idField, resource } = this.#mounted;
    this.#scope = await resource.scope(this.#ctx);
    const where = allOf([{ [idField]: id }, ...this.#scope]);
    const row = await resource.rows(this.#ctx).findOne({ where, lock: "update" });
    if (!row) throw notFound(name);
    await resource.authorize(operation, name, this.#ctx, row);
    return row;
  }

  async #prepare(operation: "create" | "update", given: unknown, row?: StoredRow): Promise<object> {
    const { name, resource } = this.#mounted;
    const hook = resource.settings.before?.[operation];
    const data = hook ? await hook(given, this.#ctx, row) : given;
    if (typeof data === "object" && data !== null) return data;
    throw new TypeError(
      `Cannot ${operation} "${name}": before.${operation} must return the data, received ${data}`,
    );
  }

  async #requireInScope(id: unknown): Promise<void> {
    if (this.#scope.length === 0) return;
    const { name, idField, resource } = this.#mounted;
    const rows = resource.rows(this.#ctx);
    const key = { [idField]: id };
    if (await rows.count({ where: allOf([key, ...this.#scope]) }) > 0) return;
    // An action may have deleted the row.
    if (await rows.count({ where: key }) === 0) return;
    throw new ProblemError(
      403,
      `Cannot write this row of "${name}": it would be outside your scope`,
    );
  }
}
