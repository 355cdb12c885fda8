import type { Codec } from "../codecs/codec.ts";
import { type CatalogType, TYPE_QUERY } from "../codecs/registry.ts";
import { isStorable } from "../../sql/quote.ts";
import { PostgresError, ValueError } from "../errors.ts";
import * as frontend from "../protocol/frontend.ts";
import { Lock, within } from "../waiting.ts";
import { writeBind } from "./bind.ts";
import { type Connection, isCancellation } from "./connection.ts";
import type { ExchangeLimits } from "./exchange.ts";
import { Execute, type QueryResult, type Request, Script } from "./execute.ts";
import { RowReader } from "./rows.ts";
import type { SchemaState } from "./schema_state.ts";
import {
  Describe,
  type Description,
  mayCopyIn,
  nameOf,
  Statement,
  StatementCache,
} from "./statement.ts";

/** What Bind answers when the schema has changed under a statement, or the statement is gone. */
const OUTDATED = /^(?:0A000|26000|08P01|XX000|42(?:804|883|846|704|P18))$/;
const DATA_EXCEPTION = "22";

const outdatedErrors = /* @__PURE__ */ new WeakSet<object>();

/** Whether the statement failed only because its description was out of date. */
export function wasOutdated(error: object): boolean {
  return outdatedErrors.has(error);
}

export function assertSendable(text: string): void {
  if (!isStorable(text)) {
    throw new RangeError("Cannot run SQL: it must not hold U+0000 or half of a surrogate pair");
  }
}

export interface SessionOptions {
  schema: SchemaState;
  statementCacheSize: number;
  /** The backend is in this process. */
  embedded: boolean;
}

/** Runs statements on one connection, in the order in which they were asked for. */
export class Session {
  readonly connection: Connection;
  readonly schema: SchemaState;
  readonly embedded: boolean;
  /** A pooler is in between, so each transaction may get another backend. */
  pooled = false;
  /** Whether statements stay prepared on the server. */
  named = true;
  #statements: StatementCache;
  #lock = new Lock();
  #uncommittedSchemaChange = false;

  constructor(connection: Connection, options: SessionOptions) {
    this.connection = connection;
    this.schema = options.schema;
    this.embedded = options.embedded;
    this.#statements = new StatementCache(options.statementCacheSize);
  }

  get busy(): boolean {
    return this.#lock.held || this.connection.busy;
  }

  /** The statement, if it can be sent right now with no round trip before it. */
  ready(text: string): Statement | undefined {
    return this.#lock.held ? undefined : this.#statements.get(text, this.schema.version);
  }

  query(request: Request): Promise<QueryResult<unknown>> {
    const statement = request.pipelined ? this.ready(request.text) : undefined;
    if (statement) {
      try {
        return this.#execute(statement, request, (fresh) => this.#queryAlone(fresh));
      } catch {
        // The value may suit the parameter's present type. Taking a turn finds that out.
      }
    }
    return this.#queryInTurn(request);
  }

