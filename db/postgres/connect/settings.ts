import { userInfo } from "node:os";
import process from "node:process";
import { isStorable } from "../../sql/quote.ts";
import {
  type Environment,
  type Keyword,
  type Keywords,
  processEnvironment,
  resolveKeywords,
} from "./keywords.ts";
import { homePath, readPassword } from "./user_files.ts";

/** libpq's `sslmode`. */
export type SslMode = "disable" | "allow" | "prefer" | "require" | "verify-ca" | "verify-full";

/** TLS settings. Each adds to those of the URL, or replaces the one of the same meaning. */
export interface SslOptions {
  /** Default: the URL's `sslmode`, else `PGSSLMODE`, else `verify-full`. */
  mode?: SslMode;
  /** Certificates to trust in place of the system's, as PEM. With it, every mode checks the chain. */
  ca?: string | readonly string[];
  /** The client's certificate, as PEM. */
  cert?: string;
  /** The client's private key, as PEM. */
  key?: string;
  /** Decrypts `key`. */
  passphrase?: string;
  /** The name to ask for and to verify, if it is not the host's. */
  servername?: string;
}

/** The options that say how to log in. */
export interface ConnectOptions {
  /** Replaces the URL's password. A function is called for each new connection that needs one. */
  password?: string | (() => string | Promise<string>);
  /** A mode, TLS settings, or `true` for `verify-full` and `false` for `disable`. */
  ssl?: boolean | SslMode | SslOptions;
  /** Server settings for each connection, such as `search_path` or `application_name`. */
  parameters?: Record<string, string | number | boolean>;
}

export interface Address {
  /** A name, an IP address or a socket's folder. */
  host: string;
  /** Where to connect in place of looking `host` up. */
  hostaddr?: string;
  port: number;
}

const SSL_MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"] as const;
const TLS_VERSIONS = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"] as const;
const AUTH_METHODS = ["password", "md5", "scram-sha-256", "none", "gss", "sspi", "oauth"];
const SESSION_KINDS = [
  "any",
  "read-write",
  "read-only",
  "primary",
  "standby",
  "prefer-standby",
] as const;
/** Where builds of libpq look by default: Linux distributions, then all others. */
const SOCKET_FOLDERS = ["/var/run/postgresql", "/tmp"];

function refuse(name: string, requirement: string, value: unknown): never {
  throw new TypeError(
    `Cannot connect: "${name}" must be ${requirement}, received ${JSON.stringify(value)}`,
  );
}

function oneOf<T extends string>(
  name: string,
  value: string | undefined,
  allowed: readonly T[],
): T | undefined {
  if (value === undefined || allowed.includes(value as T)) return value as T | undefined;
  return refuse(name, `one of ${allowed.join(", ")}`, value);
}

function integer(
  name: Keyword,
  value: string | undefined,
  min: number,
  max: number,
): number | undefined {
  if (!value) return undefined;
  if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
  return refuse(name, `an integer from ${min} to ${max}`, value);
}

function addressesOf({ host, hostaddr, port = "" }: Keywords): Address[] {
  const numeric = hostaddr?.split(",");
  const hosts = host?.split(",") ?? numeric ?? [""];
  const ports = port.split(",");
  if (ports.length > 1 && ports.length !== hosts.length) {
    refuse("port", "one, or one per host", port);
  }
  if (numeric && numeric.length !== hosts.length) refuse("hostaddr", "one per host", hostaddr);
  const defaults = process.platform === "win32" ? ["localhost"] : SOCKET_FOLDERS;
  return hosts.flatMap((name, index) => {
    const port = integer("port", ports[index] ?? ports[0], 1, 65535) ?? 5432;
    const hostaddr = numeric?.[index] || undefined;
    const chosen = name || hostaddr;
    return (chosen ? [chosen] : defaults).map((host) => ({ host, hostaddr, port }));
  });
}

export function socketPathOf({ host, hostaddr, port }: Address): string | undefined {
  return host.startsWith("/") && !hostaddr ? `${host}/.s.PGSQL.${port}` : undefined;
}

