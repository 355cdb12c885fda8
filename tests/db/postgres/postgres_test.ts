import { after, before, describe } from "node:test";
import { createDatabase, type TestDatabase } from "../../support/postgres.ts";
import { driverSuite } from "./support/suite.ts";
import { urlTarget } from "./support/target.ts";

describe("the driver on Postgres 18", () => {
  let database: TestDatabase;
  before(async () => void (database = await createDatabase()));
  after(() => database.drop());
  driverSuite(urlTarget("direct", () => database.url));
});
