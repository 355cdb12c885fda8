import type { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { Codec } from "../codecs/codec.ts";
import * as backend from "../protocol/backend.ts";
import { Exchange } from "./exchange.ts";
import { isPlainRead } from "./plain_read.ts";
import type { RowReader } from "./rows.ts";

/** A statement that runs for longer is not one to queue behind. */
export const QUICK_MS = 20;
const QUICK_RUNS_NEEDED = 4;
const SLOW_RUN_PENALTY = 100;

/** What the server said about a statement's text. */
export interface Description {
  parameterTypes: number[];
  fields: readonly backend.Field[];
}

/** Reads the answer to Parse and Describe. */
export class Describe extends Exchange<Description> {
  override executes = false;
  #description: Description = { parameterTypes: [], fields: [] };

  onMessage(type: number, buffer: Buffer, start: number, end: number): void {
    const body = new backend.Body(buffer, start, end);
    switch (type) {
      case backend.PARAMETER_DESCRIPTION:
        this.#description.parameterTypes = body.list(() => body.int32() >>> 0);
        break;
      case backend.ROW_DESCRIPTION:
        this.#description.fields = backend.readRowDescription(body).fields;
        break;
      case backend.CLOSE_COMPLETE:
      case backend.PARSE_COMPLETE:
      case backend.NO_DATA:
        break;
      default:
        this.unexpected(type);
    }
  }

  result(): Description {
    return this.#description;
  }
}

/** A name from a counter could, behind a pooler, mean another client's statement. */
export function nameOf(text: string): string {
  return `weft_${createHash("sha256").update(text).digest("hex").slice(0, 32)}`;
}

/** COPY FROM STDIN makes the server wait for data that only `copyFrom` supplies. */
export function mayCopyIn(text: string): boolean {
  return /\bstdin\b/i.test(text) && /\bcopy\b/i.test(text);
}

/** A described statement, ready to be bound. */
export class Statement {
  /** Empty when it is parsed anew for each run. */
  readonly name: string;
  readonly text: string;
  readonly parameterTypes: readonly number[];
  readonly parameters: readonly Codec[];
  readonly rows: RowReader;
  readonly mayCopyIn: boolean;
  /** Only these share a connection, since only these can be run again if they are held up. */
  readonly plainRead: boolean;
  /** The schema version that it was described under. */
  version = -1;
  /** Whether it ran since eviction last passed it. */
  used = false;
  /** The last RowDescription that was found to match `rows`. */
  checkedDescription: Uint8Array | undefined;
  #quickRuns = 0;

  constructor(name: string, text: string, types: number[], parameters: Codec[], rows: RowReader) {
    this.name = name;
    this.text = text;
    this.parameterTypes = types;
    this.parameters = parameters;
    this.rows = rows;
    this.mayCopyIn = mayCopyIn(text);
    this.plainRead = isPlainRead(text);
  }

  /** Whether other callers can queue behind it. */
  get quick(): boolean {
    return this.#quickRuns >= QUICK_RUNS_NEEDED && this.plainRead;
  }

  recordRun(succeeded: boolean, duration: number): void {
    if (!succeeded || duration > QUICK_MS) this.#quickRuns = -SLOW_RUN_PENALTY;
    else if (this.#quickRuns < QUICK_RUNS_NEEDED) this.#quickRuns++;
  }
}

/** Statements by text. When it is full, one that has not run lately makes way. */
export class StatementCache {
  #statements = new Map<string, Statement>();
  #capacity: number;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get(text: string, version: number): Statement | undefined {
    const statement = this.#statements.get(text);
    if (statement?.version !== version) return undefined;
    statement.used = true;
    return statement;
  }

  outdateAll(): void {
    for (const statement of this.#statements.values()) statement.version = -1;
  }

  add(statement: Statement): void {
    this.#statements.set(statement.text, statement);
  }

  /** Makes room for `text`, and returns the statement that had to go. */
  evictFor(text: string): Statement | undefined {
    if (this.#statements.delete(text) || this.#statements.size < this.#capacity) return undefined;
    for (const statement of this.#statements.values()) {
      this.#statements.delete(statement.text);
      if (!statement.used) return statement;
      statement.used = false;
      this.add(statement);
    }
  }
}
