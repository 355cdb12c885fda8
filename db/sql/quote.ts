// The only places where a caller's text becomes part of a statement.

/** Postgres cuts longer names short, so that two different names could mean one object. */
const MAX_IDENTIFIER_BYTES = 63;

/** Postgres refuses U+0000, and UTF-8 has no form for half of a surrogate pair. */
export function isStorable(text: string): boolean {
  return text.isWellFormed() && !text.includes("\0");
}

function assertStorable(action: string, text: string): void {
  if (typeof text !== "string") {
    throw new TypeError(`Cannot ${action}: it must be a string, received ${typeof text}`);
  }
  if (!isStorable(text)) {
    throw new RangeError(
      `Cannot ${action}: it must not hold U+0000 or half of a surrogate pair, received ${
        JSON.stringify(text.slice(0, 80))
      }`,
    );
  }
}

/** Quotes one name. Throws if it is empty, longer than 63 bytes, or not storable as UTF-8 text. */
export function quoteIdentifier(name: string): string {
  assertStorable("quote identifier", name);
  // A UTF-16 unit takes three bytes at most, so short names need no counting.
  const tooLong = name.length * 3 > MAX_IDENTIFIER_BYTES &&
    new TextEncoder().encode(name).length > MAX_IDENTIFIER_BYTES;
  if (name === "" || tooLong) {
    throw new RangeError(
      `Cannot quote identifier: it must have 1 to ${MAX_IDENTIFIER_BYTES} bytes, received ${
        JSON.stringify(name.slice(0, 80))
      }`,
    );
  }
  return `"${name.replaceAll('"', '""')}"`;
}

/**
 * Quotes text for statements that take no parameters, such as DDL. The result means the same
 * whatever `standard_conforming_strings` is. Throws if the text is not storable as UTF-8.
 */
export function quoteLiteral(text: string): string {
  assertStorable("quote literal", text);
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes("\\") ? `E${quoted.replaceAll("\\", "\\\\")}` : quoted;
}
