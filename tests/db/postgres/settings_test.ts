// These only parse. Nothing here connects.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, it } from "node:test";
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { type ConnectOptions, labelOf, Settings } from "../../../db/postgres/connect/settings.ts";

function parse(text: string, variables: Record<string, string> = {}, options?: ConnectOptions) {
  return new Settings(text, options, (name) => ({ USER: "me", ...variables })[name]);
}

async function summary(settings: Settings): Promise<string> {
  const password = await settings.password(settings.addresses[0]);
  return [settings.user, password ?? "-", settings.addresses.map(labelOf), settings.database].join(
    " ",
  );
}

describe("connection settings", () => {
  it("reads URLs and keyword lists as libpq does", async () => {
    const cases = {
      "postgres://app:p%40ss@db:6432/sh%6Fp": "app p@ss db:6432 shop",
      "postgresql://app@db": "app - db:5432 app",
      "postgres://app:a@b#c@db/x": "app a@b#c db:5432 x",
      "postgres://app:what?@db/x": "app what? db:5432 x",
      "postgres://[::1]:6000,b,c:7/x": "me - [::1]:6000,b:5432,c:7 x",
      "postgres://app@/x?host=/run/pg&port=6": "app - /run/pg/.s.PGSQL.6 x",
      "postgres://%2Frun%2Fpg/x": "me - /run/pg/.s.PGSQL.5432 x",
      "postgres://a@db/x?user=b@c&dbname=y&password=a+b": "b@c a+b db:5432 y",
      "host=a,b port = 7 password='it\\'s so' dbname=x": "me it's so a:7,b:7 x",
      "": "me - /var/run/postgresql/.s.PGSQL.5432,/tmp/.s.PGSQL.5432 me",
    };
    for (const [text, expected] of Object.entries(cases)) {
      assertEquals(await summary(parse(text)), expected);
    }
  });

  it("fills in from PG variables only what the string leaves out", async () => {
    const variables = {
      PGHOST: "h",
      PGPORT: "7",
      PGUSER: "u",
      PGPASSWORD: "p",
      PGDATABASE: "d",
      PGSSLMODE: "require",
      PGTZ: "UTC",
    };
    assertEquals(await summary(parse("", variables)), "u p h:7 d");
    assertEquals(await summary(parse("postgres://a@db/x", variables)), "a p db:7 x");
    assertEquals([parse("", variables).sslMode, parse("", variables).startup.timezone], [
      "require",
      "UTC",
    ]);
    assertThrows(() => parse("", { PGSSLCRL: "revoked.pem" }), TypeError, "PGSSLCRL");
  });

  it("puts a service between the string and the variables", async () => {
    const folder = mkdtempSync(join(tmpdir(), "weft-service-"));
    const variables = { PGSERVICEFILE: join(folder, "services"), PGHOST: "variable" };
    writeFileSync(
      variables.PGSERVICEFILE,
      "[shop]\n# note\nhost=service\ndbname=a\n[other]\nport=1\n",
    );
    assertEquals(await summary(parse("service=shop dbname=b", variables)), "me - service:5432 b");
    assertThrows(() => parse("service=none", variables), TypeError, '"none"');
    rmSync(folder, { recursive: true });
  });

  it("combines the URL's sslmode with the option ssl", () => {
    const modeOf = (query: string, ssl?: ConnectOptions["ssl"]) =>
      parse(`postgres://db?${query}`, {}, { ssl }).sslMode;
    assertEquals(
      [
        modeOf(""),
        modeOf("ssl=true"),
        modeOf("sslrootcert=system"),
        modeOf("", { ca: "" }),
        modeOf("sslmode=require", { ca: "" }),
        modeOf("sslmode=require", false),
      ],
      ["prefer", "require", "verify-full", "verify-full", "require", "disable"],
    );
  });

  it("names what it cannot honour, and never the password", () => {
    const cases = {
      "postgres://a:hunter2@db/x?schema=public": '"schema"; write options=-csearch_path',
      "postgres://a:hunter2@db/x?statement_timeout=5": '"parameters"',
      "postgres://a:hunter2@db/x?sslmode=no-verify": "one of disable",
      "postgres://a:hunter2@db/x?gssencmode=require": "gssencmode",
      "postgres://a:hunter2@db/x?client_encoding=latin1": "client_encoding",
      "postgres://a:hunter2@db/x?sslnegotiation=direct": "require or stricter",
      "postgres://a:hunter2@db:99999/x": "65535",
      "postgres://a:hunter2%@db/x": "%25",
      "postgres://a:hunter2/@db/x": "%2F",
      "postgres://a:12/hunter2@db/x": "%2F",
      "postgres://a%00b:hunter2@db/x": "user",
      "mysql://a:hunter2@db/x": "postgres://",
      "password='hunter2": "key=value",
    };
    for (const [text, part] of Object.entries(cases)) {
      assert(!assertThrows(() => parse(text), TypeError, part).stack!.includes("hunter2"));
    }
  });

  it("reads back any percent-encoded user, password and database", async () => {
    const part = fc.string({ unit: "grapheme", minLength: 1 });
    await fc.assert(
      fc.property(fc.tuple(part, part, part), async (parts) => {
        const [user, password, database] = parts.map(encodeURIComponent);
        const settings = parse(`postgres://${user}:${password}@db/${database}`);
        assertEquals([
          settings.user,
          await settings.password(settings.addresses[0]),
          settings.database,
        ], parts);
      }),
      { seed: 3 },
    );
  });
});
