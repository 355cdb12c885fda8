import type { Buffer } from "node:buffer";
import type { Writer } from "../protocol/writer.ts";

/** How the two types that JavaScript cannot always hold are read. */
export interface ValueModes {
  /** What an `int8` becomes. With `"number"`, the default, one beyond 2^53 is an error. */
  int8?: "number" | "bigint" | "string";
  /** What a timestamp becomes: a Date (default), or ISO 8601 text with its microseconds. */
  timestamps?: "date" | "string";
}

export type Decoder = (buffer: Buffer, start: number, end: number, modes: ValueModes) => unknown;

/** Converts one Postgres type. No method sees a null. Each throws rather than change a value. */
export interface Codec {
  readonly name: string;
  /** Reads the binary form. Without it, results are asked for as text. */
  readonly read?: Decoder;
  /** Reads the text form. Without it, the text is the value. */
  readonly parse?: (text: string) => unknown;
  /** Gives the text form. */
  readonly format: (value: unknown) => string;
  /** Writes the binary form. It understands only the usual spellings of a string. */
  readonly write?: (writer: Writer, value: unknown) => void;
  /** Whether a parameter goes in binary. Strings mostly do not: the server knows all spellings. */
  readonly bindsBinary: (value: unknown) => boolean;
  /** The binary form is the text form. */
  readonly textual?: boolean;
  /** A JavaScript array can be one value of this type, so it is no dimension of an array of it. */
  readonly holdsArrays?: boolean;
}

export const always = (): boolean => true;
export const never = (): boolean => false;
export const unlessString = (value: unknown): boolean => typeof value !== "string";

/** A short form of a value, for a message. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.slice(0, 40)) + (value.length > 40 ? "..." : "");
  }
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (value instanceof Date) return value.toJSON() ?? "an invalid Date";
  if (Array.isArray(value)) return "an array";
  if (typeof value !== "object" || value === null) return String(value);
  const kind = Object.getPrototypeOf(value)?.constructor?.name;
  return !kind || kind === "Object" ? "an object" : `an instance of ${kind}`;
}

/** The caller of the codec adds which parameter or column it was. */
export function refuse(requirement: string, value: unknown): never {
  throw new RangeError(`${requirement}, received ${show(value)}`);
}

export function expectSize(start: number, end: number, size: number): void {
  if (end - start !== size) refuse(`the value must have ${size} bytes`, end - start);
}
