// One reserved connection, set up for migrating and put back as it was found.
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
}

type Settings = Record<string, string>;

const MAX_TIMEOUT = 2 ** 31 - 1;

export function timeoutOf(name: string, value: number): number {
  if (Number.isInteger(value) && value >= 1 && value <= MAX_TIMEOUT) return value;
  throw new RangeError(
    `Cannot migrate: "${name}" must be an integer from 1 to ${MAX_TIMEOUT}, received ${value}`,
  );
}

/** The SQLSTATE of an error that the server sent. */
export function sqlStateOf(error: unknown): string | undefined {
  const { code, severity } = Object(error);
  return typeof code === "string" && severity !== undefined ? code : undefined;
}

export class Session {
  readonly signal: AbortSignal | undefined;
  readonly log: (message: string) => void;
  readonly #connection: ReservedConnection;
  readonly #ownSettings: Settings;
  #foundSettings: Settings = {};
  /** The first schema of the search path: where tables, and so the history, are made. */
  schema = "";

  constructor(connection: ReservedConnection, options: RunOptions, tableLockTimeout: number) {
    this.#connection = connection;
    this.signal = options.signal;
    this.log = options.log ?? (() => {});
    this.#ownSettings = {
      lock_timeout: String(tableLockTimeout),
      statement_timeout: "0",
      standard_conforming_strings: "on",
      // Forced policies bind the owner too: an UPDATE would silently miss every row.
      "weft.unscoped": "on",
    };
  }

  async open(): Promise<void> {
    const [found] = await this.rows<{ schema: string | null; role: string; settings: string }>(
      `select current_schema()::text as schema, current_setting('role') as role,
         (select coalesce(json_object_agg(name, setting), '{}')::text from pg_settings
          where source = 'session' and name not like 'transaction\\_%') as settings`,
    );
    this.#foundSettings = { ...JSON.parse(found.settings), role: found.role };
    if (found.schema === null) {
      const problem = "search_path must name a schema that exists, received none";
      throw new MigrationError("failed", `Cannot migrate: ${problem}`);
    }
    this.schema = found.schema;
    await this.reset();
  }

  /** Undoes what a migration has set, so that it reaches neither the next one nor the pool. */
  async reset(settings: Settings = this.#ownSettings): Promise<void> {
    await this.finish("reset all; discard temp");
    await this.#connection.query(
      "select set_config(key, value, false) from json_each_text($1::text::json)",
      [JSON.stringify({ ...this.#foundSettings, ...settings })],
    );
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

/** Runs `work` and then `cleanUp`. When both fail, the first failure is the one that matters. */
export async function finishing<T>(
  work: () => Promise<T>,
  cleanUp: () => Promise<void>,
): Promise<T> {
  let result: T;
  try {
    result = await work();
  } catch (error) {
    await cleanUp().catch(() => {});
    throw error;
  }
  await cleanUp();
  return result;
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
  const tableLockTimeout = timeoutOf("tableLockTimeout", options.tableLockTimeout ?? 30_000);
  const connection = await queryFn.reserve({ direct: true, signal });
  const session = new Session(connection, options, tableLockTimeout);
  try {
    await session.open();
    return await finishing(() => work(session), () => session.reset({}));
  } finally {
    await connection.release();
  }
}
