import { Buffer } from "node:buffer";
import { SqlFragment } from "../../sql/fragment.ts";
import { show, type ValueModes } from "../codecs/codec.ts";
import { ValueError } from "../errors.ts";
import type { ExchangeLimits } from "../session/exchange.ts";
import type { Request } from "../session/execute.ts";
import { checkChoice, checkInteger, checkModes } from "./options.ts";
import type { CancelOptions, CopySource, QueryOptions } from "./queryable.ts";

/** Bind counts them in 16 bits. */
const MAX_PARAMETERS = 65_535;

/** What applies to a statement whose options do not say otherwise. */
export interface Defaults extends ValueModes {
  timeout: number;
  /** The transaction's signal, which applies beside a statement's own. */
  signal?: AbortSignal;
  connectionTimeout: number;
}

export function limitsOf(options: CancelOptions | undefined, defaults: Defaults): ExchangeLimits {
  const timeout = options?.timeout;
  let signal = options?.signal;
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function") {
    throw new TypeError(
      `Cannot run query: "signal" must be an AbortSignal, received ${show(signal)}`,
    );
  }
  if (defaults.signal && defaults.signal !== signal) {
    signal = signal ? AbortSignal.any([signal, defaults.signal]) : defaults.signal;
  }
  signal?.throwIfAborted();
  return {
    signal,
    timeout: timeout === undefined
      ? defaults.timeout
      : checkInteger("run query", "timeout", timeout, 0),
  };
}

/** The options among the arguments `(fragment, options)` or `(text, params, options)`. */
export function optionsOf<T>(sql: unknown, second: unknown, third: T | undefined): T | undefined {
  if (!(sql instanceof SqlFragment)) return third;
  if (!Array.isArray(second)) return (second ?? third) as T | undefined;
  throw new TypeError("Cannot run query: a fragment brings its own parameters, received more");
}

export function requestOf(
  sql: string | SqlFragment,
  values: unknown,
  options: QueryOptions | undefined,
  defaults: Defaults,
): Request {
  const isFragment = sql instanceof SqlFragment;
  const text = isFragment ? sql.text : textOf(sql);
  const params = isFragment ? sql.params : values ?? [];
  if (!Array.isArray(params)) {
    throw new TypeError(
      `Cannot run query: the parameters must be an array, received ${show(params)}`,
    );
  }
  if (params.length > MAX_PARAMETERS) {
    throw new RangeError(
      `Cannot run query: it must have at most ${MAX_PARAMETERS} parameters (bind a list as one array, ` +
        `with = any($1) or unnest), received ${params.length}`,
    );
  }
  if (options) {
    checkModes("run query", options);
    checkChoice("run query", "rowMode", options.rowMode, ["object", "array"]);
  }
  const { signal, timeout } = limitsOf(options, defaults);
  return {
    text,
    // They are encoded later, by when the caller may have reused its array.
    params: isFragment ? params : params.slice(),
    signal,
    timeout,
    int8: options?.int8 ?? defaults.int8,
    timestamps: options?.timestamps ?? defaults.timestamps,
    asArrays: options?.rowMode === "array",
    // What is likely to be cancelled runs alone, so that the cancel request can hit nothing else.
    pipelined: signal === undefined && !options?.timeout,
  };
}

/** The text of a statement that takes no parameters. */
export function textOf(sql: string | SqlFragment): string {
  if (typeof sql === "string") return sql;
  if (!(sql instanceof SqlFragment)) {
    const advice = Array.isArray(sql) ? "; write query(sql`...`), not query`...`" : "";
    throw new TypeError(
      `Cannot run SQL: it must be a string or a sql fragment, received ${show(sql)}${advice}`,
    );
  }
  if (sql.params.length > 0) {
    throw new TypeError(
      `Cannot run SQL: scripts and COPY take no parameters, received ${sql.params.length}`,
    );
  }
  return sql.text;
}

export function assertIterable(value: unknown, what: string): void {
  const object = Object(value);
  if (Symbol.iterator in object || Symbol.asyncIterator in object) return;
  throw new TypeError(`Cannot copy: ${what} must be iterable, received ${show(value)}`);
}

export async function* bytesOf(source: CopySource): AsyncGenerator<Uint8Array> {
  const whole = typeof source === "string" || source instanceof Uint8Array;
  // A chunk of text may end in the middle of a surrogate pair.
  let carried = "";
  for await (const chunk of whole ? [source] : source) {
    if (typeof chunk === "string") {
      const text = carried + chunk;
      carried = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
      const complete = carried ? text.slice(0, -1) : text;
      if (/\p{Surrogate}/u.test(complete)) throw halfPair();
      yield Buffer.from(complete);
    } else if (carried) throw halfPair();
    else if (chunk instanceof Uint8Array) yield chunk;
    else throw notAChunk(chunk);
  }
  if (carried) throw halfPair();
}

function notAChunk(value: unknown): TypeError {
  return new TypeError(
    `Cannot copy: a chunk must be a string or a Uint8Array, received ${show(value)}`,
  );
}

function halfPair(): ValueError {
  return new ValueError("Cannot copy: text must not hold half of a surrogate pair");
}
