import type { QueryOptions, QueryResult, TransactionOptions } from "../postgres/mod.ts";
import { describe, QueryError, TenantError } from "../query/errors.ts";
import type { TenantId } from "../query/statement.ts";
import { SqlFragment } from "../sql/mod.ts";
import { isStorable } from "../sql/quote.ts";
import type { ResolvedSchema, ResolvedTable } from "../table/resolved.ts";
import type { Session } from "./session.ts";
import { TableWriter } from "./writes.ts";

/** What every client has besides its tables. `ClientMethods` has the types and docs. */
export class Client {
  readonly #session: Session;
  #tables: Map<ResolvedTable, TableWriter> | undefined;
  #primary: unknown;

  constructor(session: Session) {
    this.#session = session;
  }

  /** A class with a getter for each table, so that a client costs the same with 2 tables or 200. */
  static withTables(schema: ResolvedSchema): typeof Client {
    class Database extends Client {}
    for (const [key, table] of schema.tables) {
      Object.defineProperty(Database.prototype, key, {
        enumerable: true,
        get(this: Client) {
          const tables = this.#tables ??= new Map();
          if (!tables.has(table)) tables.set(table, new TableWriter(this.#session, table));
          return tables.get(table);
        },
      });
    }
    return Database;
  }

  async query(statement: SqlFragment, options?: QueryOptions): Promise<QueryResult<unknown>> {
    if (!(statement instanceof SqlFragment)) {
      throw new QueryError(
        `Cannot run SQL: it must be made with the sql tag, received ${describe(statement)}`,
      );
    }
    return await this.#session.run(statement.text, statement.params, options);
  }

  async transaction<T>(work: (tx: unknown) => T, options?: TransactionOptions): Promise<T> {
    if (typeof work !== "function") {
      throw new QueryError(
        `Cannot run transaction: it needs a function, received ${describe(work)}`,
      );
    }
    return await this.#session.atomically(
      (session) => work(session.shared.clientOf(session)),
      options,
    );
  }

  withTenant(id: TenantId): unknown {
    if (!this.#session.shared.schema.tenants) {
      throw new TenantError("Cannot use tenant: a table must have a d.tenant column, but none has");
    }
    // Text that cannot be sent would leave a transaction's earlier tenant in force.
    const isId = typeof id === "string"
      ? id !== "" && isStorable(id)
      : typeof id === "bigint" || Number.isFinite(id);
    if (!isId) {
      const received = typeof id !== "string"
        ? describe(id)
        : id === ""
        ? "an empty string"
        : "text that Postgres cannot store";
      throw new TenantError(`Cannot use tenant: it needs an id, received ${received}`);
    }
    return this.#session.shared.clientOf(this.#session.with({ scope: { tenant: id } }));
  }

  unscoped(): unknown {
    return this.#session.shared.clientOf(this.#session.with({ scope: "unscoped" }));
  }

  get primary(): unknown {
    return this.#primary ??= this.#session.shared.clientOf(this.#session.with({ primary: true }));
  }
}
