// The messages that a server sends.
import type { Buffer } from "node:buffer";
import { protocolViolation, type ServerMessage } from "../errors.ts";

export const AUTHENTICATION = 0x52; // R
export const BACKEND_KEY_DATA = 0x4b; // K
export const BIND_COMPLETE = 0x32; // 2
export const CLOSE_COMPLETE = 0x33; // 3
export const COMMAND_COMPLETE = 0x43; // C
export const COPY_DATA = 0x64; // d
export const COPY_DONE = 0x63; // c
export const COPY_IN_RESPONSE = 0x47; // G
export const COPY_OUT_RESPONSE = 0x48; // H
export const DATA_ROW = 0x44; // D
export const EMPTY_QUERY = 0x49; // I
export const ERROR = 0x45; // E
export const NO_DATA = 0x6e; // n
export const NOTICE = 0x4e; // N
export const NOTIFICATION = 0x41; // A
export const PARAMETER_DESCRIPTION = 0x74; // t
export const PARAMETER_STATUS = 0x53; // S
export const PARSE_COMPLETE = 0x31; // 1
export const PORTAL_SUSPENDED = 0x73; // s
export const READY_FOR_QUERY = 0x5a; // Z
export const ROW_DESCRIPTION = 0x54; // T

/** A column of a result. */
export interface Field {
  /** The column's name. */
  readonly name: string;
  /** The OID of its type; for a domain, of the base type. */
  readonly typeOid: number;
  /** The type's modifier, such as a length, in the server's encoding; -1 for none. */
  readonly typeModifier: number;
  /** The OID of the table that it comes from, or 0. */
  readonly tableOid: number;
  /** Its number in that table, or 0. */
  readonly columnNumber: number;
}

export function int32At(buffer: Uint8Array, at: number): number {
  return buffer[at] << 24 | buffer[at + 1] << 16 | buffer[at + 2] << 8 | buffer[at + 3];
}

export function int16At(buffer: Uint8Array, at: number): number {
  return (buffer[at] << 24 | buffer[at + 1] << 16) >> 16;
}

/** Reads one message's body, and never beyond it. */
export class Body {
  #buffer: Buffer;
  #at: number;
  #end: number;

  constructor(buffer: Buffer, start: number, end: number) {
    this.#buffer = buffer;
    this.#at = start;
    this.#end = end;
  }

  #skip(size: number): number {
    if (this.#at + size > this.#end) throw protocolViolation("a message ends too early");
    return (this.#at += size) - size;
  }

  byte(): number {
    return this.#buffer[this.#skip(1)];
  }

  int16(): number {
    return int16At(this.#buffer, this.#skip(2));
  }

  int32(): number {
    return int32At(this.#buffer, this.#skip(4));
  }

  cstring(): string {
    const zero = this.#buffer.indexOf(0, this.#at);
    if (zero < 0) throw protocolViolation("a string has no end");
    return this.#buffer.toString("utf8", this.#skip(zero + 1 - this.#at), zero);
  }

  /** Reads a 16-bit count, and then as many items. */
  list<T>(readItem: () => T): T[] {
    return Array.from({ length: this.int16() & 0xffff }, readItem);
  }

  rest(): Buffer {
    return this.#buffer.subarray(this.#skip(this.#end - this.#at), this.#end);
  }
}

const FIELD_NAMES: Record<string, keyof ServerMessage> = {
  S: "severity",
  // The untranslated severity follows the translated one, and so replaces it.
  V: "severity",
  C: "code",
  M: "message",
  D: "detail",
  H: "hint",
  P: "position",
  p: "internalPosition",
  q: "internalQuery",
  W: "where",
  s: "schema",
  t: "table",
  c: "column",
  d: "dataType",
  n: "constraint",
  F: "file",
  L: "line",
  R: "routine",
};

export function readServerMessage(body: Body): ServerMessage {
  const fields: Record<string, string | number> = { severity: "ERROR", code: "XX000", message: "" };
  for (let type = body.byte(); type !== 0; type = body.byte()) {
    const letter = String.fromCharCode(type);
    const value = body.cstring();
    const name = FIELD_NAMES[letter];
    if (name) fields[name] = "PpL".includes(letter) ? Number(value) : value;
  }
  return fields as unknown as ServerMessage;
}

export interface RowDescription {
  fields: readonly Field[];
  binary: boolean[];
}

export function readRowDescription(body: Body): RowDescription {
  const binary: boolean[] = [];
  const fields = body.list(() => {
    const name = body.cstring();
    const tableOid = body.int32() >>> 0;
    const columnNumber = body.int16();
    const typeOid = body.int32() >>> 0;
    body.int16();
    const typeModifier = body.int32();
    binary.push(body.int16() === 1);
    return Object.freeze({ name, typeOid, typeModifier, tableOid, columnNumber });
  });
  // Every result of the statement shares them.
  return { fields: Object.freeze(fields), binary };
}

/** The number that ends a command tag such as `UPDATE 3`, or -1. */
export function readRowCount(buffer: Buffer, start: number, end: number): number {
  let count = 0;
  let scale = 1;
  for (let at = end - 2; at >= start && buffer[at] >= 0x30 && buffer[at] <= 0x39; at--) {
    count += (buffer[at] - 0x30) * scale;
    scale *= 10;
  }
  return scale === 1 ? -1 : count;
}

export function startsWith(buffer: Buffer, start: number, word: string): boolean {
  for (let index = 0; index < word.length; index++) {
    if (buffer[start + index] !== word.charCodeAt(index)) return false;
  }
  return true;
}
