import { invalidAt } from "./problem.ts";

/** A query string's values: text, repeated text, or what brackets nest. */
export interface QueryTree {
  [key: string]: string | string[] | QueryTree;
}

const MAX_FIELDS = 10_000;
const MAX_KEY_DEPTH = 20;
const NESTED_KEY = /^[^[\]]+(?:\[[^[\]]+\])*(?:\[\])?$/;

function decode(text: string, field: string): string {
  if (!text.includes("%") && !text.includes("+")) return text;
  try {
    return decodeURIComponent(text.replaceAll("+", " "));
  } catch {
    throw invalidAt([field], "Expected percent-encoded UTF-8", 400);
  }
}

/**
 * Splits `a=1&b=2`. URLSearchParams would turn bytes that are not UTF-8 into U+FFFD, and so
 * change the caller's text without saying so.
 */
export function parsePairs(text: string): [string, string][] {
  const fields = text.split("&", MAX_FIELDS + 1);
  if (fields.length > MAX_FIELDS) throw invalidAt([], `Expected at most ${MAX_FIELDS} fields`, 400);
  const pairs: [string, string][] = [];
  for (const field of fields) {
    if (field === "") continue;
    const split = field.indexOf("=");
    const rawName = split < 0 ? field : field.slice(0, split);
    const name = decode(rawName, rawName);
    pairs.push([name, split < 0 ? "" : decode(field.slice(split + 1), name)]);
  }
  return pairs;
}

function pathOf(name: string): string[] {
  if (!name.includes("[")) return [name];
  if (!NESTED_KEY.test(name)) throw invalidAt([name], "Expected a name such as a[b][c]", 400);
  const path = name.split(/[[\]]+/).slice(0, -1);
  if (path.length > MAX_KEY_DEPTH) {
    throw invalidAt([path[0]!], `Expected at most ${MAX_KEY_DEPTH} levels of nesting`);
  }
  return path;
}

/** Parses `a=1&b[c]=2&b[c]=3` into objects without a prototype, which no key can pollute. */
export function parseQuery(text: string): QueryTree {
  const root: QueryTree = Object.create(null);
  for (const [name, value] of parsePairs(text)) {
    const path = pathOf(name);
    const conflict = () => invalidAt(path, "Expected a value or nested keys, not both", 400);
    let parent = root;
    for (let i = 0; i < path.length - 1; i++) {
      const child = parent[path[i]!] ??= Object.create(null);
      if (typeof child === "string" || Array.isArray(child)) throw conflict();
      parent = child;
    }
    const key = path.at(-1)!;
    const earlier = parent[key];
    if (earlier === undefined) parent[key] = value;
    else if (typeof earlier === "string") parent[key] = [earlier, value];
    else if (Array.isArray(earlier)) earlier.push(value);
    else throw conflict();
  }
  return root;
}
