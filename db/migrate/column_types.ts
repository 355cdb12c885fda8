// One spelling for each type, so that a declared type compares with the catalog's as text.

const ALIASES = new Map([
  ["bool", "boolean"],
  ["bit varying", "varbit"],
  ["character", "char"],
  ["character varying", "varchar"],
  ["decimal", "numeric"],
  ["float", "double precision"],
  ["float4", "real"],
  ["float8", "double precision"],
  ["int", "integer"],
  ["int2", "smallint"],
  ["int4", "integer"],
  ["int8", "bigint"],
  ["time with time zone", "timetz"],
  ["time without time zone", "time"],
  ["timestamp with time zone", "timestamptz"],
  ["timestamp without time zone", "timestamp"],
]);

/** The serial pseudo-types, by the type that they store. */
export const SERIAL_TYPES: ReadonlyMap<string, string> = new Map([
  ["smallint", "smallserial"],
  ["integer", "serial"],
  ["bigint", "bigserial"],
]);

export function canonicalType(type: string): string {
  if (type.includes('"')) return type;
  const parts = /^([^([]+)(\([^)]*\))?([^[]*)(\[.*)?$/.exec(type.trim());
  if (!parts) return type;
  const [, head, written = "", tail, array] = parts;
  const words = `${head} ${tail}`.trim().toLowerCase().replace(/\s+/g, " ");
  const name = ALIASES.get(words) ?? words;
  let modifiers = written.replace(/\s/g, "");
  if (words === "float" && modifiers) {
    // Its precision, in bits, only chooses between the two types.
    return `${Number(modifiers.slice(1, -1)) <= 24 ? "real" : name}${array ? "[]" : ""}`;
  }
  if (name === "numeric") modifiers = modifiers.replace(/^\((\d+)\)$/, "($1,0)");
  if (name.startsWith("time") && modifiers === "(6)") modifiers = "";
  if (name === "char") modifiers ||= "(1)";
  return `${name}${modifiers}${array ? "[]" : ""}`;
}
