import type { RequestHeaders } from "./options.ts";

/** Headers by lower-case name. A Headers object costs several times as much to fill. */
export type HeaderMap = Map<string, string>;

/** Refuses a bad value here, since the runtime's own error would quote it, and it may be secret. */
export function checkHeader(name: string, value: string): string {
  if (/^[\t -\xff]*$/.test(String(value).trim())) return value;
  throw new TypeError(`Cannot set header "${name}": it must be one line of Latin-1 text`);
}

export function mergeHeaders(target: HeaderMap, headers: RequestHeaders = {}): HeaderMap {
  const entries = Symbol.iterator in headers ? headers as Headers : Object.entries(headers);
  for (const [name, value] of entries) {
    if (value === undefined) target.delete(name.toLowerCase());
    else target.set(name.toLowerCase(), checkHeader(name, value));
  }
  return target;
}

/** A header holds bytes, so text travels as one character for each byte of its UTF-8. */
export function toByteString(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}
