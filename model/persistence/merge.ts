// How stored data meets the defaults, and the changes that were made meanwhile.
import { deepEqual, isPlainObject } from "../state/containers.ts";

const ABSENT = /* @__PURE__ */ Symbol();

function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

function own(object: object, key: string): unknown {
  return Object.hasOwn(object, key) ? Reflect.get(object, key) : ABSENT;
}

function mergeKeys(a: object, b: object, pick: (key: string) => unknown): object {
  const keys = new Set([...Object.keys(a), ...Object.keys(b)]);
  return Object.fromEntries(
    [...keys].map((key) => [key, pick(key)]).filter(([, value]) => value !== ABSENT),
  );
}

/**
 * Gives `stored` the fields that it lacks, at any depth. With `onMismatch`, a value of another
 * type than its default is reported and replaced. Null and undefined fit any type.
 */
export function withDefaults(
  defaults: unknown,
  stored: unknown,
  onMismatch: ((problem: string) => void) | undefined,
  path: string,
  ancestors: unknown[] = [],
): unknown {
  if (stored === ABSENT) return defaults;
  if (defaults === ABSENT || defaults == null || stored == null) return stored;
  if (isPlainObject(defaults) && isPlainObject(stored)) {
    if (ancestors.includes(defaults)) return stored;
    const above = [...ancestors, defaults];
    return mergeKeys(
      defaults,
      stored,
      (key) =>
        withDefaults(own(defaults, key), own(stored, key), onMismatch, `${path}.${key}`, above),
    );
  }
  if (!onMismatch || kindOf(defaults) === kindOf(stored)) return stored;
  onMismatch(`${path} must be of type ${kindOf(defaults)}, received ${kindOf(stored)}`);
  return defaults;
}

/** Combines two descendants of `base`, field by field. Where both changed one, `local` wins. */
export function mergeChanges(
  base: unknown,
  local: unknown,
  remote: unknown,
  seen: Set<unknown> = new Set(),
): unknown {
  if (deepEqual(base, remote)) return local;
  // An object that is met again, as around a cycle, counts as one value.
  if (!seen.has(local) && isPlainObject(base) && isPlainObject(local) && isPlainObject(remote)) {
    seen.add(local);
    return mergeKeys(
      local,
      remote,
      (key) => mergeChanges(own(base, key), own(local, key), own(remote, key), seen),
    );
  }
  return deepEqual(base, local) ? remote : local;
}
