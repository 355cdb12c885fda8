import { assert, assertEquals } from "@std/assert";
import type { Schema, ValidationIssue } from "@weft/schema";

/** Asserts that each value passes and comes out equal. */
export function accepts(schema: Schema, ...values: unknown[]): void {
  for (const value of values) assertEquals(schema.parse(value), value);
}

export function refuses(schema: Schema, ...values: unknown[]): void {
  values.forEach((value, index) => {
    const { error } = schema.safeParse(value);
    assert(error, `Value ${index} was accepted: ${typeof value === "string" ? value : ""}`);
    assertEquals(error.cause, undefined);
  });
}

export function issuesOf(schema: Schema, value: unknown): ValidationIssue[] {
  return schema.safeParse(value).error?.issues ?? [];
}

/** Each issue as `path: code`. */
export function outline(issues: ValidationIssue[] = []): string[] {
  return issues.map(({ path, code }) => `${path.join(".")}: ${code}`);
}

export function faults(schema: Schema, value: unknown): string[] {
  return outline(issuesOf(schema, value));
}

export function messages(schema: Schema, value: unknown): string[] {
  return issuesOf(schema, value).map((issue) => issue.message);
}

export function deepFreeze<T>(value: T): T {
  if (typeof value === "object" && value) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}
