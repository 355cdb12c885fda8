import { show, type ValueModes } from "../codecs/codec.ts";
import type { TypeCodec } from "../codecs/registry.ts";
import type { ConnectOptions } from "../connect/settings.ts";
import type { ServerMessage } from "../errors.ts";
import type { Transport } from "../transport.ts";

/** The options of `createPool`. Durations are in milliseconds. */
export interface PoolOptions extends ConnectOptions, ValueModes {
  /** The most connections to each server. Default 10; always 1 with a `transport`. */
  max?: number;
  /** Closes a connection that has been unused for this long. Default 30,000; 0 is never. */
  idleTimeout?: number;
  /** Replaces a connection of this age once it is free. Default 1,800,000; 0 is never. */
  maxLifetime?: number;
  /** The longest wait for a connection, new or in use. Default 10,000. */
  connectionTimeout?: number;
  /** Cancels a statement that runs for longer. Default 60,000; 0 is never. */
  queryTimeout?: number;
  /** How long a replica or the listener may take to pass a check. Default 5,000. */
  healthCheckTimeout?: number;
  /** The time between checks of each replica and of the listener. Default 10,000. */
  healthCheckInterval?: number;
  /** URLs of read replicas, for queries with `replica: true`. */
  replicas?: readonly string[];
  /** A replica that has this much left to replay is unhealthy. Default 0, which is no limit. */
  maxReplicaLag?: number;
  /** The server itself, when the URL is a pooler's. `listen` and direct reservations use it. */
  directUrl?: string;
  /** An embedded database, in place of a URL. */
  transport?: Transport;
  /** Whether statements stay prepared on the server. Default: yes, unless a pooler is detected. */
  prepare?: boolean;
  /** How many statements each connection remembers. Default 256. */
  statementCacheSize?: number;
  /** Codecs by the name in `pg_type`, with or without its schema: `point`, `app.money`. */
  codecs?: Record<string, TypeCodec>;
  /** Hears the server's notices and warnings. They are dropped by default. */
  onNotice?: (notice: ServerMessage) => void;
  /** Hears of failures that no caller sees: an idle connection lost, a replica found unhealthy. */
  onError?: (error: unknown) => void;
}

/** A longer delay overflows a timer, which then fires at once. */
const MAX_INTEGER = 2 ** 31 - 1;

/** The default and the least value of each numeric option. */
const NUMBERS = {
  max: [10, 1],
  idleTimeout: [30_000, 0],
  maxLifetime: [1_800_000, 0],
  connectionTimeout: [10_000, 1],
  queryTimeout: [60_000, 0],
  healthCheckTimeout: [5_000, 1],
  healthCheckInterval: [10_000, 1],
  maxReplicaLag: [0, 0],
  statementCacheSize: [256, 1],
};

/** What `typeof` may say of each other option. */
const KINDS: Record<Exclude<keyof PoolOptions, keyof typeof NUMBERS>, string[]> = {
  replicas: ["object"],
  directUrl: ["string"],
  transport: ["object"],
  prepare: ["boolean"],
  codecs: ["object"],
  onNotice: ["function"],
  onError: ["function"],
  password: ["string", "function"],
  ssl: ["boolean", "string", "object"],
  parameters: ["object"],
  int8: ["string"],
  timestamps: ["string"],
};
const SSL_KEYS = ["mode", "ca", "cert", "key", "passphrase", "servername"];

export type PoolConfig = PoolOptions & Record<keyof typeof NUMBERS, number>;

export function checkInteger(action: string, name: string, value: number, least: number): number {
  if (Number.isInteger(value) && value >= least && value <= MAX_INTEGER) return value;
  throw new RangeError(
    `Cannot ${action}: "${name}" must be an integer from ${least} to ${MAX_INTEGER}, received ${
      show(value)
    }`,
  );
}

export function checkChoice(
  action: string,
  name: string,
  value: unknown,
  allowed: readonly string[],
): void {
  if (value === undefined || allowed.includes(value as string)) return;
  throw new TypeError(
    `Cannot ${action}: "${name}" must be one of ${allowed.map(show).join(", ")}, received ${
      show(value)
    }`,
  );
}

/** The options that each call takes. */
const CALL_OPTIONS = {
  "run query": ["signal", "timeout", "replica", "rowMode", "int8", "timestamps"],
  "stream": ["signal", "timeout", "replica", "rowMode", "int8", "timestamps", "batchSize"],
  "run script": ["signal", "timeout"],
  "copy": ["signal", "timeout"],
  "copy rows": ["signal", "timeout", "schema"],
  "start transaction": ["isolation", "readOnly", "deferrable", "retries", "signal", "timeout"],
  "reserve connection": ["signal", "direct", "timeout"],
  "listen": ["onReconnect", "onError", "signal"],
};

/** A misspelt `isolation` or `timeout` would otherwise drop a guarantee without a word. */
export function checkOptionNames(action: keyof typeof CALL_OPTIONS, options: unknown): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null) {
    throw new TypeError(
      `Cannot ${action}: the options must be an object, received ${show(options)}`,
    );
  }
  const known = CALL_OPTIONS[action];
  for (const name of Object.keys(options)) {
    if (known.includes(name)) continue;
    throw new TypeError(
      `Cannot ${action}: each option must be one of ${known.join(", ")}, received ${show(name)}`,
    );
  }
}

export function checkModes(action: string, { int8, timestamps }: ValueModes): void {
  checkChoice(action, "int8", int8, ["number", "bigint", "string"]);
  checkChoice(action, "timestamps", timestamps, ["date", "string"]);
}

function refuse(problem: string): never {
  throw new TypeError(`Cannot create pool: ${problem}`);
}

export function resolveOptions(url: string | undefined, options: PoolOptions): PoolConfig {
  if (url !== undefined && typeof url !== "string") {
    refuse(`the URL must be a string or undefined, received ${show(url)}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || Object.hasOwn(NUMBERS, name)) continue;
    if (!Object.hasOwn(KINDS, name)) refuse(`there is no option "${name}"`);
    const kinds = KINDS[name as keyof typeof KINDS];
    const kind = value === null ? "null" : typeof value;
    if (!kinds.includes(kind)) {
      refuse(`"${name}" must be of type ${kinds.join(" or ")}, received ${kind}`);
    }
  }
  checkModes("create pool", options);
  const { replicas = [], codecs = {}, ssl, transport } = options;
  if (
    !Array.isArray(replicas) || !replicas.every((replica) => replica && typeof replica === "string")
  ) {
    refuse('"replicas" must be an array of URLs');
  }
  for (const [name, codec] of Object.entries(codecs)) {
    if (typeof codec?.decode !== "function" || typeof codec.encode !== "function") {
      refuse(`the codec for "${name}" must have the functions decode and encode`);
    }
  }
  for (const key of typeof ssl === "object" ? Object.keys(ssl) : []) {
    checkChoice("create pool", "ssl's keys", key, SSL_KEYS);
  }
  if (transport && (url || options.directUrl || replicas.length > 0 || ssl || options.password)) {
    refuse('"transport" takes the place of a URL, "directUrl", "replicas", "ssl" and "password"');
  }

  const config = { ...options } as PoolConfig;
  for (const name of Object.keys(NUMBERS) as (keyof typeof NUMBERS)[]) {
    const [fallback, least] = NUMBERS[name];
    config[name] = checkInteger("create pool", name, options[name] ?? fallback, least);
  }
  return transport ? { ...config, max: 1, idleTimeout: 0, maxLifetime: 0 } : config;
}