  async #queryInTurn(request: Request): Promise<QueryResult<unknown>> {
    if (!request.pipelined) return await this.#queryAlone(request);
    await this.#lock.acquire();
    let result;
    try {
      const send = (statement: Statement) => {
        result = this.#execute(statement, request, (fresh) => this.#queryAlone(fresh));
      };
      await this.withStatement(request, send);
    } finally {
      this.#lock.release();
    }
    return await result!;
  }

  #queryAlone(request: Request): Promise<QueryResult<unknown>> {
    const run = (again?: (request: Request) => Promise<QueryResult<unknown>>) =>
      this.withStatement(request, (statement) => this.#execute(statement, request, again));
    return this.alone(request, () => run(() => run()));
  }

  /** Runs `task` when all before it has ended, and starts nothing else until it ends. */
  async alone<T>({ signal }: ExchangeLimits, task: () => T | Promise<T>): Promise<T> {
    await this.#lock.acquire({ signal });
    try {
      if (this.connection.busy) await within(this.connection.quiet(), { signal });
      signal?.throwIfAborted();
      return await task();
    } finally {
      this.#lock.release();
    }
  }

  /** Describes the statement if need be, and has `bind` write it. The caller holds the turn. */
  async withStatement<T>(request: Request, bind: (statement: Statement) => T): Promise<Awaited<T>> {
    const cached = this.#statements.get(request.text, this.schema.version);
    let bound;
    try {
      if (cached) bound = { value: bind(cached) };
    } catch (error) {
      // The column may have been widened since the statement was described.
      if (!(error instanceof ValueError)) throw error;
    }
    return await (bound ? bound.value : bind(await this.#prepare(request)));
  }

  /** Throws at once if a parameter is refused. `again` reruns a statement that had no effect. */
  #execute(
    statement: Statement,
    request: Request,
    again?: (request: Request) => Promise<QueryResult<unknown>>,
  ): Promise<QueryResult<unknown>> {
    const { writer } = this.connection;
    writeBind(writer, "", statement, request.params);
    frontend.writeExecute(writer, "", 0);
    if (statement.mayCopyIn) frontend.writeCopyFail(writer, "no data");
    frontend.writeSync(writer);
    const exchange = new Execute(statement, request, this.schema);
    return this.connection.send(exchange).then((result) => {
      statement.recordRun(true, exchange.duration);
      this.#trackSchema(exchange);
      return result;
    }, (error) => {
      statement.recordRun(false, exchange.duration);
      const strayCancel = exchange.nearCancel && !exchange.interruption && isCancellation(error);
      const harmless = this.noteIfOutdated(statement, exchange, error) || strayCancel;
      if (again && harmless && !exchange.endedInTransaction) return again(request);
      throw error;
    });
  }

  /** Whether Bind may have failed for an old description, which is then dropped. */
  noteIfOutdated(statement: Statement, exchange: Execute, error: unknown): boolean {
    // One that fails on its first run is simply wrong.
    if (exchange.begun || !statement.used || !(error instanceof PostgresError)) return false;
    if (error.code.startsWith(DATA_EXCEPTION)) {
      // Most likely the value is bad, but it may suit the type that its column has now.
      statement.version = -1;
      return true;
    }
    if (!OUTDATED.test(error.code)) return false;
    if (statement.version === this.schema.version) this.schema.version++;
    outdatedErrors.add(error);
    return true;
  }

  /** Other connections see a change when it commits, and this one loses it when it rolls back. */
  #trackSchema({ altered, created, endedInTransaction }: Execute | Script): void {
    if (created) this.#statements.outdateAll();
    if (!altered && (endedInTransaction || !this.#uncommittedSchemaChange)) return;
    this.schema.version++;
    this.#uncommittedSchemaChange = endedInTransaction;
  }

  async #prepare(request: Request): Promise<Statement> {
    const { text } = request;
    assertSendable(text);
    const { types, version } = this.schema;
    const name = this.named ? nameOf(text) : "";
    const evicted = this.#statements.evictFor(text);
    if (evicted?.name) frontend.writeClose(this.connection.writer, "S", evicted.name);
    const description = await this.#describe(name, text, request);
    const columnTypes = description.fields.map((field) => field.typeOid);
    await this.#learnTypes([...description.parameterTypes, ...columnTypes], request);
    const statement = statementOf(name, text, description, (oid) => types.get(oid));
    statement.version = version;
    this.#statements.add(statement);
    request.signal?.throwIfAborted();
    return statement;
  }

  /** The codecs that a statement's parameters have right now. The caller holds the turn. */
  async parameterCodecs(text: string, limits: ExchangeLimits): Promise<Codec[]> {
    const { parameterTypes } = await this.#describe("", text, limits);
    await this.#learnTypes(parameterTypes, limits);
    return parameterTypes.map((oid) => this.schema.types.get(oid));
  }

  #describe(name: string, text: string, limits: ExchangeLimits): Promise<Description> {
    const { writer } = this.connection;
    if (name) frontend.writeClose(writer, "S", name);
    frontend.writeParse(writer, name, text, []);
    frontend.writeDescribe(writer, "S", name);
    frontend.writeSync(writer);
    return this.connection.send(new Describe(limits));
  }

  async #learnTypes(oids: number[], limits: ExchangeLimits): Promise<void> {
    const unknown = oids.filter((oid) => !this.schema.types.has(oid));
    if (unknown.length === 0) return;
    const rows = await this.inspect(TYPE_QUERY, [unknown], limits);
    this.schema.types.learn(rows.map(([oid, name, schema, kind, base, element, delimiter]) => (
      { oid, name, schema, kind, base, element, delimiter } as CatalogType
    )));
  }

  /** Runs a read of the driver's own, past the cache and the user's codecs. It takes no turn. */
  async inspect(text: string, params: unknown[], limits: ExchangeLimits): Promise<unknown[][]> {
    const { signal, timeout } = limits;
    const description = await this.#describe("", text, limits);
    const statement = statementOf(
      "",
      text,
      description,
      (oid) => this.schema.types.builtIn.get(oid)!,
    );
    const request = { text, params, signal, timeout, asArrays: true, pipelined: false };
    return (await this.#execute(statement, request)).rows as unknown[][];
  }

  /** Runs any number of statements with no parameters, and gives the last one's command tag. */
  script(text: string, limits: ExchangeLimits): Promise<string> {
    return this.alone(limits, async () => {
      assertSendable(text);
      frontend.writeQuery(this.connection.writer, text);
      if (mayCopyIn(text)) frontend.writeCopyFail(this.connection.writer, "no data");
      const exchange = new Script(limits, text);
      try {
        return await this.connection.send(exchange);
      } finally {
        this.#trackSchema(exchange);
      }
    });
  }
}

function statementOf(
  name: string,
  text: string,
  { parameterTypes, fields }: Description,
  codecOf: (oid: number) => Codec,
): Statement {
  const rows = new RowReader(fields, fields.map(({ typeOid }) => codecOf(typeOid)));
  return new Statement(name, text, parameterTypes, parameterTypes.map(codecOf), rows);
}
