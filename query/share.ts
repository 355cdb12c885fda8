type Fields = Record<string, unknown>;

/** A value that is nested deeper than this, or is met again, is taken as it is. */
const MAX_DEPTH = 100;

export function isPlain(value: unknown): value is Fields {
  return !!value && Object.getPrototypeOf(value) === Object.prototype;
}

const idOf = (row: unknown) => (row as Fields | undefined)?.id;

/**
 * Returns a value equal to `next` that reuses each part of `previous` that has not changed. Arrays,
 * plain objects and Dates are compared; rows with an `id` are matched by it, wherever they moved.
 */
export function share<T>(previous: unknown, next: T, seen = new Set<unknown>(), depth = 0): T {
  if (previous === next || depth > MAX_DEPTH || seen.has(next)) return next;
  if (previous instanceof Date && next instanceof Date) {
    return +previous === +next ? previous as T : next;
  }
  const isArray = Array.isArray(previous) && Array.isArray(next);
  if (!isArray && !(isPlain(previous) && isPlain(next))) return next;

  const before = previous as Fields;
  const beforeKeys = Object.keys(before);
  const keys = Object.keys(next as Fields);
  let rows: Map<unknown, unknown> | undefined;
  let isSame = keys.length === beforeKeys.length;
  let copy: Fields | undefined;
  seen.add(next);
  keys.forEach((key, index) => {
    const value = (next as Fields)[key];
    let match = before[key];
    if (isArray && idOf(value) !== idOf(match)) {
      rows ??= new Map(previous.map((row) => [idOf(row), row]));
      match = rows.get(idOf(value));
    }
    const shared = share(match, value, seen, depth + 1);
    isSame &&= key === beforeKeys[index] && Object.is(shared, before[key]);
    // The copy has `key` as its own property already, so assigning `__proto__` is harmless.
    if (shared !== value) (copy ??= (isArray ? next.slice() : { ...next }) as Fields)[key] = shared;
  });

  return (isSame ? previous : copy ?? next) as T;
}
