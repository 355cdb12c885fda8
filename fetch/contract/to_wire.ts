// JSON has no bigints, bytes, Maps or Sets. They travel as digits, base64 and arrays, and
// `fromWire` restores them from the route's schema.

/** Called for each file, with its path. What it returns takes the file's place. */
export type FileVisitor = (file: Blob, path: string[]) => unknown;

function base64(bytes: Uint8Array): string {
  let binary = "";
  for (const byte of bytes) binary += String.fromCharCode(byte);
  return btoa(binary);
}

/**
 * Makes `value` fit for `JSON.stringify`. What needs no change is shared, not copied. `onFile` is
 * given for a request's body only.
 */
export function toWire(value: unknown, onFile?: FileVisitor, path: string[] = []): unknown {
  if (typeof value === "bigint") return String(value);
  // JSON would say null, and so clear the field.
  if (onFile && (typeof value === "number" || value instanceof Date) && !Number.isFinite(+value)) {
    throw new TypeError(`Cannot send "${path.join(".")}": JSON cannot hold it, received ${value}`);
  }
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date) return value.toJSON() ?? String(value);
  if (value instanceof Uint8Array) return base64(value);
  if (value instanceof Map || value instanceof Set) return toWire([...value], onFile, path);
  if (value instanceof Blob) {
    if (onFile) return onFile(value, path);
    throw new TypeError("Cannot send a file: only the body of a request can hold one");
  }
  const source = value as Record<string, unknown>;
  if (typeof source.toJSON === "function") return toWire(source.toJSON(), onFile, path);

  let copy: Record<string, unknown> | undefined;
  for (const key of Object.keys(source)) {
    const child = source[key];
    if (!onFile && typeof child !== "object" && typeof child !== "bigint") continue;
    const converted = toWire(child, onFile, onFile && [...path, key]);
    if (converted === child) continue;
    copy ??= (Array.isArray(source) ? [...source] : { ...source }) as Record<string, unknown>;
    copy[key] = converted;
  }
  return copy ?? source;
}

export function stringify(value: unknown): string {
  return JSON.stringify(toWire(value));
}

/** The part of a multipart body that holds, as JSON, everything but its files. */
export const JSON_PART = "_json";

/** The only key of the last item of a stream that failed after its headers were sent. */
export const STREAM_PROBLEM = "$problem";
