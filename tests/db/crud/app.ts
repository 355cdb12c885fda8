// Starts an API over a database of its own, for one test file.
import { createDb, type DatabaseInstance, push } from "@weft/db";
import { createPool } from "@weft/db/postgres";
import type { Tables } from "@weft/db/table";
import { type Client, type Contract, createClient } from "@weft/fetch";
import type { Handler } from "@weft/fetch/server";
import { serve } from "../../support/network.ts";
import { createDatabase } from "../../support/postgres.ts";
import { type Caller, callerOf, headersOf } from "./caller.ts";

export interface App<S extends Tables, C extends Contract> {
  db: DatabaseInstance<S>;
  databaseUrl: string;
  handler: Handler;
  url: string;
  /** What reached `onError`. */
  errors: unknown[];
  as(caller?: Partial<Caller>): Client<C>;
  fetch(path: string, init?: RequestInit): Promise<Response>;
  close(): Promise<void>;
}

export interface CommonOptions {
  context(request: Request): Caller;
  onError(error: unknown): void;
}

/** A database with an ordinary role to use it as, since policies do not bind a superuser. */
async function createOwnedDatabase(): Promise<{ url: string; drop(): Promise<void> }> {
  const database = await createDatabase();
  const admin = createPool(database.url, { max: 1 });
  const role = `app_${crypto.randomUUID().slice(0, 8)}`;
  await admin.script(
    `create role ${role} login password 'app'; grant all on schema public to ${role}`,
  );
  return {
    url: Object.assign(new URL(database.url), { username: role, password: "app" }).href,
    async drop() {
      await admin.script(`drop owned by ${role} cascade; drop role ${role}`);
      await admin.close();
      await database.drop();
    },
  };
}

export async function startApp<S extends Tables, C extends Contract>(
  tables: S,
  contract: C,
  implement: (db: DatabaseInstance<S>, options: CommonOptions) => Handler,
  { rowLevelSecurity = false } = {},
): Promise<App<S, C>> {
  const database = await (rowLevelSecurity ? createOwnedDatabase() : createDatabase());
  const db = createDb({ url: database.url, tables, rowLevelSecurity });
  await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
  const errors: unknown[] = [];
  const handler = implement(db, { context: callerOf, onError: (error) => void errors.push(error) });
  const server = serve(handler);
  return {
    db,
    databaseUrl: database.url,
    handler,
    url: server.url,
    errors,
    as: (caller = {}) =>
      createClient(contract, { baseURL: server.url, headers: headersOf(caller) }),
    fetch: (path, init) => fetch(server.url + path, init),
    async close() {
      await handler.close();
      await server.close();
      await db.close();
      await database.drop();
    },
  };
}
