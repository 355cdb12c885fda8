/**
 * Query parameters. An array repeats its name, an object nests as `a[b]=1`, a Date is its ISO text,
 * and `undefined` and `null` are left out.
 */
export type QueryParams = object;

const MAX_DEPTH = 32;

export function toSearchParams(query: QueryParams, search = ""): URLSearchParams {
  const params = new URLSearchParams(search);
  const entries = Symbol.iterator in query ? query as URLSearchParams : Object.entries(query);
  for (const [name, value] of entries) append(params, name, value, 0);
  return params;
}

function append(params: URLSearchParams, name: string, value: unknown, depth: number): void {
  if (depth > MAX_DEPTH) {
    throw new RangeError(`Cannot encode query: "${name}" must nest at most ${MAX_DEPTH} deep`);
  }
  if (value === undefined || value === null) return;
  // Unlike toJSON, this throws for an invalid Date instead of dropping the parameter.
  if (value instanceof Date) params.append(name, value.toISOString());
  else if (typeof value !== "object") params.append(name, String(value));
  else if ("toJSON" in value) append(params, name, (value as URL).toJSON(), depth + 1);
  else if (Array.isArray(value) || value instanceof Set) {
    [...value].forEach((item, index) => {
      // Without an index, the fields of neighbouring items would run together.
      const nests = typeof item === "object" && !item?.toJSON;
      append(params, nests ? `${name}[${index}]` : name, item, depth + 1);
    });
  } else {
    for (const [key, item] of value instanceof Map ? value : Object.entries(value)) {
      append(params, `${name}[${key}]`, item, depth + 1);
    }
  }
}
