// The types of `select`, `include` and `orderBy`, and of the rows that they give.
import type { Columns, Relation, Row, Table, Tables } from "../table/mod.ts";
import type { TargetKey, Where } from "./filter.ts";

/** A direction. NULLs come last going up and first going down, unless `nulls` says otherwise. */
export type SortOrder = "asc" | "desc" | { sort: "asc" | "desc"; nulls?: "first" | "last" };

/**
 * Directions by field, in order of precedence.
 * @internal
 */
export type Sort<T extends Table> = { [Field in keyof T["columns"]]?: SortOrder };

/** An order: one object, or a list of them. */
export type OrderBy<T extends Table> = Sort<T> | readonly Sort<T>[];

/** The columns to return. */
export type Select<T extends Table> = { [Field in keyof T["columns"]]?: boolean };

/** Options of an included to-one relation. */
export interface IncludeOne<in out S extends Tables, in out K extends keyof S> {
  /** The columns to return. All by default. */
  select?: Select<S[K]["table"]>;
  /** The relations to load in turn. */
  include?: Include<S, K>;
  /** Leaves out related rows that do not match. */
  where?: Where<S, K>;
}

/** Options of an included to-many relation. */
export interface IncludeMany<in out S extends Tables, in out K extends keyof S>
  extends IncludeOne<S, K> {
  /** The order within each parent. */
  orderBy?: OrderBy<S[K]["table"]>;
  /** The most rows for each parent. */
  limit?: number;
  /** The rows to pass over for each parent. */
  offset?: number;
}

/** The relations to load. */
export type Include<S extends Tables, K extends keyof S> = [keyof S[K]["relations"]] extends [never]
  ? Record<string, "this table has no relations">
  : {
    [Name in keyof S[K]["relations"]]?:
      | boolean
      | (S[K]["relations"][Name]["kind"] extends "many"
        ? IncludeMany<S, TargetKey<S, S[K]["relations"][Name]>>
        : IncludeOne<S, TargetKey<S, S[K]["relations"][Name]>>);
  };

/**
 * Infers `Given` from an argument but checks the argument against `Shape`. A constraint would let
 * unknown keys through.
 * @internal
 */
export type Checked<Given, Shape> = [Given] extends [never] ? Given : Shape;

/**
 * The keys of a `select` or `include` that are certain to be on.
 * @internal
 */
export type ChosenKeys<Choices> = {
  [Key in keyof Choices]-?: Choices[Key] extends true | object ? Key : never;
}[keyof Choices];

/**
 * The keys of a `select` or `include` that may be on.
 * @internal
 */
export type PossibleKeys<Choices> = {
  [Key in keyof Choices]-?: Choices[Key] extends false | undefined ? never : Key;
}[keyof Choices];

/**
 * An intersection as one object type.
 * @internal
 */
export type Flat<T> = { [Key in keyof T]: T[Key] } & unknown;

/**
 * What the choices keep of `All`. One that is only known to be a boolean is optional.
 * @internal
 */
export type Chosen<All, Choices> =
  & Pick<All, ChosenKeys<Choices> & keyof All>
  & Partial<Pick<All, Exclude<PossibleKeys<Choices>, ChosenKeys<Choices>> & keyof All>>;

/**
 * One option of an included relation, or undefined.
 * @internal
 */
export type OptionOf<Options, Name extends string> = Options extends object
  ? Name extends keyof Options ? Options[Name] : undefined
  : undefined;

/**
 * Null if a to-one relation can give no row: its key is nullable or not here, or it is filtered.
 * @internal
 */
export type Absence<Fields extends Columns, R extends Relation, Options> =
  R["fields"][number] extends keyof Fields
    ? OptionOf<Options, "where"> extends undefined
      ? null extends Fields[R["fields"][number] & keyof Fields]["$value"] ? null : never
    : null
    : null;

/**
 * The value of one included relation.
 * @internal
 */
export type Related<S extends Tables, K extends keyof S, R extends Relation, Options> =
  R["kind"] extends "many"
    ? Found<S, TargetKey<S, R>, OptionOf<Options, "select">, OptionOf<Options, "include">>[]
    :
      | Found<S, TargetKey<S, R>, OptionOf<Options, "select">, OptionOf<Options, "include">>
      | Absence<S[K]["table"]["columns"], R, Options>;

/** A row of the table `K`, given a `select` and an `include`. */
export type Found<S extends Tables, K extends keyof S, Selected, Included> = Included extends object
  ? Flat<
    & Found<S, K, Selected, undefined>
    & Chosen<
      {
        [Name in keyof Included & keyof S[K]["relations"]]: Related<
          S,
          K,
          S[K]["relations"][Name],
          Exclude<Included[Name], false | undefined>
        >;
      },
      Included
    >
  >
  : Selected extends object ? Flat<Chosen<Row<S[K]["table"]>, Selected>>
  : Row<S[K]["table"]>;
