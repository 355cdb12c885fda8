import { quoteLiteral } from "../../sql/quote.ts";
import { ConnectionError, messageOf, PostgresError, type ServerMessage } from "../errors.ts";
import { writeCancelRequest, writeStartup } from "../protocol/frontend.ts";
import { Writer } from "../protocol/writer.ts";
import { Connection } from "../session/connection.ts";
import type { SchemaState } from "../session/schema_state.ts";
import { Session } from "../session/session.ts";
import type { Transport } from "../transport.ts";
import { Deferred, within } from "../waiting.ts";
import { type Credentials, Login } from "./login.ts";
import { type Address, labelOf, type Settings, socketPathOf } from "./settings.ts";
import { type Encryption, SocketWire } from "./socket.ts";

export interface ConnectorOptions {
  schema: SchemaState;
  statementCacheSize: number;
  prepare: boolean | undefined;
  connectionTimeout: number;
  cancelTimeout: number;
  onNotice: (notice: ServerMessage) => void;
}

/** Makes sessions with one database. */
export interface Connector {
  /** Names the server, with no credentials. */
  readonly label: string;
  /** Present when the database is in this process. */
  readonly transport?: Transport;
  connect(signal: AbortSignal): Promise<Session>;
}

const REJECTED_BY_HBA = "28000";
const CANNOT_CONNECT_NOW = "57P03";
const UNLIMITED = { timeout: 0 };

/** Gives `attempt` a new connection and a deadline, and closes the connection if it fails. */
async function attemptSession(
  label: string,
  options: ConnectorOptions,
  { signal, timeout }: { signal: AbortSignal; timeout: number },
  attempt: (connection: Connection, signal: AbortSignal) => Promise<Session>,
): Promise<Session> {
  signal.throwIfAborted();
  const connection = new Connection(options.cancelTimeout);
  connection.onNotice = options.onNotice;
  const stop = new AbortController();
  const onTimeout = () =>
    new ConnectionError(
      "CONNECT_TIMEOUT",
      `Cannot connect to ${label}: it must answer within ${timeout} ms ("connectionTimeout")`,
    );
  try {
    return await within(attempt(connection, stop.signal), { signal, timeout, onTimeout });
  } catch (error) {
    stop.abort();
    connection.close();
    if (!(error instanceof ConnectionError)) {
      if (error instanceof PostgresError || signal.aborted) throw error;
    } else if (error.code !== "CONNECTION_LOST") throw error;
    const cause = error instanceof ConnectionError ? error.cause : error;
    if (cause instanceof PostgresError) throw cause;
    const reason = cause === undefined ? "the server closed the connection" : messageOf(cause);
    throw new ConnectionError("CONNECT_FAILED", `Cannot connect to ${label}: ${reason}`, { cause });
  }
}

function logIn(connection: Connection, startup: Record<string, string>, credentials: Credentials) {
  writeStartup(connection.writer, startup);
  return connection.send(new Login(connection, credentials));
}

/** Tries a URL's addresses, and for each the encryptions that its `sslmode` allows. */
export class SocketConnector implements Connector {
  readonly label: string;
  #settings: Settings;
  #options: ConnectorOptions;

  constructor(settings: Settings, options: ConnectorOptions) {
    this.label = settings.addresses.map(labelOf).join(",");
    this.#settings = settings;
    this.#options = options;
  }

