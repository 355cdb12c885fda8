// The type of a `where`.
import type { SqlFragment } from "../sql/mod.ts";
import type { AnyColumn, Relation, Tables } from "../table/mod.ts";
import type { skip } from "./skip.ts";

/** The type of {@linkcode skip}. */
export type Skip = typeof skip;

/** The operators of every column. */
export interface EqualityFilter<Value> {
  /** `=`, or `IS NULL` for null. */
  equals?: Value | SqlFragment | null | Skip;
  /** The opposite of `equals`. As in SQL, a NULL is neither equal nor unequal to a value. */
  not?: Value | SqlFragment | null | Skip;
  /** Whether the column is NULL. */
  isNull?: boolean | Skip;
  /** Whether the column is not NULL. */
  isNotNull?: boolean | Skip;
}

/** The operators of a column whose values have an order. */
export interface ValueFilter<Value> extends EqualityFilter<Value> {
  /** `>` */
  gt?: NonNullable<Value> | SqlFragment | Skip;
  /** `>=` */
  gte?: NonNullable<Value> | SqlFragment | Skip;
  /** `<` */
  lt?: NonNullable<Value> | SqlFragment | Skip;
  /** `<=` */
  lte?: NonNullable<Value> | SqlFragment | Skip;
  /** One of a list of any length. An empty list matches nothing. */
  in?: readonly Value[] | Skip;
  /** None of a list of any length. */
  notIn?: readonly Value[] | Skip;
}

/** The operators of a column of strings. */
export interface StringFilter<Value> extends ValueFilter<Value> {
  /** A pattern in which `%` and `_` are wildcards. */
  like?: string | Skip;
  /** `like`, whatever the case. */
  ilike?: string | Skip;
  /** Holds this text. It has no wildcards. */
  contains?: string | Skip;
  /** Starts with this text. It has no wildcards. */
  startsWith?: string | Skip;
  /** Ends with this text. It has no wildcards. */
  endsWith?: string | Skip;
  /** `"insensitive"` makes the other operators ignore case. */
  mode?: "default" | "insensitive" | Skip;
}

/** The operators of an array column. */
export interface ArrayFilter<Item> extends EqualityFilter<readonly Item[]> {
  /** Holds this item. */
  has?: Item | Skip;
  /** Holds all of these. */
  hasEvery?: readonly Item[] | Skip;
  /** Holds any of these. */
  hasSome?: readonly Item[] | Skip;
}

/** The operators of a jsonb column. */
export interface JsonFilter<Value> extends EqualityFilter<Value> {
  /** Holds this part, as `@>` has it. */
  contains?: unknown;
  /** Has this key at the top. */
  hasKey?: string | Skip;
}

/** A value to be equal to, or operators. */
export type Filter<Value> =
  | Value
  | SqlFragment
  | Skip
  | ([Value] extends [string | null] ? StringFilter<Value>
    : [Value] extends [readonly (infer Item)[] | null] ? ArrayFilter<Item>
    : ValueFilter<Value>);

/**
 * The filter of one column. An object for a jsonb column must be inside an operator.
 * @internal
 */
export type ColumnFilter<C extends AnyColumn> = "json" extends C["$traits"]
  ? JsonFilter<C["$value"]> | string | number | boolean | null | Skip
  : Filter<C["$value"]>;

/**
 * The keys of `tables` by their tables' database names.
 * @internal
 */
export type KeysByName<S extends Tables> = { [K in keyof S as S[K]["table"]["name"]]: K };

/**
 * The key in `tables` of a relation's target.
 * @internal
 */
export type TargetKey<S extends Tables, R extends Relation> =
  & KeysByName<S>[ReturnType<R["target"]>["name"] & keyof KeysByName<S>]
  & keyof S;

/** A condition on the rows of a to-many relation. */
export interface ManyFilter<in out S extends Tables, in out K extends keyof S> {
  /** At least one related row matches. */
  some?: Where<S, K> | Skip;
  /** All related rows match, or there are none. */
  every?: Where<S, K> | Skip;
  /** No related row matches. */
  none?: Where<S, K> | Skip;
}

/** A condition on the row of a to-one relation. */
export interface OneFilter<in out S extends Tables, in out K extends keyof S> {
  /** The related row exists and matches. Null asks that there be none. */
  is?: Where<S, K> | null | Skip;
  /** The opposite of `is`. */
  isNot?: Where<S, K> | null | Skip;
}

/** Combines conditions. */
export interface LogicalFilter<in out S extends Tables, in out K extends keyof S> {
  /** All of these. */
  AND?: Where<S, K> | readonly (Where<S, K> | Skip)[] | Skip;
  /** Any of these. An empty list matches nothing. */
  OR?: readonly (Where<S, K> | Skip)[] | Skip;
  /** None of these. */
  NOT?: Where<S, K> | readonly (Where<S, K> | Skip)[] | Skip;
}

/** Conditions on columns and relations, all of which must hold. */
export type Conditions<S extends Tables, K extends keyof S> =
  & { [Field in keyof S[K]["table"]["columns"]]?: ColumnFilter<S[K]["table"]["columns"][Field]> }
  & {
    [Name in keyof S[K]["relations"]]?:
      | Skip
      | (S[K]["relations"][Name]["kind"] extends "many"
        ? ManyFilter<S, TargetKey<S, S[K]["relations"][Name]>>
        : OneFilter<S, TargetKey<S, S[K]["relations"][Name]>>);
  }
  & LogicalFilter<S, K>;

/** Which rows of the table `K` of the tables `S`: conditions, or SQL that uses database names. */
export type Where<S extends Tables, K extends keyof S> = Conditions<S, K> | SqlFragment;
