import { after, before, describe } from "node:test";
import { type DebianPostgres, startDebianPostgres } from "../../support/debian_postgres.ts";
import { program } from "../../support/programs.ts";
import { driverSuite } from "./support/suite.ts";
import { urlTarget } from "./support/target.ts";

describe("the driver on the distribution's Postgres, by its Unix socket", {
  skip: program("debian-postgres").skip,
}, () => {
  let server: DebianPostgres;
  before(async () => void (server = await startDebianPostgres()));
  after(() => server.remove());
  driverSuite(
    urlTarget(
      "direct",
      () => `postgres://postgres:weft@/postgres?host=${server.socketDir}&port=${server.port}`,
    ),
  );
});
