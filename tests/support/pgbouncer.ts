import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type Daemon, serverFolder, startDaemon } from "./daemon.ts";
import { freePort } from "./network.ts";
import { program } from "./programs.ts";

export interface PgBouncer extends AsyncDisposable {
  /** The target's URL, with the pooler's port. */
  url: string;
  port: number;
  stop(): Promise<void>;
  /** Starts it again after `stop`, on the same port. */
  start(): Promise<void>;
  /** Stops it and deletes its files. */
  remove(): Promise<void>;
}

/**
 * Starts PgBouncer in transaction mode in front of every database of the server at `targetUrl`.
 * `settings` go in its `[pgbouncer]` section. Skip with `program("pgbouncer").skip`.
 */
export async function startPgBouncer(
  targetUrl: string,
  settings: Record<string, string | number> = {},
): Promise<PgBouncer> {
  const url = new URL(targetUrl);
  const port = await freePort();
  const folder = await serverFolder("weft-pgbouncer-");
  const [users, configuration] = [join(folder, "users.txt"), join(folder, "pgbouncer.ini")];
  const all = {
    listen_addr: "127.0.0.1",
    listen_port: port,
    unix_socket_dir: "",
    auth_type: "scram-sha-256",
    auth_file: users,
    pool_mode: "transaction",
    default_pool_size: 4,
    max_client_conn: 500,
    server_login_retry: 1,
    // Handing backends out in turn exposes whatever relies on getting the same one.
    server_round_robin: 1,
    log_connections: 0,
    log_disconnections: 0,
    ...settings,
  };
  await writeFile(
    users,
    `"${decodeURIComponent(url.username)}" "${decodeURIComponent(url.password)}"\n`,
  );
  await writeFile(
    configuration,
    [
      "[databases]",
      `* = host=${url.hostname} port=${url.port}`,
      "[pgbouncer]",
      ...Object.entries(all).map(([name, value]) => `${name} = ${value}`),
    ].join("\n"),
  );

  let daemon: Daemon;
  const start = async () => {
    daemon = await startDaemon(program("pgbouncer").path, [configuration], /process up/);
  };
  // In every version, this is the signal that does not wait for clients.
  const stop = () => daemon.stop("SIGKILL");
  const remove = async () => {
    await stop();
    await rm(folder, { recursive: true, force: true });
  };
  await start();
  url.port = String(port);
  return { url: url.href, port, start, stop, remove, [Symbol.asyncDispose]: remove };
}
