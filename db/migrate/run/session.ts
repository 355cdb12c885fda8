// One reserved connection. Until `configure` it keeps no state, and so works through any pooler.
import type { ReservedConnection } from "../../postgres/mod.ts";
import { quoteIdentifier } from "../../sql/quote.ts";
import { MigrationError } from "../errors.ts";

/** `db.queryFn`, or a pool of the driver: migrations hold their lock on one connection. */
export interface ConnectionSource {
  /** Takes a connection that goes straight to the server. */
  reserve(options: { direct: true; signal?: AbortSignal }): Promise<ReservedConnection>;
}

/** How to reach the database. */
export interface ConnectionOptions {
  /** `db.queryFn`, or a pool of the driver. */
  readonly queryFn: ConnectionSource;
  /** Cancels the running statement and rolls its migration back. */
  readonly signal?: AbortSignal | undefined;
}

/** Options of everything that changes a database. */
export interface RunOptions extends ConnectionOptions {
  /** Works out what would be done, and changes neither the database nor a file. */
  readonly dryRun?: boolean | undefined;
  /** Hears of progress, a line at a time. */
  readonly log?: ((message: string) => void) | undefined;
  /** How long to wait for another process that is migrating, in milliseconds. Ten minutes by default. */
  readonly lockTimeout?: number | undefined;
  /**
   * How long a statement may wait for a table, in milliseconds; 30,000 by default. While it waits,
   * the application's queries on that table queue behind it.
   */
  readonly tableLockTimeout?: number | undefined;
  /**
   * Says that a proxy in between keeps one server connection for each client, as PgBouncer does in
   * session mode. Otherwise a pooler is refused, since the lock would not hold.
   */
  readonly sessionPooler?: boolean | undefined;
}

type Settings = Record<string, string>;

/** The SQLSTATE of an error that the server sent. */
export function sqlStateOf(error: unknown): string | undefined {
  const { code, severity } = Object(error);
  return typeof code === "string" && severity !== undefined ? code : undefined;
}

export class Session {
  readonly signal: AbortSignal | undefined;
  readonly log: (message: string) => void;
  readonly #connection: ReservedConnection;
  #ownSettings: Settings = {};
  #foundSettings: Settings = {};
  /** The first schema of the search path: where tables, and so the history, are made. */
  readonly schema: string;

  constructor(connection: ReservedConnection, options: RunOptions, schema: string) {
    this.#connection = connection;
    this.signal = options.signal;
    this.log = options.log ?? (() => {});
    this.schema = schema;
  }

  /** Whether a pooler is in between. */
  get pooled(): boolean {
    return this.#connection.pooled;
  }

  /** Notes the connection's settings, and changes them until `restore`. */
  async configure(settings: Settings): Promise<void> {
    const [found] = await this.rows<{ role: string; settings: string }>(
      `select current_setting('role') as role, coalesce(json_object_agg(name, setting), '{}')::text as settings
       from pg_settings where source = 'session' and name !~ '^transaction_'`,
    );
    this.#foundSettings = { ...JSON.parse(found.settings), role: found.role };
    this.#ownSettings = settings;
    await this.reset();
  }

  /** Undoes what a migration has set, so that it does not reach the next one. */
  async reset(): Promise<void> {
    await this.finish("reset all; discard temp");
    await this.#connection.query(
      "select set_config(key, value, false) from json_each_text($1::text::json)",
      [JSON.stringify({ ...this.#foundSettings, ...this.#ownSettings })],
    );
  }

  /** Runs `last` and puts the settings back. A connection that cannot is closed, which does both. */
  async restore(last: string): Promise<void> {
    this.#ownSettings = {};
    try {
      await this.reset();
      await this.finish(last);
    } catch {
      this.#connection.release({ discard: true });
    }
  }

  async rows<Row>(text: string, params: readonly unknown[] = []): Promise<Row[]> {
    const result = await this.#connection.query<Row>(text, params, { signal: this.signal });
    return result.rows;
  }

  /** Runs a statement for as long as it takes: building an index can take hours. */
  async execute(statement: string): Promise<void> {
    await this.#connection.script(statement, { signal: this.signal, timeout: 0 });
  }

  /** Runs a statement that ends or undoes something, even after the caller has aborted. */
  async finish(statement: string): Promise<void> {
    await this.#connection.script(statement, { timeout: 0 });
  }

  qualified(table: string): string {
    return `${quoteIdentifier(this.schema)}.${quoteIdentifier(table)}`;
  }

  async hasTable(table: string): Promise<boolean> {
    const found = await this.rows(
      "select 1 from pg_tables where schemaname = $1 and tablename = $2",
      [this.schema, table],
    );
    return found.length > 0;
  }

  /** Returns the table's qualified name. IF NOT EXISTS would need the right to create it. */
  async ensureTable(table: string, columns: string): Promise<string> {
    const name = this.qualified(table);
    if (!await this.hasTable(table)) await this.execute(`create table ${name} (${columns})`);
    return name;
  }
}

export async function withSession<T>(
  options: RunOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const { queryFn, signal } = options;
  if (typeof queryFn?.reserve !== "function") {
    throw new TypeError(
      `Cannot migrate: "queryFn" must be db.queryFn or a pool, which can reserve a connection, received ${typeof queryFn}`,
    );
  }
  const connection = await queryFn.reserve({ direct: true, signal });
  try {
    const { rows: [{ schema }] } = await connection.query<{ schema: string | null }>(
      "select current_schema()::text as schema",
      [],
      { signal },
    );
    if (schema === null) {
      const problem = "search_path must name a schema that exists, received none";
      throw new MigrationError("failed", `Cannot migrate: ${problem}`);
    }
    return await work(new Session(connection, options, schema));
  } finally {
    connection.release();
  }
}
