/**
 * Schemas that check unknown values and infer their types, with no generated code.
 *
 * ```ts
 * import { s } from "@weft/schema";
 *
 * const user = s.object({ name: s.string().min(1), email: s.email(), age: s.int().optional() });
 * type User = s.Infer<typeof user>;
 *
 * const result = user.safeParse({ name: "Ada", email: "ada@example.com" });
 * console.log(result.success ? result.value.name : result.error.issues);
 * ```
 *
 * @module
 */

// One list, written by hand in s.ts, serves both `import { s }` and `import * as s`.
export * from "./s.ts";
/** Every builder and type, under one name. */
export * as s from "./s.ts";
