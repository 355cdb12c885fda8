import { createSnapshot } from "../migrate/create_snapshot.ts";
import type { Snapshot } from "../migrate/snapshot.ts";
import type { DbPlugin } from "../plugin/plugin.ts";
import { createPool, type PoolOptions } from "../postgres/mod.ts";
import { describe } from "../query/errors.ts";
import { assertKnownOptions } from "../table/known_options.ts";
import type { Casing, Tables } from "../table/mod.ts";
import { resolveSchema } from "../table/resolve.ts";
import { Client } from "./client.ts";
import type {
  DatabaseClient,
  DatabaseInstance,
  InstanceMethods,
  QueryFn,
} from "./database_client.ts";
import { collectHooks } from "./hooks.ts";
import { Session, type Shared } from "./session.ts";

/** Options of {@linkcode createDb}. */
export interface DbOptions<S extends Tables> {
  /** The server's URL. */
  url?: string | undefined;
  /** The URL for migrations and LISTEN, where `url` is a pooler's. */
  directUrl?: string | undefined;
  /** Stands in for a server, as `embedded(pglite)` does. */
  transport?: PoolOptions["transport"];
  /** The tables, by the name that each has on the client. */
  tables: S;
  /** The driver's options, `replicas` among them. */
  pool?: PoolOptions | undefined;
  /** How field names become column names. `"snake_case"` by default. */
  casing?: Casing | undefined;
  /** Hears the text of each query before it is sent, never its values. */
  log?: ((message: string) => void) | undefined;
  /** Hooks around writes. */
  plugins?: readonly DbPlugin[] | undefined;
  /** Adds forced policies to `snapshot`, and gives each query the settings that they read. */
  rowLevelSecurity?: boolean | undefined;
}

const OPTIONS = [
  ...["url", "directUrl", "transport", "tables", "pool"],
  ...["casing", "log", "plugins", "rowLevelSecurity"],
];
const INSTANCE_MEMBERS = ["queryFn", "snapshot", "pool", "isHealthy", "close"];

/** Makes a client. It connects on first use, and throws at once if the tables conflict. */
export function createDb<S extends Tables>(options: DbOptions<S>): DatabaseInstance<S> {
  assertKnownOptions("create client", options, OPTIONS);
  const { url, tables, casing, log, plugins = [], rowLevelSecurity = false } = options;
  if (log !== undefined && typeof log !== "function") {
    throw new TypeError(
      `Cannot create client: "log" must be a function, received ${describe(log)}`,
    );
  }
  const schema = resolveSchema(tables, { casing });
  for (const key of schema.tables.keys()) {
    if (!(key in Client.prototype) && !INSTANCE_MEMBERS.includes(key)) continue;
    throw new TypeError(
      `Cannot create client: db.${key} is taken, so the table needs another key in "tables"`,
    );
  }
  const hooks = collectHooks(plugins);
  const pool = createPool(url, {
    ...options.pool,
    directUrl: options.directUrl ?? options.pool?.directUrl,
    transport: options.transport ?? options.pool?.transport,
  });

  const Database = Client.withTables(schema);
  const clientOf = (session: Session) => new Database(session) as unknown as DatabaseClient<Tables>;
  const shared: Shared = { pool, schema, log, rowLevelSecurity, roleChecked: false, clientOf };
  const session = new Session(shared, {
    // Policies hide the tenants' own table too, and an error says more than an empty result.
    scope: rowLevelSecurity ? "shared" : "shared and tenants",
    transaction: undefined,
    primary: false,
    hooks,
  });
  const queryFn: QueryFn = Object.assign(
    <Row>(text: string, params?: readonly unknown[]) => pool.query<Row>(text, params),
    { reserve: (reserving = {}) => pool.reserve({ ...reserving, direct: true }) },
  );
  let snapshot: Snapshot | undefined;
  const members: InstanceMethods = {
    queryFn,
    pool,
    get snapshot() {
      return snapshot ??= createSnapshot(tables, { casing, rowLevelSecurity });
    },
    isHealthy() {
      const signal = AbortSignal.timeout(options.pool?.healthCheckTimeout ?? 5000);
      return pool.query("SELECT 1", [], { signal }).then(() => true, () => false);
    },
    close: () => pool.close(),
    [Symbol.asyncDispose]: () => pool.close(),
  };
  const db = Object.defineProperties(clientOf(session), Object.getOwnPropertyDescriptors(members));
  roots.set(shared, db as DatabaseInstance<Tables>);
  return db as unknown as DatabaseInstance<S>;
}

const roots = /* @__PURE__ */ new WeakMap<Shared, DatabaseInstance<Tables>>();

/** The client that `createDb` returned. */
export function rootOf(shared: Shared): DatabaseInstance<Tables> {
  return roots.get(shared)!;
}
