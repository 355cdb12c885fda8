import { join } from "node:path";
import { createDb, d, type DatabaseInstance } from "@weft/db";
import { embedded } from "@weft/db/embedded";
import { tasks } from "../tasks/table.ts";
import { workspaces } from "../workspaces/table.ts";

export const tables = { workspaces: d.entry(workspaces), tasks: d.entry(tasks) };
export const migrationsDir = new URL("../migrations", import.meta.url);

export type Database = DatabaseInstance<typeof tables>;

/** Connects to a server. `cleanup` gets what closes it. */
export function connect(url: string, cleanup: AsyncDisposableStack): Database {
  const db = createDb({ url, tables });
  cleanup.defer(() => db.close());
  return db;
}

/** Opens the embedded Postgres in `folder`, creating it the first time. */
export async function openEmbedded(
  folder: string,
  cleanup: AsyncDisposableStack,
): Promise<Database> {
  await Deno.mkdir(folder, { recursive: true });
  // Two processes on the same files would corrupt them.
  const lock = cleanup.use(await Deno.open(join(folder, "lock"), { create: true, write: true }));
  if (!await lock.tryLock(true)) throw new Error(`another board is using ${folder}; set DATA_DIR`);

  const { PGlite } = await import("@electric-sql/pglite");
  const pglite = await PGlite.create(join(folder, "postgres"));
  cleanup.defer(() => pglite.close());
  const db = createDb({ transport: embedded(pglite), tables });
  cleanup.defer(() => db.close());
  return db;
}
