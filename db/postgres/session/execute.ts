import type { Buffer } from "node:buffer";
import type { ValueModes } from "../codecs/codec.ts";
import { protocolViolation, ValueError } from "../errors.ts";
import * as backend from "../protocol/backend.ts";
import { Exchange, type ExchangeLimits } from "./exchange.ts";
import { RowReader } from "./rows.ts";
import { noteCommand, type SchemaState } from "./schema_state.ts";
import type { Statement } from "./statement.ts";

/** What a statement gave. */
export interface QueryResult<Row = Record<string, unknown>> {
  /** The rows, which are none for most statements that write. */
  rows: Row[];
  /** How many rows the statement returned or changed. */
  rowCount: number;
  /** The result's columns. */
  fields: readonly backend.Field[];
}

/** A statement to run, with every option settled. */
export interface Request extends ExchangeLimits, ValueModes {
  text: string;
  params: readonly unknown[];
  asArrays: boolean;
  /** It may be sent while earlier statements are still running, and later ones may follow it. */
  pipelined: boolean;
}

/** Reads the answer to Bind and Execute. */
export class Execute extends Exchange<QueryResult<unknown>> {
  override begun = false;
  /** The portal has more rows. */
  suspended = false;
  altered = false;
  created = false;
  reader: RowReader;
  #statement: Statement;
  #request: Request;
  #schema: SchemaState;
  #rows: unknown[] = [];
  #rowCount = -1;
  #complete = false;

  constructor(statement: Statement, request: Request, schema: SchemaState) {
    super(request, request.text);
    this.reader = statement.rows;
    this.#statement = statement;
    this.#request = request;
    this.#schema = schema;
  }

  onMessage(type: number, buffer: Buffer, start: number, end: number): void {
    switch (type) {
      case backend.DATA_ROW:
        if (this.failure) return;
        try {
          const request = this.#request;
          this.#rows.push(this.reader.read(buffer, start, end, request, request.asArrays));
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          this.fail(error);
        }
        return;
      case backend.BIND_COMPLETE:
        this.begun = true;
        return;
      case backend.COMMAND_COMPLETE:
        this.#complete = true;
        this.#rowCount = backend.readRowCount(buffer, start, end);
        if (this.#rowCount < 0) noteCommand(this, buffer, start);
        return;
      case backend.PORTAL_SUSPENDED:
        this.suspended = this.#complete = true;
        return;
      case backend.EMPTY_QUERY:
        this.#complete = true;
        return;
      case backend.ROW_DESCRIPTION:
        return this.#checkColumns(buffer, start, end);
      case backend.COPY_OUT_RESPONSE:
        return this.fail(new TypeError("Cannot run query: COPY TO STDOUT needs copyTo"));
      case backend.COPY_IN_RESPONSE:
        return this.fail(new TypeError("Cannot run query: COPY FROM STDIN needs copyFrom"));
      case backend.PARSE_COMPLETE:
      case backend.CLOSE_COMPLETE:
      case backend.NO_DATA:
      case backend.COPY_DATA:
      case backend.COPY_DONE:
        return;
      default:
        this.unexpected(type);
    }
  }

  #checkColumns(buffer: Buffer, start: number, end: number): void {
    const statement = this.#statement;
    const bytes = buffer.subarray(start, end);
    if (statement.checkedDescription && bytes.equals(statement.checkedDescription)) return;
    const { fields, binary } = backend.readRowDescription(new backend.Body(buffer, start, end));
    if (JSON.stringify(fields) === JSON.stringify(statement.rows.fields)) {
      statement.checkedDescription = new Uint8Array(bytes);
      return;
    }
    const codecs = fields.map(({ typeOid }) => this.#schema.types.get(typeOid));
    this.reader = new RowReader(fields, codecs, binary);
    this.#schema.version++;
  }

  result(): QueryResult<unknown> {
    if (!this.#complete) throw protocolViolation("a statement ended without a result");
    const rows = this.#rows;
    const rowCount = this.#rowCount < 0 ? rows.length : this.#rowCount;
    return { rows, rowCount, fields: this.reader.fields };
  }
}

/** Reads the answer to a simple Query, and gives the last command's tag. Rows are dropped. */
export class Script extends Exchange<string> {
  altered = false;
  created = false;
  #tag = "";

  onMessage(type: number, buffer: Buffer, start: number, end: number): void {
    switch (type) {
      case backend.COMMAND_COMPLETE:
        this.#tag = new backend.Body(buffer, start, end).cstring();
        noteCommand(this, buffer, start);
        return;
      case backend.COPY_IN_RESPONSE:
        return this.fail(new TypeError("Cannot run script: COPY FROM STDIN needs copyFrom"));
      case backend.ROW_DESCRIPTION:
      case backend.DATA_ROW:
      case backend.EMPTY_QUERY:
      case backend.CLOSE_COMPLETE:
      case backend.COPY_OUT_RESPONSE:
      case backend.COPY_DATA:
      case backend.COPY_DONE:
        return;
      default:
        this.unexpected(type);
    }
  }

  result(): string {
    return this.#tag;
  }
}
