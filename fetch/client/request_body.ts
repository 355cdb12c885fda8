import type { HeaderMap } from "./headers.ts";

/** Turns a body into what fetch takes, and sets the content type that goes with it. */
export function encodeBody(
  body: unknown,
  headers: HeaderMap,
  own: HeaderMap,
): BodyInit | undefined {
  if (body === undefined) return;
  const typed = own.has("content-type");
  if (typeof body === "string" && typed) return body;
  const rawTypes = [Blob, FormData, URLSearchParams, ArrayBuffer, ReadableStream];
  if (ArrayBuffer.isView(body) || rawTypes.some((type) => body instanceof type)) {
    // The client's default type describes JSON bodies, and only the runtime knows the boundary.
    if (!typed || body instanceof FormData) headers.delete("content-type");
    return body as BodyInit;
  }
  if (!headers.has("content-type")) headers.set("content-type", "application/json");
  return JSON.stringify(body, toWire);
}

/** Left to itself, JSON.stringify throws on a bigint and writes `{}` for the others. */
function toWire(key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || !value) return value;
  if (value instanceof Set || value instanceof Map) return [...value];
  if (value instanceof Blob || Symbol.asyncIterator in value) {
    throw new TypeError(`Cannot send "${key}" as JSON: use a FormData or ReadableStream body`);
  }
  return value;
}
