// Checks of the arguments that every builder makes. Types are gone at run time, and arguments
// often come from a request.
import type { ResolvedColumn, ResolvedTable } from "../table/resolved.ts";
import { describe, refuse, refuseName } from "./errors.ts";

export type Fields = Record<string, unknown>;

/** How deep filters and includes may nest. */
const MAX_DEPTH = 32;

export function isPlainObject(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return true;
  // An object from another realm has that realm's Object.prototype.
  return Object.getPrototypeOf(prototype) === null;
}

export function objectOf(table: ResolvedTable, name: string, value: unknown): Fields {
  if (isPlainObject(value)) return value;
  refuse(table, `"${name}" must be a plain object, received ${describe(value)}`);
}

export function arrayOf(table: ResolvedTable, name: string, value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  refuse(table, `"${name}" must be an array, received ${describe(value)}`);
}

export function booleanOf(table: ResolvedTable, name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  refuse(table, `"${name}" must be true or false, received ${describe(value)}`);
}

export function countOf(table: ResolvedTable, name: string, value: unknown): number | undefined {
  if (value === undefined || (Number.isSafeInteger(value) && value as number >= 0)) {
    return value as number | undefined;
  }
  refuse(table, `"${name}" must be a whole number from 0, received ${describe(value)}`);
}

/** Refuses an unknown option: a misspelt `where` would otherwise match every row. */
export function optionsOf(table: ResolvedTable, value: unknown, known: readonly string[]): Fields {
  const options = objectOf(table, "options", value);
  for (const name in options) {
    if (!known.includes(name)) {
      refuseName(table, "option", name, known, ` among ${known.join(", ")}`);
    }
  }
  return options;
}

export function columnOf(table: ResolvedTable, field: unknown): ResolvedColumn {
  return table.fields.get(field as string) ??
    refuseName(table, "column", field, table.fields.keys());
}

export function deeper(table: ResolvedTable, depth: number): number {
  if (depth < MAX_DEPTH) return depth + 1;
  refuse(table, `filters and includes may nest ${MAX_DEPTH} deep at most`);
}
