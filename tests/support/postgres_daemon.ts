// Runs a Postgres server from a folder of its programs.
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type Daemon, handOver, runAsServer, serverFolder, startDaemon } from "./daemon.ts";
import { freePort } from "./network.ts";
import type { PostgresServer } from "./postgres_server.ts";

export interface PostgresDaemon extends PostgresServer, AsyncDisposable {
  /** The folder of its Unix socket. */
  socketDir: string;
  /** Stops it with no checkpoint and no goodbye, so that `start` must recover. */
  crash(): Promise<void>;
  /** Starts a streaming, read-only copy. Remove it before its primary. */
  startReplica(settings?: Record<string, string>): Promise<PostgresDaemon>;
}

/**
 * Starts a server with SCRAM on a free loopback port. `settings` are its `-c` flags. `files` are
 * written to its data folder first: `pg_hba.conf`, `server.crt`, `server.key` and so on.
 */
export async function startPostgresFrom(
  bin: string,
  settings: Record<string, string> = {},
  files: Record<string, string> = {},
): Promise<PostgresDaemon> {
  const folder = await serverFolder("weft-postgres-");
  const write = async (path: string, content: string) => {
    await writeFile(path, content, { mode: 0o600 });
    return await handOver(path);
  };
  await runAsServer(join(bin, "initdb"), [
    `--pgdata=${join(folder, "data")}`,
    `--pwfile=${await write(join(folder, "password"), "weft")}`,
    "--username=postgres",
    "--auth=scram-sha-256",
    "--encoding=UTF8",
    "--locale=C",
    "--no-sync",
  ]);
  for (const [name, content] of Object.entries(files)) {
    await write(join(folder, "data", name), content);
  }
  return await serve(bin, folder, settings);
}

async function serve(
  bin: string,
  folder: string,
  settings: Record<string, string>,
): Promise<PostgresDaemon> {
  const port = await freePort();
  const dataDir = join(folder, "data");
  const url = `postgres://postgres:weft@127.0.0.1:${port}/postgres`;
  const all = {
    listen_addresses: "127.0.0.1",
    unix_socket_directories: folder,
    fsync: "off",
    port,
    ...settings,
  };
  const flags = Object.entries(all).flatMap(([name, value]) => ["-c", `${name}=${value}`]);

  let daemon: Daemon;
  const start = async () => {
    daemon = await startDaemon(join(bin, "postgres"), ["-D", dataDir, ...flags], /ready to accept/);
  };
  const crash = () => daemon.stop("SIGQUIT");
  const remove = async () => {
    await crash();
    await rm(folder, { recursive: true, force: true });
  };
  await start();
  return {
    url,
    port,
    dataDir,
    socketDir: folder,
    start,
    stop: () => daemon.stop("SIGINT"),
    crash,
    remove,
    [Symbol.asyncDispose]: remove,
    async startReplica(overrides = {}) {
      const copy = await serverFolder("weft-replica-");
      await runAsServer(join(bin, "pg_basebackup"), [
        `--dbname=${url}`,
        `--pgdata=${join(copy, "data")}`,
        "--write-recovery-conf",
        "--checkpoint=fast",
        "--no-sync",
      ]);
      return await serve(bin, copy, {
        ...settings,
        wal_retrieve_retry_interval: "200ms",
        ...overrides,
      });
    },
  };
}