  async connect(signal: AbortSignal): Promise<Session> {
    const { sessionKind, shuffles } = this.#settings;
    const addresses = [...this.#settings.addresses];
    for (let index = 0; shuffles && index < addresses.length; index++) {
      addresses.push(
        ...addresses.splice(Math.floor(Math.random() * (addresses.length - index)), 1),
      );
    }
    const failures: Error[] = [];
    for (const kind of sessionKind === "prefer-standby" ? ["standby", "any"] : [sessionKind]) {
      for (const address of addresses) {
        try {
          return await this.#connectTo(address, kind, signal);
        } catch (error) {
          // As in libpq, a server that refuses the login ends the search.
          const unreachable = error instanceof ConnectionError
            ? error.code !== "AUTH_FAILED"
            : error instanceof PostgresError && error.code === CANNOT_CONNECT_NOW;
          if (!unreachable || signal.aborted) throw error;
          failures.push(error as Error);
        }
      }
    }
    if (failures.length === 1) throw failures[0];
    const cause = new AggregateError(failures);
    throw new ConnectionError("CONNECT_FAILED", failures.map(messageOf).join("\n"), { cause });
  }

  async #connectTo(address: Address, kind: string, signal: AbortSignal): Promise<Session> {
    const { sslMode, connectTimeout, addresses } = this.#settings;
    // An address that is silent must leave time for the others.
    const timeout = connectTimeout ?? Math.ceil(this.#options.connectionTimeout / addresses.length);
    let encrypted = false;
    const attempt = (encryption: Encryption) =>
      attemptSession(
        labelOf(address),
        this.#options,
        { signal, timeout },
        async (connection, stop) => {
          const wire = await SocketWire.open(this.#settings, address, encryption, connection, stop);
          connection.wire = wire;
          encrypted = wire.encrypted;
          return await this.#start(connection, wire, address, kind);
        },
      );

    if (sslMode === "disable" || socketPathOf(address)) return await attempt("none");
    if (sslMode !== "allow" && sslMode !== "prefer") return await attempt("required");
    try {
      return await attempt(sslMode === "allow" ? "none" : "optional");
    } catch (error) {
      // pg_hba.conf may admit the other kind. A failed handshake never leads to plaintext.
      const refused = error instanceof PostgresError && error.code === REJECTED_BY_HBA;
      if (!refused || (sslMode === "prefer" && !encrypted)) throw error;
      return await attempt(encrypted ? "none" : "required").catch(() => Promise.reject(error));
    }
  }

  async #start(
    connection: Connection,
    wire: SocketWire,
    address: Address,
    kind: string,
  ): Promise<Session> {
    const settings = this.#settings;
    const key = await logIn(connection, settings.startup, {
      ...settings,
      password: () => settings.password(address),
      certificate: wire.certificate(),
    });
    const session = new Session(connection, { ...this.#options, embedded: false });
    const [[processId, standby, readOnly]] = await session.inspect(
      `select pg_catalog.pg_backend_pid(), pg_catalog.pg_is_in_recovery(),
        pg_catalog.current_setting('transaction_read_only') = 'on'`,
      [],
      UNLIMITED,
    );
    const kinds = ["any", standby ? "standby" : "primary", readOnly ? "read-only" : "read-write"];
    if (!kinds.includes(kind)) throw new Error(`target_session_attrs wants a ${kind} server`);
    // A pooler makes up a process id, since it has no one backend to name.
    session.pooled = key?.readInt32BE(0) !== processId;
    session.named = this.#options.prepare ?? !session.pooled;
    connection.requestCancel = async (signal) => {
      if (!key) throw new Error("the server gave no key for cancelling");
      await this.#cancel(address, wire.encrypted ? "required" : "none", key, signal);
    };
    return session;
  }

  /** The server closes this socket once it has signalled the backend. */
  async #cancel(
    address: Address,
    encryption: Encryption,
    key: Uint8Array,
    signal: AbortSignal,
  ): Promise<void> {
    const closed = new Deferred();
    const receiver = { onData() {}, onClose: () => closed.resolve() };
    const wire = await SocketWire.open(this.#settings, address, encryption, receiver, signal);
    try {
      wire.write(writeCancelRequest(new Writer(), key).take());
      await within(closed.promise, { signal });
    } finally {
      wire.close();
    }
  }
}

export function transportConnector(
  transport: Transport,
  serverSettings: Record<string, string>,
  options: ConnectorOptions,
): Connector {
  const label = "the embedded database";
  async function start(connection: Connection): Promise<Session> {
    connection.wire = transport.open(connection);
    const user = "postgres";
    await logIn(connection, { user, database: user }, {
      user,
      authMethods: ["none"],
      channelBinding: "disable",
      password: () => Promise.resolve(undefined),
    });
    const session = new Session(connection, { ...options, embedded: true });
    session.named = options.prepare ?? true;
    // The backend is running already, and takes no settings from a StartupMessage.
    for (const setting of Object.entries(serverSettings)) {
      const values = setting.map(quoteLiteral).join(", ");
      await session.script(`select pg_catalog.set_config(${values}, false)`, UNLIMITED);
    }
    return session;
  }
  return {
    label,
    transport,
    async connect(signal) {
      await within(transport.ready(), { signal });
      return await attemptSession(
        label,
        options,
        { signal, timeout: options.connectionTimeout },
        start,
      );
    },
  };
}
