import { randomUUID } from "node:crypto";
import { writeClose, writeCopyFail, writeExecute, writeSync } from "../protocol/frontend.ts";
import { writeBind } from "./bind.ts";
import { Execute, type Request, Script } from "./execute.ts";
import type { Session } from "./session.ts";
import type { Statement } from "./statement.ts";

/**
 * A portal that is read in batches. It lives in the open transaction, and each batch is a whole
 * exchange, so other statements can run in between.
 */
export class Cursor {
  done = false;
  #session: Session;
  #request: Request;
  #portal = `weft_${randomUUID()}`;
  #statement: Statement | undefined;
  #last: Execute | undefined;

  constructor(session: Session, request: Request) {
    this.#session = session;
    this.#request = request;
  }

  read(count: number): Promise<unknown[]> {
    const session = this.#session;
    return session.alone(this.#request, () => {
      if (this.#statement) return this.#fetch(this.#statement, count);
      return session.withStatement(this.#request, (statement) => {
        writeBind(session.connection.writer, this.#portal, statement, this.#request.params);
        return this.#fetch(this.#statement = statement, count);
      });
    });
  }

  async #fetch(statement: Statement, count: number): Promise<unknown[]> {
    const { connection, schema } = this.#session;
    writeExecute(connection.writer, this.#portal, count);
    if (statement.mayCopyIn) writeCopyFail(connection.writer, "no data");
    writeSync(connection.writer);
    const exchange = new Execute(statement, this.#request, schema);
    if (this.#last) {
      exchange.reader = this.#last.reader;
      exchange.begun = true;
    }
    this.#last = exchange;
    try {
      const { rows } = await connection.send(exchange);
      this.done = !exchange.suspended;
      return rows;
    } catch (error) {
      this.#session.noteIfOutdated(statement, exchange, error);
      throw error;
    }
  }

  close(): Promise<unknown> {
    const { connection } = this.#session;
    const limits = { timeout: this.#request.timeout };
    return this.#session.alone(limits, () => {
      writeClose(connection.writer, "P", this.#portal);
      writeSync(connection.writer);
      return connection.send(new Script(limits));
    });
  }
}
