// The distribution's Postgres, which has the programs that replicas need.
// Skip with `program("debian-postgres").skip`.
import { type PostgresDaemon, startPostgresFrom } from "./postgres_daemon.ts";
import { program } from "./programs.ts";

export type DebianPostgres = PostgresDaemon;

export function startDebianPostgres(
  settings?: Record<string, string>,
  files?: Record<string, string>,
): Promise<DebianPostgres> {
  return startPostgresFrom(program("debian-postgres").path, settings, files);
}