export function labelOf(address: Address): string {
  const { host, port } = address;
  return socketPathOf(address) ?? `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function systemUser(environment: Environment): string {
  try {
    return environment("USER") ?? environment("USERNAME") ?? userInfo().username;
  } catch (cause) {
    throw new TypeError("Cannot connect: the URL or PGUSER must name a user", { cause });
  }
}

function authMethodsOf(list: string | undefined): string[] {
  if (!list) return AUTH_METHODS;
  const negated = list.startsWith("!");
  const named = list.split(",").map((item) =>
    item.startsWith("!") === negated
      ? oneOf("require_auth", item.slice(negated ? 1 : 0), AUTH_METHODS)
      : refuse("require_auth", "all negated or none", list)
  );
  return AUTH_METHODS.filter((method) => named.includes(method) !== negated);
}

/** The user's settings for the StartupMessage. */
export function serverSettingsOf(
  parameters: ConnectOptions["parameters"] = {},
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(parameters).map(([name, value]) => {
      if (!/^[\w.]+$/.test(name) || /^(user|database|replication|client_encoding)$/i.test(name)) {
        refuse("parameters", "server settings other than client_encoding", name);
      }
      if (!["string", "number", "boolean"].includes(typeof value) || !isStorable(String(value))) {
        refuse(name, "text without U+0000, a number or a boolean", value);
      }
      return [name, String(value)];
    }),
  );
}

/** Everything needed to reach one database. Secrets are private, so logging it shows none. */
export class Settings {
  readonly addresses: Address[];
  readonly user: string;
  readonly database: string;
  readonly startup: Record<string, string>;
  readonly sslMode: SslMode;
  readonly directTls: boolean;
  readonly sendsServerName: boolean;
  readonly tlsVersions: Record<
    "minVersion" | "maxVersion",
    typeof TLS_VERSIONS[number] | undefined
  >;
  readonly channelBinding: "disable" | "prefer" | "require";
  readonly authMethods: string[];
  readonly sessionKind: typeof SESSION_KINDS[number];
  readonly shuffles: boolean;
  /** For each address, in milliseconds. */
  readonly connectTimeout: number | undefined;
  /** Milliseconds of silence before TCP probes the peer; 0 for never. */
  readonly keepAlive: number;
  readonly environment: Environment;
  #keywords: Keywords;
  #password: ConnectOptions["password"];
  #ssl: SslOptions;

  constructor(
    url: string,
    options: ConnectOptions = {},
    environment: Environment = processEnvironment,
  ) {
    const keywords = this.#keywords = resolveKeywords(url, environment);
    const choice = <T extends string>(name: Keyword, ...allowed: T[]) =>
      oneOf(name, keywords[name], allowed);
    const { ssl } = options;
    this.environment = environment;
    this.#password = options.password ?? keywords.password;
    this.#ssl = typeof ssl === "object" ? ssl : {};
    this.addresses = addressesOf(keywords);
    this.user = keywords.user ?? systemUser(environment);
    this.database = keywords.dbname ?? this.user;

    const systemRoots = keywords.sslrootcert === "system";
    const mode = typeof ssl === "object"
      ? ssl.mode
      : ssl === false
      ? "disable"
      : ssl === true
      ? "verify-full"
      : ssl;
    this.sslMode = oneOf("sslmode", mode ?? keywords.sslmode, SSL_MODES) ??
      (ssl || systemRoots ? "verify-full" : "prefer");
    if (systemRoots && this.sslMode !== "verify-full") {
      refuse("sslmode", "verify-full with sslrootcert=system", this.sslMode);
    }
    this.directTls = choice("sslnegotiation", "postgres", "direct") === "direct";
    if (this.directTls && SSL_MODES.indexOf(this.sslMode) < SSL_MODES.indexOf("require")) {
      refuse("sslmode", "require or stricter with sslnegotiation=direct", this.sslMode);
    }
    this.sendsServerName = choice("sslsni", "0", "1") !== "0";
    this.tlsVersions = {
      minVersion: choice("ssl_min_protocol_version", ...TLS_VERSIONS),
      maxVersion: choice("ssl_max_protocol_version", ...TLS_VERSIONS),
    };
    this.channelBinding = choice("channel_binding", "disable", "prefer", "require") ?? "prefer";
    this.authMethods = authMethodsOf(keywords.require_auth);
    this.sessionKind = choice("target_session_attrs", ...SESSION_KINDS) ?? "any";
    this.shuffles = choice("load_balance_hosts", "disable", "random") === "random";
    choice("gssencmode", "disable", "prefer");
    choice("client_encoding", "UTF8", "utf8", "UTF-8", "utf-8", "auto");
    const seconds = (name: Keyword) => (integer(name, keywords[name], 0, 2_000_000) ?? 0) * 1000;
    this.connectTimeout = seconds("connect_timeout") || undefined;
    this.keepAlive = choice("keepalives", "0", "1") === "0"
      ? 0
      : seconds("keepalives_idle") || 30_000;

    const optional = {
      application_name: keywords.application_name ?? keywords.fallback_application_name,
      options: keywords.options,
      timezone: environment("PGTZ"),
      datestyle: environment("PGDATESTYLE"),
    };
    this.startup = {
      user: this.user,
      database: this.database,
      client_encoding: "UTF8",
      ...Object.fromEntries(Object.entries(optional).filter(([, value]) => value !== undefined)),
      ...serverSettingsOf(options.parameters),
    };
  }

  /** The TLS options, and the files that the URL names for what they leave out. */
  tls(): SslOptions & Pick<Keywords, "sslrootcert" | "sslcert" | "sslkey"> {
    const { sslrootcert, sslcert, sslkey, sslpassword } = this.#keywords;
    return { sslrootcert, sslcert, sslkey, passphrase: sslpassword, ...this.#ssl };
  }

  async password({ host, port }: Address): Promise<string | undefined> {
    if (typeof this.#password === "function") return await this.#password();
    return this.#password ?? readPassword(
      this.#keywords.passfile ?? homePath(this.environment, ".pgpass", "pgpass.conf"),
      [SOCKET_FOLDERS.includes(host) ? "localhost" : host, String(port), this.database, this.user],
    );
  }
}
