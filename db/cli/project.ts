// Finds the schema and the database that a command works on.
import { existsSync } from "node:fs";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { messageOf } from "../migrate/errors.ts";
import { type ConnectionSource, createSnapshot, type Snapshot } from "../migrate/mod.ts";
import { createPool } from "../postgres/mod.ts";
import { type Flags, UsageError } from "./arguments.ts";

export interface Project {
  queryFn: ConnectionSource;
  /** Undefined without `--schema`. */
  snapshot: Snapshot | undefined;
  close(): Promise<void>;
}

function isClient(value: unknown): value is Project {
  return typeof Object(value).queryFn?.reserve === "function";
}

async function loadSchema(path?: string): Promise<{ client?: Project; snapshot?: Snapshot }> {
  if (path === undefined) return {};
  if (!existsSync(path)) {
    throw new UsageError(`Cannot load the schema: --schema must name a file, received "${path}"`);
  }
  const exported = await import(pathToFileURL(path).href).catch((cause) => {
    throw new Error(`Cannot load ${path}: ${messageOf(cause)}`, { cause });
  });
  const clients = isClient(exported.db)
    ? [exported.db]
    : [...new Set(Object.values(exported))].filter(isClient);
  if (clients.length === 1) return { client: clients[0], snapshot: clients[0].snapshot! };
  if (clients.length === 0 && exported.tables) {
    const { tables, casing, rowLevelSecurity } = exported;
    return { snapshot: createSnapshot(tables, { casing, rowLevelSecurity }) };
  }
  const received = Object.keys(exported).join(", ") || "no export";
  throw new UsageError(
    `Cannot use ${path}: it must export one client, a client named db, or tables, received ${received}`,
  );
}

export async function openProject(flags: Flags): Promise<Project> {
  const { client, snapshot } = await loadSchema(flags.get("schema")?.[0]);
  if (client && !flags.has("url")) {
    return { queryFn: client.queryFn, snapshot, close: () => client.close() };
  }
  await client?.close();
  const url = flags.get("url")?.[0] ?? process.env.DATABASE_URL;
  if (!url) {
    throw new UsageError(
      "Cannot connect: it needs --url, DATABASE_URL or a --schema that exports a client, received none",
    );
  }
  const pool = createPool(url, { max: 1 });
  return { queryFn: pool, snapshot, close: () => pool.close() };
}
