// The types of what a write is given.
import type { SqlFragment } from "../sql/mod.ts";
import type { AnyColumn, OptionalFields, Table } from "../table/mod.ts";

/** A change that Postgres computes from the current value, so that concurrent ones all count. */
export type Arithmetic<Value> =
  | { increment: Value }
  | { decrement: Value }
  | { multiply: Value }
  | { divide: Value };

/**
 * What an update may give a column.
 * @internal
 */
export type NewValue<C extends AnyColumn> =
  | C["$value"]
  | SqlFragment
  | undefined
  | ("json" extends C["$traits"] ? never
    : "decimal" extends C["$traits"] ? Arithmetic<string | number>
    : C["$value"] extends number | null ? Arithmetic<number>
    : C["$value"] extends bigint | null ? Arithmetic<bigint | number>
    : never);

/** A new row: values or SQL. */
export type CreateData<T extends Table> =
  & {
    [Field in Exclude<keyof T["columns"], OptionalFields<T>>]:
      | T["columns"][Field]["$value"]
      | SqlFragment;
  }
  & { [Field in OptionalFields<T>]?: T["columns"][Field]["$value"] | SqlFragment | undefined };

/** Changes to a row: values, SQL or arithmetic. A field that is undefined stays as it is. */
export type UpdateData<T extends Table> = {
  [Field in keyof T["columns"]]?: NewValue<T["columns"][Field]>;
};

/**
 * The values of some of a row's fields.
 * @internal
 */
export type KeyValues<T extends Table> = {
  [Field in keyof T["columns"]]?: T["columns"][Field]["$value"];
};
