import type { HookContext } from "../plugin/plugin.ts";
import type {
  Pool,
  Queryable,
  QueryOptions,
  QueryResult,
  TransactionOptions,
} from "../postgres/mod.ts";
import type { Fields } from "../query/input.ts";
import type { Scope, Statement } from "../query/statement.ts";
import type { ResolvedSchema } from "../table/resolved.ts";
import type { HookTable } from "./hooks.ts";
import { applyScope, assertPoliciesApply, queryInScope, streamInScope } from "./row_security.ts";
import { translateError } from "./translate_error.ts";

/** What all clients that come from one `createDb` share. */
export interface Shared {
  readonly pool: Pool;
  readonly schema: ResolvedSchema;
  readonly log: ((message: string) => void) | undefined;
  readonly rowLevelSecurity: boolean;
  /** Whether the role is known to be bound by policies. */
  roleChecked: boolean;
  /** Makes the client that runs its queries in a session. */
  clientOf(session: Session): HookContext["db"];
}

export interface SessionState {
  readonly scope: Scope;
  readonly transaction: Queryable | undefined;
  /** Whether reads keep away from replicas. */
  readonly primary: boolean;
  readonly hooks: HookTable;
}

export type Signal = AbortSignal | undefined;

/** Where and as whom statements run. It never changes: `with` makes another. */
export class Session implements SessionState {
  readonly shared: Shared;
  readonly scope: Scope;
  readonly transaction: Queryable | undefined;
  readonly primary: boolean;
  readonly hooks: HookTable;

  constructor(shared: Shared, state: SessionState) {
    this.shared = shared;
    this.scope = state.scope;
    this.transaction = state.transaction;
    this.primary = state.primary;
    this.hooks = state.hooks;
  }

  with(changes: Partial<SessionState>): Session {
    const { scope, transaction, primary, hooks } = this;
    return new Session(this.shared, { scope, transaction, primary, hooks, ...changes });
  }

  hookContext(): HookContext {
    return {
      db: this.shared.clientOf(this.with({ hooks: {}, primary: true })),
      tenantId: typeof this.scope === "string" ? undefined : this.scope.tenant,
      inTransaction: this.transaction !== undefined,
    };
  }

  /** Runs a statement that a replica may answer. */
  read(
    statement: Statement,
    signal: Signal,
    params: readonly unknown[] = statement.params,
  ): Promise<QueryResult<Fields>> {
    return this.run(statement.text, params, this.#options(signal, true), statement);
  }

  write(statement: Statement, signal: Signal): Promise<QueryResult<Fields>> {
    return this.run(statement.text, statement.params, this.#options(signal, false), statement);
  }

  #options(signal: Signal, isRead: boolean): QueryOptions {
    return { signal, int8: "bigint", replica: isRead && !this.primary && !this.transaction };
  }

  async run<Row>(
    text: string,
    params: readonly unknown[],
    options: QueryOptions | undefined,
    statement?: Statement,
  ): Promise<QueryResult<Row>> {
    const { pool, schema, log, rowLevelSecurity } = this.shared;
    log?.(text);
    try {
      if (rowLevelSecurity) return await this.#runUnderPolicies(text, params, options);
      return await (this.transaction ?? pool).query<Row>(text, params, options);
    } catch (error) {
      throw translateError(error, schema, statement);
    }
  }

  async #runUnderPolicies<Row>(
    text: string,
    params: readonly unknown[],
    options: QueryOptions | undefined,
  ): Promise<QueryResult<Row>> {
    await this.#checkRole();
    const inScope = (transaction: Queryable) =>
      queryInScope<Row>(transaction, this.scope, text, params, options);
    if (this.transaction) return await inScope(this.transaction);
    if (this.scope === "shared") return await this.shared.pool.query(text, params, options);
    return await this.shared.pool.transaction(inScope, { signal: options?.signal });
  }

  async #checkRole(): Promise<void> {
    if (this.shared.roleChecked || this.scope === "unscoped") return;
    await assertPoliciesApply(this.transaction ?? this.shared.pool);
    this.shared.roleChecked = true;
  }

  /** Runs `work` in a transaction, or in a savepoint of the present one. */
  async atomically<T>(
    work: (session: Session) => T | Promise<T>,
    options?: TransactionOptions,
  ): Promise<T> {
    const thrown = new Set<unknown>();
    const attempt = async (transaction: Queryable) => {
      try {
        return await work(this.with({ transaction }));
      } catch (error) {
        thrown.add(error);
        throw error;
      }
    };
    try {
      return await (this.transaction ?? this.shared.pool).transaction(attempt, options);
    } catch (error) {
      // COMMIT can fail too, as on a deferred constraint. What the work threw stays as it is.
      throw thrown.has(error) ? error : translateError(error, this.shared.schema);
    }
  }

  async *stream(statement: Statement, signal: Signal): AsyncGenerator<Fields> {
    const { pool, schema, log, rowLevelSecurity } = this.shared;
    const { text, params } = statement;
    const options = this.#options(signal, true);
    log?.(text);
    try {
      if (!rowLevelSecurity) {
        return yield* (this.transaction ?? pool).stream<Fields>(text, params, options);
      }
      await this.#checkRole();
      if (this.transaction) {
        return yield* streamInScope<Fields>(this.transaction, this.scope, text, params, options);
      }
      const connection = await pool.reserve({ signal });
      try {
        await connection.query("BEGIN READ ONLY");
        await applyScope(connection, this.scope);
        yield* connection.stream<Fields>(text, params, options);
      } finally {
        // If this fails the connection is broken, and the pool drops it.
        await connection.query("ROLLBACK").catch(() => {});
        connection.release();
      }
    } catch (error) {
      throw translateError(error, schema, statement);
    }
  }
}
