// Real Postgres for tests: a database of one's own on the shared server, or a whole server.
import { randomUUID } from "node:crypto";
import process from "node:process";
import { createPool } from "@weft/db/postgres";
import { startPostgres } from "./postgres_server.ts";

export interface TestDatabase extends AsyncDisposable {
  url: string;
  drop(): Promise<void>;
}

/**
 * Creates an empty database on the server that the test command started, or that
 * `WEFT_TEST_DATABASE_URL` names. A test file that is run alone starts a server for it.
 */
export async function createDatabase(): Promise<TestDatabase> {
  const shared = process.env.WEFT_TEST_DATABASE_URL;
  if (!shared) {
    const server = await startPostgres();
    return { url: server.url, drop: server.remove, [Symbol.asyncDispose]: server.remove };
  }
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  await runOnce(shared, `create database ${name}`);
  const url = new URL(shared);
  url.pathname = name;
  const drop = () => runOnce(shared, `drop database if exists ${name} with (force)`);
  return { url: url.href, drop, [Symbol.asyncDispose]: drop };
}

async function runOnce(url: string, statement: string): Promise<void> {
  const pool = createPool(url, { max: 1 });
  try {
    await pool.query(statement);
  } finally {
    await pool.close();
  }
}
