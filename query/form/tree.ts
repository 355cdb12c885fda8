// Reads and changes nested values by dotted name, without mutating them.
import { INDEX } from "./form_data.ts";

export type Tree = Record<string, unknown>;
export type Entry = readonly [name: string, value: unknown];

/** Dates, files and other instances are leaves. */
function isBranch(value: unknown): value is Tree {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return Array.isArray(value) || prototype === null || prototype === Object.prototype;
}

function childOf(parent: unknown, key: string): unknown {
  return isBranch(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined;
}

/** Whether `name` is `ancestor` itself or a part of it. */
export function isWithin(name: string, ancestor: string): boolean {
  return name === ancestor || name.startsWith(`${ancestor}.`);
}

export function valueAt(tree: unknown, name: string): unknown {
  return name.split(".").reduce(childOf, tree);
}

export function withValue(tree: Tree, name: string, value: unknown): Tree {
  const put = (parent: unknown, [key, ...rest]: string[]): unknown => {
    if (key === undefined) return value;
    const child = put(childOf(parent, key), rest);
    // A longer number is an id used as a key, and would make a vast sparse array.
    if (key.length <= 4 && INDEX.test(key) && (Array.isArray(parent) || !isBranch(parent))) {
      return Object.assign(Array.isArray(parent) ? parent.slice() : [], { [key]: child });
    }
    return { ...isBranch(parent) && parent, [key]: child };
  };
  return put(tree, name.split(".")) as Tree;
}

/** A tree as the entries of a form. A branch that `opens` declines stays one value. */
export function flatten(tree: Tree, opens: (name: string) => boolean, prefix = ""): Entry[] {
  return Object.entries(tree).flatMap(([key, value]): Entry[] => {
    const name = prefix + key;
    if (!isBranch(value) || !opens(name)) return value === undefined ? [] : [[name, value]];
    const parts = flatten(value, opens, `${name}.`);
    return parts.length === 0 && Array.isArray(value) ? [[name, []]] : parts;
  });
}

/** A removed row leaves `undefined` in its place, so that the others keep their names. */
function rowCount(branch: Tree): number | undefined {
  return Array.isArray(branch) ? branch.filter((row) => row !== undefined).length : undefined;
}

function compare(a: unknown, b: unknown, leaves?: (a: unknown, b: unknown) => boolean): boolean {
  if (Object.is(a, b)) return true;
  if (a instanceof Date && b instanceof Date) return Object.is(a.getTime(), b.getTime());
  if (a instanceof Set && b instanceof Set || a instanceof Map && b instanceof Map) {
    return compare([...a], [...b], leaves);
  }
  if (!isBranch(a) || !isBranch(b)) return leaves?.(a, b) ?? false;
  if (rowCount(a) !== rowCount(b)) return false;
  return Object.keys({ ...a, ...b }).every((key) =>
    compare(childOf(a, key), childOf(b, key), leaves)
  );
}

export function isEqual(a: unknown, b: unknown): boolean {
  return compare(a, b);
}

/** Whether a control shows nothing for this value. */
export function isBlank(value: unknown): boolean {
  if (isBranch(value)) return Object.values(value).every(isBlank);
  return value === undefined || value === null || value === "" || value === false;
}

/** Whether a user would see no difference: null looks like "", and 5 like "5". */
export function looksEqual(a: unknown, b: unknown): boolean {
  return compare(a, b, (a, b) => {
    if (isBlank(a) || isBlank(b)) return isBlank(a) && isBlank(b);
    return typeof a !== "object" && typeof b !== "object" && String(a) === String(b);
  });
}
