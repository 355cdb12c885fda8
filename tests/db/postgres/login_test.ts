import { createPrivateKey } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { inspect } from "node:util";
import { assert, assertEquals, assertRejects } from "@std/assert";
import {
  ConnectionError,
  createPool,
  type PoolOptions,
  PostgresError,
  QueryTimeoutError,
} from "@weft/db/postgres";
import { quoteLiteral } from "@weft/db/sql";
import { type DebianPostgres, startDebianPostgres } from "../../support/debian_postgres.ts";
import { startPostgres } from "../../support/postgres_server.ts";
import { program } from "../../support/programs.ts";
import { until } from "../../support/until.ts";
import { type Certificate, createCertificate } from "./support/certificates.ts";
import { one } from "./support/target.ts";

const HBA = `
host all by_md5 all md5
host all by_password all password
host all by_trust all trust
hostssl all by_cert all cert
hostnossl all tls_only all reject
hostssl all plain_only all reject
host all all all scram-sha-256`;
const ENCRYPTED = "select ssl from pg_stat_ssl where pid = pg_backend_pid()";

describe("logging in", { skip: program("debian-postgres").skip || program("openssl").skip }, () => {
  let folder: string;
  let server: DebianPostgres;
  let ca: Certificate;
  let otherCa: Certificate;

  const urlOf = (user: string, query = "", host = "localhost") =>
    `postgres://${user}@${host}:${server.port}/postgres?hostaddr=127.0.0.1&${query}`;
  async function run(url: string, options?: PoolOptions, text = ENCRYPTED): Promise<unknown> {
    await using pool = createPool(url, options);
    return await one(pool, text);
  }
  const asAdmin = (query: string, options?: PoolOptions, host?: string) =>
    run(urlOf("postgres:weft", query, host), options);

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), "weft-certificates-"));
    [ca, otherCa] = ["ca", "other"].map((name) => createCertificate(folder, name));
    const { cert, key } = createCertificate(folder, "localhost", ca, "sha384");
    const selfSigned = createCertificate(folder, "self");
    server = await startDebianPostgres({ ssl: "on", ssl_ca_file: "ca.crt" }, {
      "pg_hba.conf": HBA,
      "server.crt": cert,
      "server.key": key,
      "ca.crt": ca.cert,
      "self.crt": selfSigned.cert,
      "self.key": selfSigned.key,
    });
    await using pool = createPool(server.url, { ssl: false });
    const roles = ["by_password", "by_trust", "by_cert", "tls_only", "plain_only", "unicode"];
    await pool.script(
      `${roles.map((role) => `create role ${role} login password 'p@ss/w%rd';`).join("")}
      set password_encryption = md5; create role by_md5 login password 'p@ss/w%rd'`,
    );
  });
  after(async () => {
    await server.remove();
    rmSync(folder, { recursive: true });
  });
  const login = (role: string) => `${role}:p%40ss%2Fw%25rd`;

  it("takes a percent-encoded password by SCRAM, MD5 and cleartext, or none", async () => {
    const methods = {
      unicode: "scram-sha-256",
      by_md5: "md5",
      by_password: "password",
      by_trust: "none",
    };
    for (const [role, method] of Object.entries(methods)) {
      assertEquals(
        await run(urlOf(login(role), `require_auth=${method}`), {}, "select current_user"),
        role,
      );
      await assertRejects(
        () => run(urlOf(login(role), `require_auth=!${method}`)),
        ConnectionError,
        "require_auth",
      );
    }
  });

  it("normalises a password as the server does", async () => {
    await using admin = createPool(server.url);
    for (const password of ["e\u0301\u00a0ﬁ\u00adⅨ", "ﬁ🦊", "ﬁ\u0007", "אﬁ"]) {
      await admin.script(`alter role unicode password ${quoteLiteral(password)}`);
      assertEquals(await run(urlOf("unicode"), { password }, "select 1"), 1);
    }
  });

  it("asks a password function for each connection", async () => {
    const passwords = ["wrong", "weft"];
    await using pool = createPool(urlOf("postgres:ignored"), {
      password: () => Promise.resolve(passwords.shift()!),
    });
    assertEquals((await assertRejects(() => pool.query("select 1"), PostgresError)).code, "28P01");
    assertEquals(await one(pool, "select 1"), 1);
    const password = () => Promise.reject(new Error("vault is sealed"));
    await assertRejects(() => asAdmin("", { password }), ConnectionError, "vault is sealed");
  });

  it("reads a password file, but only a private one", async () => {
    const content = `# note\nother:*:*:*:no\nlocalhost:${server.port}:*:postgres:we\\ft\n`;
    const withFile = (name: string, mode: number) => {
      writeFileSync(join(folder, name), content, { mode });
      return run(urlOf("postgres", `passfile=${join(folder, name)}`));
    };
    assertEquals(await withFile("private", 0o600), true);
    await assertRejects(() => withFile("public", 0o644), ConnectionError, "chmod 600");
    await assertRejects(
      () => run(urlOf("postgres", `passfile=${folder}/none`)),
      ConnectionError,
      "wants a password",
    );
  });

  it("shows no password in an error", async () => {
    for (
      const query of [
        "",
        "sslmode=verify-full",
        "port=1&sslmode=wrong",
        "schema=app",
        "require_auth=md5",
      ]
    ) {
      const error = await assertRejects(() => run(urlOf("postgres:hunter2", query)));
      assert(!inspect(error, { depth: 20 }).includes("hunter2"));
    }
  });

  it("passes options and application_name to the server", async () => {
    const url = urlOf("postgres:weft", "options=-csearch_path%3Dapp&application_name=a+b");
    assertEquals(
      await run(
        url,
        {},
        "select current_setting('search_path') || current_setting('application_name')",
      ),
      "appa+b",
    );
  });

  it("encrypts or not as each sslmode says", async () => {
    const modes = {
      disable: false,
      allow: false,
      prefer: true,
      require: true,
      "verify-ca": true,
      "verify-full": true,
    };
    for (const [mode, encrypted] of Object.entries(modes)) {
      const root = mode.startsWith("verify") ? `&sslrootcert=${ca.certPath}` : "";
      assertEquals(await asAdmin(`sslmode=${mode}${root}`), encrypted, mode);
    }
    assertEquals(await run(urlOf(login("tls_only"), "sslmode=allow")), true);
    assertEquals(await run(urlOf(login("plain_only"), "sslmode=prefer")), false);
    await assertRejects(
      () => run(urlOf(login("plain_only"), "sslmode=require")),
      PostgresError,
      "pg_hba",
    );
  });

  it("checks a private CA from the options under the URL's mode, and never falls to plaintext", async () => {
    for (const mode of ["prefer", "require", "verify-full"]) {
      assertEquals(await asAdmin(`sslmode=${mode}`, { ssl: { ca: ca.cert } }), true);
      const wrong = () => asAdmin(`sslmode=${mode}`, { ssl: { ca: otherCa.cert } });
      assertEquals(
        (await assertRejects(wrong, ConnectionError, '"ssl.ca" or sslrootcert')).code,
        "TLS_FAILED",
      );
    }
  });

  it("checks the host's name only under verify-full", async () => {
    const ssl = { ca: ca.cert };
    for (const host of ["127.0.0.1", "db.invalid"]) {
      assertEquals(await asAdmin("sslmode=verify-ca", { ssl }, host), true);
      assertEquals(await asAdmin("sslmode=require", { ssl }, host), true);
      await assertRejects(() => asAdmin("", { ssl }, host), ConnectionError, "ssl.servername");
      assertEquals(await asAdmin("", { ssl: { ...ssl, servername: "localhost" } }, host), true);
    }
  });

  it("binds SCRAM to the TLS channel", async () => {
    assertEquals(await asAdmin("channel_binding=require"), true);
    assertEquals(await asAdmin("channel_binding=disable"), true);
    await assertRejects(
      () => asAdmin("channel_binding=require&sslmode=disable"),
      ConnectionError,
      "needs TLS",
    );
    await assertRejects(
      () => run(urlOf(login("by_password"), "channel_binding=require")),
      ConnectionError,
      "PLUS",
    );
  });

  it("logs in with a client certificate", async () => {
    const { cert, key, certPath, keyPath } = createCertificate(folder, "by_cert", ca);
    assertEquals(
      await run(urlOf("by_cert", `sslmode=require&sslcert=${certPath}&sslkey=${keyPath}`)),
      true,
    );
    assertEquals(await run(urlOf("by_cert"), { ssl: { ca: ca.cert, cert, key } }), true);
  });

  it("decrypts a client's key with its passphrase", async () => {
    const { cert, key } = createCertificate(folder, "by_cert", ca);
    const locked = createPrivateKey(key)
      .export({ type: "pkcs8", format: "pem", cipher: "aes-128-cbc", passphrase: "sesame" });
    const ssl = { ca: ca.cert, cert, key: locked as string };
    assertEquals(await run(urlOf("by_cert", "sslpassword=sesame"), { ssl }), true);
    await assertRejects(() => run(urlOf("by_cert", "sslpassword=no"), { ssl }), ConnectionError);
  });

  it("keeps to the versions of TLS that the URL allows", async () => {
    const version = "select version from pg_stat_ssl where pid = pg_backend_pid()";
    for (const [bound, expected] of [["max", "TLSv1.2"], ["min", "TLSv1.3"]]) {
      const url = urlOf("postgres:weft", `ssl_${bound}_protocol_version=${expected}`);
      assertEquals(await run(url, {}, version), expected);
    }
  });

  it("starts TLS at once with sslnegotiation=direct", async () => {
    const recent = await startPostgres({
      ssl: "on",
      ssl_cert_file: join(server.dataDir, "server.crt"),
      ssl_key_file: join(server.dataDir, "server.key"),
    });
    try {
      const query = "sslmode=require&sslnegotiation=direct&channel_binding=require";
      assertEquals(await run(`${recent.url}?${query}`), true);
    } finally {
      await recent.remove();
    }
  });

  it("cancels and copies over TLS", async () => {
    await using pool = createPool(urlOf("postgres:weft", "sslmode=require"), { max: 1 });
    const slow = () => pool.query("select pg_sleep(60)", [], { timeout: 50 });
    assertEquals((await assertRejects(slow, QueryTimeoutError)).maybeExecuted, false);
    await pool.query("create table notes (body text)");
    assertEquals(
      await pool.copyFrom("copy notes from stdin", `${"x".repeat(999)}\n`.repeat(5000)),
      5000,
    );
  });

  it("accepts a self-signed certificate under require, and refuses it under verify-full", async () => {
    await using admin = createPool(server.url);
    await admin.query("alter system set ssl_cert_file = 'self.crt'");
    await admin.query("alter system set ssl_key_file = 'self.key'");
    await admin.query("select pg_reload_conf()");
    await until(() => asAdmin("", { ssl: { ca: ca.cert } }).then(() => false, () => true));
    assertEquals(await asAdmin("sslmode=require"), true);
    assertEquals(
      (await assertRejects(() => asAdmin("sslmode=verify-full"), ConnectionError)).code,
      "TLS_FAILED",
    );
  });
});
