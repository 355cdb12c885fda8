import { SqlFragment } from "../sql/mod.ts";
import type { ResolvedColumn, ResolvedTable } from "../table/resolved.ts";

/** The primary key of a row of the tenants' table. */
export type TenantId = string | number | bigint;

/**
 * Whose rows a query sees: one tenant's, everyone's, those of shared tables and of the tenants' own
 * table, or those of shared tables alone.
 */
export type Scope = { readonly tenant: TenantId } | "unscoped" | "shared and tenants" | "shared";

/** One statement while it is built, and when it is done. */
export class Statement {
  text = "";
  readonly params: unknown[] = [];
  /** The column that each parameter is for, so that an error can name the field. */
  readonly sources: (ResolvedColumn | undefined)[] = [];
  readonly table: ResolvedTable;
  readonly scope: Scope;
  #aliases = 0;
  #tenant: string | undefined;

  constructor(table: ResolvedTable, scope: Scope) {
    this.table = table;
    this.scope = scope;
  }

  /** Adds a parameter and returns its placeholder. */
  bind(value: unknown, column?: ResolvedColumn): string {
    this.sources.push(column);
    return `$${this.params.push(value)}`;
  }

  /** Like `bind`, but a fragment is an expression. */
  value(value: unknown, column?: ResolvedColumn): string {
    if (!(value instanceof SqlFragment)) return this.bind(value, column);
    const text = value.chunks.reduce((before, chunk, at) =>
      before + this.bind(value.params[at - 1]) + chunk
    );
    // A comment that ends the fragment must not swallow what follows, such as the tenant.
    return text.includes("--") ? `(${text}\n)` : `(${text})`;
  }

  /** The tenant's placeholder, bound once however many tables need it. */
  tenant(id: TenantId, column: ResolvedColumn): string {
    return this.#tenant ??= this.bind(id, column);
  }

  /** A new name for a table in a subquery. */
  alias(): string {
    return `"#${++this.#aliases}"`;
  }

  finish(text: string): this {
    this.text = text;
    return this;
  }
}

/** Joins two conditions, either of which may be empty. */
export function and(left: string, right: string): string {
  return left && right ? `${left} AND ${right}` : left || right;
}

export function whereClause(condition: string): string {
  return condition && ` WHERE ${condition}`;
}
