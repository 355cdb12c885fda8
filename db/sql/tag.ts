import { SqlFragment } from "./fragment.ts";
import { quoteIdentifier } from "./quote.ts";

/** The type of {@linkcode sql}. */
export interface SqlTag {
  /** Builds a fragment. Each `${value}` is bound as a parameter, unless it is itself a fragment. */
  (strings: TemplateStringsArray, ...values: unknown[]): SqlFragment;
  /** A quoted name. Several parts make a qualified one, such as `"app"."tasks"`. */
  identifier(...parts: [string, ...string[]]): SqlFragment;
  /** Values or fragments with a separator between them, `, ` by default. No items give no SQL. */
  join(items: Iterable<unknown>, separator?: SqlFragment | string): SqlFragment;
  /** Text that goes into the statement as it is. Never pass it a user's input. */
  raw(text: string): SqlFragment;
}

function tag(strings: TemplateStringsArray, ...values: unknown[]): SqlFragment {
  if (!Array.isArray(strings?.raw)) {
    throw new TypeError(
      "Cannot build SQL: sql must be used as a template tag, as in sql`select 1`, received a call",
    );
  }
  for (let index = 0; index < strings.length; index++) {
    if (strings[index] !== undefined) continue;
    throw new SyntaxError(
      `Cannot build SQL: a backslash in a template must be doubled, received ${strings.raw[index]}`,
    );
  }
  return new SqlFragment(strings, values);
}

function raw(text: string): SqlFragment {
  if (typeof text !== "string") {
    throw new TypeError(`Cannot build SQL: raw text must be a string, received ${typeof text}`);
  }
  return new SqlFragment([text], []);
}

function identifier(...parts: string[]): SqlFragment {
  if (parts.length === 0) {
    throw new TypeError("Cannot quote identifier: it must have a name, received none");
  }
  return raw(parts.map(quoteIdentifier).join("."));
}

function join(items: Iterable<unknown>, separator: SqlFragment | string = ", "): SqlFragment {
  if (typeof items === "string") {
    throw new TypeError("Cannot join SQL: the items must be a list, received a string");
  }
  const between = separator instanceof SqlFragment ? separator : raw(separator);
  const values: unknown[] = [];
  for (const item of items) {
    if (values.length > 0) values.push(between);
    values.push(item);
  }
  return new SqlFragment(new Array(values.length + 1).fill(""), values);
}

/** Builds SQL in which values are always parameters and never text. */
export const sql: SqlTag = /* @__PURE__ */ Object.assign(tag, { identifier, join, raw });
