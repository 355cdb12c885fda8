// What state looks inside of, and how each kind of container is copied and compared.

const raw = /* @__PURE__ */ new WeakSet<object>();
const strict = /* @__PURE__ */ new WeakSet<object>();

/** A plain object or an array, seen as a table of values. */
export type Fields = Record<PropertyKey, unknown>;

/** Keeps `value` out of state's hands: it is never copied, frozen or made reactive. */
export function markRaw<T extends object>(value: T): T {
  raw.add(value);
  return value;
}

/**
 * Makes every copy of `value` keep its prototype, its accessors and its non-enumerable
 * properties. It also makes a class instance reactive, unless the class has `#private` fields.
 */
export function markStrict<T extends object>(value: T): T {
  strict.add(value);
  return value;
}

export function isStrict(value: object): boolean {
  return strict.has(value);
}

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

export function isPlainObject(value: unknown): value is Fields {
  if (!isObject(value) || raw.has(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Whether state copies and tracks `value`. Anything else is held by reference. */
export function isContainer(value: unknown): value is object {
  if (!isObject(value)) return false;
  switch (Object.getPrototypeOf(value)) {
    case Object.prototype:
    case Array.prototype:
    case Map.prototype:
    case Set.prototype:
    case Date.prototype:
    case null:
      return !raw.has(value);
    default:
      return strict.has(value);
  }
}

/** A writable shallow copy. */
export function copy<T extends object>(source: T): T;
export function copy(source: object): object {
  // Spreading a frozen array is a hundred times faster than slicing it.
  if (Array.isArray(source)) return [...source];
  if (source instanceof Map) return new Map(source);
  if (source instanceof Set) return new Set(source);
  if (source instanceof Date) return new Date(source);
  const prototype = Object.getPrototypeOf(source);
  if (!strict.has(source)) {
    return prototype ? { ...source } : Object.assign(Object.create(null), source);
  }

  const result = markStrict(Object.create(prototype));
  for (const key of Reflect.ownKeys(source)) {
    const descriptor = Object.getOwnPropertyDescriptor(source, key)!;
    if ("value" in descriptor) descriptor.writable = true;
    Object.defineProperty(result, key, { ...descriptor, configurable: true });
  }
  return result;
}

/** The keys under which an object holds values, leaving accessors unread. */
function valueKeys(object: object): PropertyKey[] {
  // Other objects are copied without hidden keys, and this is four times faster than `ownKeys`.
  if (!strict.has(object)) {
    const symbols = Object.getOwnPropertySymbols(object);
    return symbols.length > 0 ? [...Object.keys(object), ...symbols] : Object.keys(object);
  }
  return Reflect.ownKeys(object).filter((key) =>
    "value" in Object.getOwnPropertyDescriptor(object, key)!
  );
}

/** What a container holds. A Map's keys count too. */
export function contents(container: object): unknown[] {
  if (Array.isArray(container)) return container;
  if (container instanceof Map) return [...container].flat();
  if (container instanceof Set) return [...container];
  if (container instanceof Date) return [container.getTime()];
  return valueKeys(container).map((key) => (container as Fields)[key]);
}

/** Passes each object in a writable container through `convert`, in place. */
export function convertContents(
  container: object,
  convert: (value: object, key?: PropertyKey) => unknown,
  convertMapKey: (key: object) => unknown = convert,
): void {
  if (Array.isArray(container)) {
    for (let i = 0; i < container.length; i++) {
      if (isObject(container[i])) container[i] = convert(container[i], i);
    }
  } else if (container instanceof Map || container instanceof Set) {
    const entries = [...container.entries()];
    container.clear();
    for (const [key, value] of entries) {
      const converted = isObject(value) ? convert(value) : value;
      if (container instanceof Set) container.add(converted);
      else container.set(isObject(key) ? convertMapKey(key) : key, converted);
    }
  } else if (!(container instanceof Date)) {
    const fields = container as Fields;
    for (const key of valueKeys(fields)) {
      const value = fields[key];
      if (isObject(value)) fields[key] = convert(value, key);
    }
  }
}

type Equality = (a: unknown, b: unknown) => boolean;

function sameItems(a: unknown[], b: unknown[], same: Equality = Object.is): boolean {
  return a.length === b.length && a.every((item, i) => same(item, b[i]));
}

/** Whether two containers of one kind hold the same things in the same order. */
export function shallowEqual(a: object, b: object, same?: Equality): boolean {
  return sameItems(contents(a), contents(b), same) &&
    (Array.isArray(a) || sameItems(valueKeys(a), valueKeys(b)));
}

/** Equality by value. A pair that is `met` again, as around a cycle, shows no new difference. */
export function deepEqual(a: unknown, b: unknown, met?: Map<object, object[]>): boolean {
  if (Object.is(a, b)) return true;
  if (!isContainer(a) || !isContainer(b)) return false;
  const partners = (met ??= new Map<object, object[]>()).get(a) ?? [];
  if (partners.includes(b)) return true;
  met.set(a, [...partners, b]);
  return Object.getPrototypeOf(a) === Object.getPrototypeOf(b) &&
    shallowEqual(a, b, (a, b) => deepEqual(a, b, met));
}

function refuseChange(): never {
  throw new TypeError("Cannot change a snapshot: write through its model");
}

/** Freezes a container, with the methods of a Map or Set that `Object.freeze` leaves working. */
export function freeze<T extends object>(container: T): T {
  if (container instanceof Map || container instanceof Set) {
    for (const method of ["set", "add", "delete", "clear"]) {
      if (method in container) Object.defineProperty(container, method, { value: refuseChange });
    }
  }
  return Object.freeze(container);
}
