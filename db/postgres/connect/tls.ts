import { createPrivateKey } from "node:crypto";
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { checkServerIdentity, type ConnectionOptions } from "node:tls";
import { ConnectionError, messageOf } from "../errors.ts";
import { type Address, labelOf, type Settings } from "./settings.ts";
import { homePath, readIfPresent } from "./user_files.ts";

/** Deno goes on without a key that it cannot decrypt, which hides the cause. */
function unlock(key: string | undefined, passphrase: string | undefined): string | undefined {
  if (!key?.includes("ENCRYPTED")) return key;
  try {
    return createPrivateKey({ key, passphrase }).export({ type: "pkcs8", format: "pem" }) as string;
  } catch (cause) {
    throw new Error('the private key needs its "ssl.passphrase" or sslpassword', { cause });
  }
}

/** Files are read for each connection, so that renewed certificates are picked up. */
export function tlsOptionsOf(settings: Settings, address: Address): ConnectionOptions {
  const { sslMode, environment } = settings;
  const given = settings.tls();
  const read = (path: string | undefined) => path ? readFileSync(path, "utf8") : undefined;
  const verifies = sslMode === "verify-ca" || sslMode === "verify-full";
  let ca = given.ca;
  if (ca === undefined && given.sslrootcert !== "system") {
    ca = read(given.sslrootcert);
    if (verifies) ca ??= readIfPresent(homePath(environment, ".postgresql/root.crt", "root.crt"));
  }
  if (sslMode === "verify-ca" && ca === undefined) {
    // Anybody can get a certificate from a public CA, so without the name it would prove nothing.
    throw new Error("sslmode=verify-ca needs a CA of your own");
  }
  const name = given.servername ?? address.host;
  const options: ConnectionOptions = {
    host: name,
    servername: settings.sendsServerName && !isIP(name) ? name : undefined,
    ca: ca as string | string[] | undefined,
    cert: given.cert ?? read(given.sslcert),
    key: unlock(given.key ?? read(given.sslkey), given.passphrase),
    ALPNProtocols: settings.directTls ? ["postgresql"] : undefined,
    ...settings.tlsVersions,
  };
  // workerd always verifies, against its own list, and refuses options that say otherwise.
  if (globalThis.navigator?.userAgent !== "Cloudflare-Workers") {
    options.rejectUnauthorized = verifies || ca !== undefined;
    options.checkServerIdentity = (_, certificate) =>
      sslMode === "verify-full" ? checkServerIdentity(name, certificate) : undefined;
  }
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export function tlsFailure(address: Address, cause: unknown): ConnectionError {
  const problem = messageOf(cause);
  const advice = /altname|not ?valid ?for ?name|hostname/i.test(problem)
    ? '; connect by a name that the certificate has, or set "ssl.servername"'
    : /cert|issuer|signature|\bCA\b/i.test(problem)
    ? `; give the CA that signed the server's certificate as "ssl.ca" or sslrootcert`
    : "";
  const message = `Cannot connect to ${labelOf(address)} with TLS: ${problem}${advice}`;
  return new ConnectionError("TLS_FAILED", message, { cause });
}
