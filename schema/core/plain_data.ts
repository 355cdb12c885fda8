export type PlainObject = Record<PropertyKey, unknown>;

/** Whether a value is an object literal, from any realm, or has no prototype. */
export function isPlainObject(value: unknown): value is PlainObject {
  if (typeof value !== "object" || !value) return false;
  const prototype = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}

/** Unlike assignment, `fromEntries` keeps a `__proto__` key as data. */
export function mapValues<T, U>(
  object: Readonly<Record<string, T>>,
  map: (value: T, key: string) => U,
): Record<string, U> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
}

/** Copies a default or a fallback, so that changing one output cannot change the next. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (isPlainObject(value)) return mapValues(value, copyOf);
  const type = value?.constructor;
  if (type === Date) return new Date(value as Date);
  return type === Map || type === Set
    ? new (type as SetConstructor)(copyOf([...value as Set<unknown>]) as unknown[])
    : value;
}
