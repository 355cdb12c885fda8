// A Postgres server with the benchmark's table, and API servers in processes of their own.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { createDb, type DatabaseInstance, push } from "@weft/db";
import { startPostgres } from "../tests/support/postgres_server.ts";
import { tables } from "./api_contract.ts";

export interface Stage extends AsyncDisposable {
  db: DatabaseInstance<typeof tables>;
  /** Starts a contestant of api_server.ts, and gives its port. */
  serve(name: string): Promise<number>;
}

export async function startStage(): Promise<Stage> {
  const postgres = await startPostgres();
  const db = createDb({ url: postgres.url, tables });
  await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
  const children: ChildProcess[] = [];
  return {
    db,
    async serve(name) {
      const script = fileURLToPath(new URL("api_server.ts", import.meta.url));
      const child = spawn(process.execPath, ["run", "-A", "--quiet", script, name, postgres.url], {
        stdio: ["pipe", "pipe", "inherit"],
      });
      children.push(child);
      return Number(
        String(await once(child.stdout!, "data", { signal: AbortSignal.timeout(30_000) })),
      );
    },
    async [Symbol.asyncDispose]() {
      await Promise.all(children.map((child) => (child.stdin!.end(), once(child, "exit"))));
      await db.close();
      await postgres.remove();
    },
  };
}
