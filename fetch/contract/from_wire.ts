// Restores what JSON or a query string cannot say, from the JSON Schema of the value. Text that does
// not follow its type's grammar is left as it is, for the validator to refuse.
import { alternatives, type Shape, shapeOf } from "./form_data.ts";
import type { StandardSchema } from "./standard_schema.ts";

/** `text` is a query string or a path, where numbers and booleans are strings too. */
export type Encoding = "json" | "text";

export type Revive = (value: unknown) => unknown;

const INSTANT =
  /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/;
const INTEGER = /^-?\d{1,1000}$/;
const NUMBER = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A list in a query string is one value, a repeated name, or `[0]`, `[1]` and so on. */
export function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  const isIndexed = isRecord(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
  return isIndexed ? Object.values(value) : [value];
}

function toDate(text: string): Date | string {
  const [, year, month, day] = INSTANT.exec(text) ?? [];
  if (!year) return text;
  // The Date constructor takes 30 February for a day in March.
  if (+day! > 28 && new Date(`${year}-${month}-${day}`).getUTCDate() !== +day!) return text;
  const date = new Date(text);
  return Number.isNaN(date.getTime()) ? text : date;
}

function toNumber(text: string): number | string {
  const isRounded = INTEGER.test(text) && !Number.isSafeInteger(Number(text));
  return NUMBER.test(text) && !isRounded ? Number(text) : text;
}

function toBytes(text: string): Uint8Array | string {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return text;
  }
}

const kindOf = (shape: Shape) => (shape["x-native"] ?? shape.type) as string | undefined;
const isList = (shape: Shape) => ["array", "set", "map"].includes(kindOf(shape)!);
const literalsOf = (shape: Shape) => "const" in shape ? [shape.const] : shape.enum;

class Reviver {
  #root: Shape;
  #isText: boolean;
  #alternatives = new Map<Shape, Shape[]>();

  constructor(root: Shape, encoding: Encoding) {
    this.#root = root;
    this.#isText = encoding === "text";
  }

  revive(given: Shape | boolean | undefined, value: unknown): unknown {
    if (typeof given !== "object" || value === null || value === undefined) return value;
    const shapes = this.#expand(given);
    const shape = shapes.length === 1 ? shapes[0] : shapes.find((each) => this.#fits(each, value));
    if (!shape) return value;
    if (isList(shape)) return this.#reviveList(shape, value);
    if (!isRecord(value)) return this.#reviveScalar(shape, value);
    return shape.properties || shape.additionalProperties
      ? this.#reviveObject(shape, value)
      : value;
  }

  /** What a value may be. It is nothing if JSON already says all, which spares the walk. */
  #expand(shape: Shape): Shape[] {
    let shapes = this.#alternatives.get(shape);
    if (shapes) return shapes;
    const isPlain = !this.#isText && !/"(?:x-native|\$ref)"/.test(JSON.stringify(shape));
    shapes = isPlain ? [] : alternatives(shape, this.#root);
    this.#alternatives.set(shape, shapes);
    return shapes;
  }

  #reviveScalar(shape: Shape, value: unknown): unknown {
    const kind = kindOf(shape);
    if (kind === "bigint" && Number.isSafeInteger(value)) return BigInt(value as number);
    if (typeof value !== "string") return value;
    if (kind === "date") return toDate(value);
    if (kind === "bigint") return INTEGER.test(value) ? BigInt(value) : value;
    if (kind === "bytes") return toBytes(value);
    if (!this.#isText) return value;
    if (kind === "number" || kind === "integer") return toNumber(value);
    const literals = literalsOf(shape) ?? (kind === "boolean" ? [true, false] : []);
    return literals.find((literal) => String(literal) === value) ?? value;
  }

  #reviveList(shape: Shape, value: unknown): unknown {
    const given = this.#isText ? listOf(value) : value;
    if (!Array.isArray(given)) return value;
    const items = given.map((item, i) => this.revive(shape.prefixItems?.[i] ?? shape.items, item));
    if (kindOf(shape) === "set") return new Set(items);
    const isMap = kindOf(shape) === "map" && items.every(Array.isArray);
    return isMap ? new Map(items as [unknown, unknown][]) : items;
  }

  #reviveObject(shape: Shape, value: Record<string, unknown>): unknown {
    const { properties = {}, additionalProperties, required = [] } = shape;
    const copy = { ...value };
    for (const key of Object.keys(copy)) {
      const field = Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
      copy[key] = this.revive(field, copy[key]);
    }
    // A query string has no way to spell an empty list or null but to leave the name out.
    for (const key of this.#isText ? required : []) {
      if (Object.hasOwn(copy, key) || !Object.hasOwn(properties, key)) continue;
      const shapes = this.#expand(properties[key]!);
      if (shapes.some(({ type }) => type === "null")) copy[key] = null;
      else if (shapes.some(isList)) copy[key] = this.revive(properties[key], []);
    }
    return copy;
  }

  /** Whether `value` looks like this member of a union. Below the top, only tags are compared. */
  #fits(shape: Shape, value: unknown): boolean {
    const kind = kindOf(shape);
    const scalar = this.#reviveScalar(shape, value);
    const literals = literalsOf(shape);
    if (literals) return literals.includes(scalar);
    if (isList(shape)) return this.#isText || Array.isArray(value);
    if (shape["x-native"]) return scalar !== value;
    if (kind === "integer") return Number.isInteger(scalar);
    if (kind !== "object") return kind === undefined || kind === typeof scalar;
    return isRecord(value) && (shape.required ?? []).every((key) => {
      const field = shape.properties?.[key] ?? {};
      if (literalsOf(field)) return this.#fits(field, value[key]);
      return this.#isText || Object.hasOwn(value, key);
    });
  }
}

/** Makes the function that restores a value of `schema`. The schema is read on first use. */
export function fromWire(
  schema: StandardSchema | undefined,
  side: "input" | "output",
  encoding: Encoding = "json",
): Revive {
  let root: Shape | undefined;
  let reviver: Reviver | undefined;
  return (value) => {
    root ??= shapeOf(schema, side);
    return (reviver ??= new Reviver(root, encoding)).revive(root, value);
  };
}
