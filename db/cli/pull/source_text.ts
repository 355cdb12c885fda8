// Writes database names and SQL as TypeScript, where they must stay text.
import { applyCasing, type Casing } from "../../table/names.ts";

const RESERVED = `arguments await break case catch class const continue debugger default delete do
  else enum eval export extends false finally for function if implements import in instanceof
  interface let new null package private protected public return static super switch this throw true
  try typeof undefined var void while with yield`.split(/\s+/);

/** Hands out names that differ from each other and from those that it starts with. */
export class Names {
  readonly #taken: Set<string>;

  constructor(taken: Iterable<string>) {
    this.#taken = new Set(taken);
  }

  /** For the variables of the module, which are also the tables' keys on the client. */
  static forVariables(clientMembers: readonly string[]): Names {
    return new Names([...RESERVED, ...clientMembers, "d", "sql", "tables", "casing"]);
  }

  /** For the fields and relations of one table. */
  static forFields(): Names {
    return new Names(["AND", "OR", "NOT"]);
  }

  /** The first of the candidates that is free, or else the last with a number. */
  take(...candidates: string[]): string {
    let name = candidates.find((candidate) => !this.#taken.has(candidate));
    for (let count = 2; name === undefined || this.#taken.has(name); count++) {
      name = `${candidates.at(-1)}${count}`;
    }
    this.#taken.add(name);
    return name;
  }
}

/** `order_lines` and `Order Lines` both become `orderLines`. */
export function camelCase(name: string): string {
  const words = applyCasing(name, "snake_case").split(/[^\p{ID_Continue}]|_/u).filter(Boolean);
  const joined = words
    .map((word, position) => position === 0 ? word : word.replace(/^./u, (c) => c.toUpperCase()))
    .join("");
  return /^\p{ID_Start}/u.test(joined) ? joined : `_${joined}`;
}

/** The field for a column. One that the casing would lead back to needs no `.named()`. */
export function fieldFor(column: string, casing: Casing): string {
  const isUsable = /^\p{ID_Start}\p{ID_Continue}*$/u.test(column);
  return casing === "camelCase" && isUsable ? column : camelCase(column);
}

export const text = (value: unknown): string => JSON.stringify(value);

export function textList(values: readonly string[]): string {
  return `[${values.map(text).join(", ")}]`;
}

export function oneOrList(values: readonly string[]): string {
  return values.length === 1 ? text(values[0]) : textList(values);
}

export function sqlTemplate(sql: string): string {
  return `sql\`${sql.replace(/\\|`|\$\{/g, "\\$&").replaceAll("\r", "\\r")}\``;
}

/** An object literal of the members that have a value, or nothing if none has. */
export function optionsText(
  members: Record<string, string | false | undefined>,
): string | undefined {
  const given = Object.entries(members).filter(([, value]) => value);
  if (given.length === 0) return undefined;
  return `{ ${given.map(([key, value]) => `${key}: ${value}`).join(", ")} }`;
}

export function call(callee: string, ...args: (string | undefined)[]): string {
  return `${callee}(${args.filter((argument) => argument !== undefined).join(", ")})`;
}

/** Lines between brackets, each ending in a comma. */
export function block(open: string, lines: readonly string[], close: string, indent = ""): string {
  return [open, ...lines.map((line) => `${indent}  ${line},`), indent + close].join("\n");
}
