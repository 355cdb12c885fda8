import type { FormBody } from "./body.ts";
import type { RequestContext } from "./context.ts";
import type { FrameSource } from "./streams.ts";

/** One request, once it is routed. */
export interface Call {
  request: Request;
  /** The query string, without its `?`. */
  query: string;
  params: Record<string, string>;
  context: RequestContext;
  /** A form's body, which is read before routing because it may name the method. */
  form: FormBody | undefined;
  /** Reads a JSON body. */
  json(): Promise<unknown>;
}

/** A success, before it is put in the form that the caller asked for. */
export interface Reply {
  status?: number;
  headers?: Headers;
  body?: unknown;
  stream?: FrameSource;
}

export interface Endpoint {
  method: string;
  /** Below the base path. */
  path: string;
  maxBodyBytes?: number;
  serve(call: Call): Promise<Reply>;
}

/** Refuses options that would otherwise be ignored, such as a misspelt rule. */
export function checkNames(given: object, known: readonly string[], what: string): void {
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new TypeError(
    `Cannot create handler: ${what} must be among ${known.join(", ")}, received "${unknown}"`,
  );
}

export function positive(name: string, value: number): number {
  // Timers take 32 bits, and fire at once when given more.
  const max = name.endsWith("Ms") ? 2 ** 31 - 1 : Infinity;
  if (typeof value === "number" && value >= 1 && value <= max) return value;
  throw new RangeError(
    `Cannot create handler: "${name}" must be from 1 to ${max}, received ${value}`,
  );
}
