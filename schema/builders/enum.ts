import { type Finding, report } from "../core/context.ts";
import { type Message, quote, typeName } from "../core/issue.ts";
import type { Kind } from "../core/kind.ts";
import { Schema } from "../core/schema.ts";
import { anyOf, type Converter, type JSONSchema, native } from "../json/json_schema.ts";

/** What `s.literal` can match. */
export type Literal = string | number | bigint | boolean | null | undefined;

/** A kind that accepts a fixed list of values. */
interface ListKind extends Kind {
  values: readonly Literal[];
  /** An enum's members, by name. */
  members?: Readonly<Record<string, Literal>>;
}

export function expectedOneOf(values: readonly unknown[]): string {
  if (!values.length) return "Expected no value";
  return `Expected ${values.length === 1 ? "" : "one of "}${values.map(quote).join(", ")}`;
}

function listKind(list: readonly Literal[], message?: Message): ListKind {
  for (const value of list) {
    if (Object(value) !== value) continue;
    throw new TypeError(
      `Cannot build schema: each value must be a primitive, received ${typeName(value)}`,
    );
  }
  const values = Object.freeze([...new Set(list)]);
  return {
    parser() {
      const allowed = new Set(values);
      let text: string;
      return (value, context) => {
        if (value === values[0] && values.length || allowed.has(value)) return value;
        text ??= expectedOneOf(values);
        const issue: Finding = { code: "invalid_value", values, message: text };
        return report(context, value, issue, message, true);
      };
    },
    json: (converter) => describeValues(values, converter),
    values,
    optional: () => values.includes(undefined),
  };
}

/** One node for each type among the values, since readers of a shape go by `type`. */
function describeValues(values: readonly Literal[], converter: Converter): JSONSchema {
  const types = new Set(values.map(typeName));
  return anyOf([...types].map((type) => {
    const list = values.filter((value) => typeName(value) === type);
    const keyword = list.length === 1 ? { const: list[0] } : { enum: list };
    if (type === "bigint") return native(converter, type, { type: "string", ...keyword });
    if (type === "null") return { type };
    return ["string", "number", "boolean"].includes(type) ? { type, ...keyword } : { not: {} };
  }));
}

/** One exact value, or one of a few. */
export class LiteralSchema<out T extends Literal> extends Schema<T, T> {
  /** The value, or the first of them. */
  get value(): T {
    return this.values[0]!;
  }

  /** The values. */
  get values(): readonly T[] {
    return this._kind.values as T[];
  }
}

/** One of a list of strings or numbers. `Members` is the type of its `enum` object. */
export class EnumSchema<out T extends string | number, out Members = { [K in T]: K }>
  extends Schema<T, T> {
  /** The values, in order. */
  get values(): readonly T[] {
    return this._kind.values as T[];
  }

  /** Another name for `values`. */
  get options(): readonly T[] {
    return this.values;
  }

  /** The values by name, as in `role.enum.admin`. */
  get enum(): Members {
    const kind = this._kind as ListKind;
    kind.members ??= Object.freeze(Object.fromEntries(this.values.map((value) => [value, value])));
    return kind.members as Members;
  }

  /** An enum of just these values. */
  extract<const U extends T>(values: readonly U[], message?: Message): EnumSchema<U> {
    return new EnumSchema(listKind(this.#known(values), message), this._checks);
  }

  /** An enum of the other values. */
  exclude<const U extends T>(values: readonly U[], message?: Message): EnumSchema<Exclude<T, U>> {
    const excluded = this.#known(values);
    const others = this.values.filter((value) => !excluded.includes(value));
    return new EnumSchema(listKind(others, message), this._checks);
  }

  #known(values: readonly T[]): readonly T[] {
    const stranger = values.find((value) => !this.values.includes(value));
    if (stranger === undefined) return values;
    throw new RangeError(
      `Cannot narrow enum: each value must be in it, received ${quote(stranger)}`,
    );
  }
}

/** Exactly this value, or any in this list. */
export function literal<const T extends Literal>(
  value: T | readonly T[],
  message?: Message,
): LiteralSchema<T> {
  return new LiteralSchema(listKind(Array.isArray(value) ? value : [value as T], message));
}

/** One of these values. */
export function enumSchema<const T extends string | number>(
  values: readonly T[],
  message?: Message,
): EnumSchema<T>;
/** One of the values of a TypeScript enum, or of an object like one. */
export function enumSchema<const Members extends Record<string, string | number>>(
  members: Members,
  message?: Message,
): EnumSchema<Members[keyof Members], Members>;
export function enumSchema(
  source: readonly (string | number)[] | Record<string, string | number>,
  message?: Message,
): Schema {
  if (Array.isArray(source)) return new EnumSchema(listKind(source, message));
  if (typeName(source) !== "object") {
    throw new TypeError(
      `Cannot build enum: the values must be an array or an object, received ${typeName(source)}`,
    );
  }
  // A numeric TypeScript enum also maps each number back to its name.
  const named = source as Record<string, string | number>;
  const members = Object.entries(named).filter(([key, value]) =>
    typeof value === "number" || typeof named[value] !== "number" || `${named[value]}` !== key
  );
  const kind = listKind(members.map(([, value]) => value), message);
  kind.members = Object.freeze(Object.fromEntries(members));
  return new EnumSchema(kind);
}

/** The values of an enum column of `@weft/db`. Throws a TypeError for any other column. */
export function fromDbEnum<Value>(
  column: {
    readonly meta: { readonly enumValues?: readonly string[] | undefined };
    readonly $value?: Value;
  },
  message?: Message,
): EnumSchema<unknown extends Value ? string : Value & string> {
  const values = column?.meta?.enumValues;
  if (values) return new EnumSchema(listKind(values, message));
  throw new TypeError(
    "Cannot build enum: the column must be an enum column, received one with no values",
  );
}
