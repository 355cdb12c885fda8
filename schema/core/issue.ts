import { isPlainObject } from "./plain_data.ts";

/** What kind of rule a value broke. */
export type IssueCode =
  | "invalid_type"
  | "invalid_value"
  | "invalid_format"
  | "invalid_union"
  | "invalid_key"
  | "invalid_intersection"
  | "too_small"
  | "too_big"
  | "not_multiple_of"
  | "unrecognized_keys"
  | "custom"
  | "too_deep"
  | "async"
  | "exception";

/** One thing that is wrong with an input. Its `code` decides which optional fields it has. */
export interface ValidationIssue {
  /** The kind of rule that was broken. */
  code: IssueCode;
  /** The keys that lead from the input to the value. Empty for the input itself. */
  path: PropertyKey[];
  /** A sentence for people. Built-in messages never quote the value. */
  message: string;
  /** `invalid_type`: the type that was required. */
  expected?: string;
  /** `invalid_type`: the type that was found. */
  received?: string;
  /** `invalid_value`: the values that are allowed. */
  values?: readonly unknown[];
  /** `invalid_format`: the format's name. */
  format?: string;
  /** `too_small`, `too_big`: the type that was measured. */
  origin?: string;
  /** `too_small`: the limit. For a date, in milliseconds since 1970. */
  minimum?: number | bigint;
  /** `too_big`: the limit. For a date, in milliseconds since 1970. */
  maximum?: number | bigint;
  /** `too_small`, `too_big`: whether the limit itself is allowed. */
  inclusive?: boolean;
  /** `not_multiple_of`: the step. */
  divisor?: number | bigint;
  /** `unrecognized_keys`: the keys. */
  keys?: string[];
  /** `invalid_union`: each option's issues, with paths that start at the union. */
  errors?: ValidationIssue[][];
  /** `invalid_key`: what is wrong with the key. */
  issues?: ValidationIssue[];
  /** `custom`: whatever the refinement attached. */
  params?: Record<string, unknown>;
}

/** Words an issue. Returning `undefined` keeps the built-in message. */
export type MessageFunction = (
  issue: Omit<ValidationIssue, "path"> & { input: unknown },
) => string | undefined;

/** A custom message, under either name. */
export interface MessageOptions {
  /** Replaces the built-in message. */
  message?: string;
  /** Replaces the built-in message, or computes the replacement. */
  error?: string | MessageFunction;
}

/** The last argument of every builder and check. */
export type Message = string | MessageOptions;

/** Tells a message, or none, from whatever else an argument may be: a schema, or a mistake. */
export function isMessage(value: unknown): value is Message | undefined {
  return value === undefined || typeof value === "string" ||
    isPlainObject(value) && !("~standard" in value);
}

/** Names a value's type for a message. */
export function typeName(value: unknown): string {
  const type = typeof value;
  if (type === "number") return Number.isFinite(value) ? type : `${value}`;
  if (type !== "object") return type;
  if (value instanceof Date) return isNaN(+value) ? "invalid date" : "date";
  return Array.isArray(value) ? "array" : value ? type : "null";
}

/** Spells a primitive as source code would. */
export function quote(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}
