import process from "node:process";
import { parseConnectionString } from "./connection_string.ts";
import { readService } from "./user_files.ts";

/** Each libpq keyword that the driver honours, with the variable that gives its default. */
const VARIABLES = {
  host: "PGHOST",
  hostaddr: "PGHOSTADDR",
  port: "PGPORT",
  dbname: "PGDATABASE",
  user: "PGUSER",
  password: "PGPASSWORD",
  passfile: "PGPASSFILE",
  service: "PGSERVICE",
  require_auth: "PGREQUIREAUTH",
  channel_binding: "PGCHANNELBINDING",
  connect_timeout: "PGCONNECT_TIMEOUT",
  client_encoding: "",
  options: "PGOPTIONS",
  application_name: "PGAPPNAME",
  fallback_application_name: "",
  keepalives: "",
  keepalives_idle: "",
  sslmode: "PGSSLMODE",
  sslnegotiation: "PGSSLNEGOTIATION",
  sslrootcert: "PGSSLROOTCERT",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
  sslpassword: "",
  sslsni: "PGSSLSNI",
  ssl_min_protocol_version: "PGSSLMINPROTOCOLVERSION",
  ssl_max_protocol_version: "PGSSLMAXPROTOCOLVERSION",
  gssencmode: "PGGSSENCMODE",
  target_session_attrs: "PGTARGETSESSIONATTRS",
  load_balance_hosts: "PGLOADBALANCEHOSTS",
};

/** Ignoring these would connect with fewer checks than psql makes. */
const UNSUPPORTED_VARIABLES = ["PGSSLCRL", "PGSSLCRLDIR", "PGREQUIREPEER"];

/** Keys that other libraries put in URLs. */
const ADVICE = new Map([
  ["schema", "write options=-csearch_path%3Dname instead"],
  ["search_path", "write options=-csearch_path%3Dname instead"],
  ["pgbouncer", "remove it, since poolers are detected"],
  ["connection_limit", 'use the option "max" instead'],
  ["pool_timeout", 'use the option "connectionTimeout" instead'],
  ["ssl", "write sslmode instead"],
]);

export type Keyword = keyof typeof VARIABLES;
export type Keywords = Partial<Record<Keyword, string>>;
export type Environment = (name: string) => string | undefined;

export const processEnvironment: Environment = (name) => {
  try {
    return process.env[name] || undefined;
  } catch {
    // Deno without --allow-env: the URL is all there is.
    return undefined;
  }
};

function merge(keywords: Keywords, entries: Map<string, string>): void {
  for (const [key, value] of entries) {
    if (key === "ssl" && value === "true") keywords.sslmode ??= "require";
    else if (Object.hasOwn(VARIABLES, key)) keywords[key as Keyword] ??= value || undefined;
    else {
      // What does not look like a key may be the tail of a password.
      const named = /^[a-zA-Z_]{1,40}$/.test(key) ? `"${key}"` : "an unknown one";
      throw new TypeError(
        `Cannot read the connection string: its parameters must be ones that the driver supports, received ${named}; ${
          ADVICE.get(key) ?? 'server settings go in the option "parameters"'
        }`,
      );
    }
  }
}

/** The string's keywords, over those of its service, over the environment's. */
export function resolveKeywords(text: string, environment: Environment): Keywords {
  const keywords: Keywords = {};
  merge(keywords, parseConnectionString(text));
  const service = keywords.service ?? environment("PGSERVICE");
  if (service) merge(keywords, readService(service, environment));
  for (const [keyword, variable] of Object.entries(VARIABLES)) {
    if (variable) keywords[keyword as Keyword] ??= environment(variable);
  }
  const unsupported = UNSUPPORTED_VARIABLES.find(environment);
  if (unsupported) {
    throw new TypeError(
      `Cannot connect: ${unsupported} must be unset, as the driver cannot honour it`,
    );
  }
  return keywords;
}
