// The messages that a client sends. Bind, which needs the codecs, is in session/bind.ts.
import type { Writer } from "./writer.ts";

const PROTOCOL_3_0 = 196608;
const CANCEL_REQUEST = 80877102;
const SSL_REQUEST = 80877103;

export function writeStartup(writer: Writer, parameters: Record<string, string>): Writer {
  writer.begin().int32(PROTOCOL_3_0);
  for (const [name, value] of Object.entries(parameters)) writer.cstring(name).cstring(value);
  return writer.byte(0).end();
}

export function writeSslRequest(writer: Writer): Writer {
  return writer.begin().int32(SSL_REQUEST).end();
}

/** `key` is the body of BackendKeyData. */
export function writeCancelRequest(writer: Writer, key: Uint8Array): Writer {
  return writer.begin().int32(CANCEL_REQUEST).bytes(key).end();
}

export function writeQuery(writer: Writer, text: string): void {
  writer.begin("Q").cstring(text).end();
}

export function writeParse(
  writer: Writer,
  name: string,
  text: string,
  types: readonly number[],
): void {
  writer.begin("P").cstring(name).cstring(text).int16(types.length);
  for (const oid of types) writer.int32(oid);
  writer.end();
}

/** A prepared statement or a portal. */
export type Target = "S" | "P";

export function writeDescribe(writer: Writer, target: Target, name: string): void {
  writer.begin("D").text(target).cstring(name).end();
}

export function writeClose(writer: Writer, target: Target, name: string): void {
  writer.begin("C").text(target).cstring(name).end();
}

/** A `maxRows` of 0 means all. */
export function writeExecute(writer: Writer, portal: string, maxRows: number): void {
  writer.begin("E").cstring(portal).int32(maxRows).end();
}

export function writeSync(writer: Writer): void {
  writer.begin("S").end();
}

export function writeCopyDone(writer: Writer): void {
  writer.begin("c").end();
}

export function writeCopyFail(writer: Writer, reason: string): void {
  writer.begin("f").cstring(reason).end();
}

export function writeTerminate(writer: Writer): void {
  writer.begin("X").end();
}
