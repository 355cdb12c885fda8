// The types of aggregates and of `groupBy`.
import type { AnyColumn, Table } from "../table/mod.ts";
import type { ColumnFilter, Filter } from "./filter.ts";
import type { ChosenKeys, Flat, SortOrder } from "./shape.ts";

/**
 * The fields that can be summed and averaged.
 * @internal
 */
export type NumericField<T extends Table> = {
  [Field in keyof T["columns"]]: "json" extends T["columns"][Field]["$traits"] ? never
    : "decimal" extends T["columns"][Field]["$traits"] ? Field
    : T["columns"][Field]["$value"] extends number | bigint | null ? Field
    : never;
}[keyof T["columns"]];

/**
 * The mean of a column: a string of digits for decimals and bigints, and otherwise a number.
 * @internal
 */
export type Average<C extends AnyColumn> = C["$value"] extends number | null ? number : string;

/** Something for each aggregate of each column that has it. */
export interface PerAggregate<T extends Table, Value> {
  /** The number of rows. */
  _count?: Value;
  /** Sums. */
  _sum?: { [Field in NumericField<T>]?: Value };
  /** Means. */
  _avg?: { [Field in NumericField<T>]?: Value };
  /** Least values. */
  _min?: { [Field in keyof T["columns"]]?: Value };
  /** Greatest values. */
  _max?: { [Field in keyof T["columns"]]?: Value };
}

/** Conditions on groups: on the fields of `by`, and on aggregates. */
export type Having<T extends Table, By extends keyof T["columns"]> =
  & { [Field in By]?: ColumnFilter<T["columns"][Field]> }
  & {
    _count?: Filter<number>;
    _sum?: { [Field in NumericField<T>]?: ColumnFilter<T["columns"][Field]> };
    _avg?: { [Field in NumericField<T>]?: Filter<Average<T["columns"][Field]>> };
    _min?: { [Field in keyof T["columns"]]?: ColumnFilter<T["columns"][Field]> };
    _max?: { [Field in keyof T["columns"]]?: ColumnFilter<T["columns"][Field]> };
  };

/**
 * Directions for groups: by the fields of `by`, and by aggregates.
 * @internal
 */
export type GroupSort<T extends Table, By extends keyof T["columns"]> =
  & { [Field in By]?: SortOrder }
  & PerAggregate<T, SortOrder>;

/** One group: the fields of `by`, and the aggregates that `Options` asks for. */
export type Group<T extends Table, By extends keyof T["columns"], Options> = Flat<
  & { [Field in By]: T["columns"][Field]["$value"] }
  & {
    [Name in ChosenKeys<Options> & keyof PerAggregate<T, true>]: Name extends "_count" ? number : {
      [Field in ChosenKeys<Options[Name]> & keyof T["columns"]]:
        | (Name extends "_avg" ? Average<T["columns"][Field]> : T["columns"][Field]["$value"])
        | null;
    };
  }
>;
