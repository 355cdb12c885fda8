import type { Action } from "@weft/fetch";
import type { FieldsWith, OptionalFields, Relation, Table } from "../table/mod.ts";

/** The fields that callers see. */
export type VisibleFields<T extends Table> = Exclude<
  keyof T["columns"],
  FieldsWith<T["columns"], "hidden">
>;

/** The fields, other than JSON, whose values are of the type `Value`. */
export type FieldsOfType<T extends Table, Value> = Exclude<
  {
    [Field in keyof T["columns"]]: NonNullable<T["columns"][Field]["$value"]> extends Value ? Field
      : never;
  }[keyof T["columns"]],
  FieldsWith<T["columns"], "json">
>;

/** The field that identifies a row within its tenant. */
export type IdField<T extends Table> = Exclude<
  FieldsWith<T["columns"], "primary">,
  FieldsWith<T["columns"], "tenant">
>;

/** The fields that a create takes. A key that counts up by itself is not one of them. */
export type CreateFields<T extends Table> = Exclude<
  VisibleFields<T>,
  | FieldsWith<T["columns"], "readOnly" | "tenant">
  | IdField<T> & FieldsWith<T["columns"], "default"> & FieldsOfType<T, number | bigint>
>;

/** A row as callers see it. */
export type PublicRow<T extends Table> = {
  [Field in VisibleFields<T>]: T["columns"][Field]["$value"];
};

/** An intersection as one object type, which reads better in an editor. */
export type Merged<T> = { [Key in keyof T]: T[Key] };

/** The body of a create. */
export type CreateInput<T extends Table> = Merged<
  & { [Field in Exclude<CreateFields<T>, OptionalFields<T>>]: T["columns"][Field]["$value"] }
  & { [Field in Extract<CreateFields<T>, OptionalFields<T>>]?: T["columns"][Field]["$value"] }
>;

/** The body of an update. */
export type UpdateInput<T extends Table> = {
  [Field in Exclude<CreateFields<T>, IdField<T>>]?: T["columns"][Field]["$value"];
};

/** The type of a table's rows as callers see them, and what can be asked of their fields. */
export interface TableRowTypes<T extends Table> {
  /** A row. */
  row: PublicRow<T>;
  /** The fields that can be compared and sorted. */
  comparable: VisibleFields<T> & FieldsOfType<T, string | number | bigint | boolean | Date>;
  /** The fields that can be searched for an item. */
  lists: VisibleFields<T> & FieldsOfType<T, unknown[]>;
}

/** A relation that callers may include. Name its entity if the target's table has several. */
export type Includable = Relation | { readonly relation: Relation; readonly entity: string };

/** The types of the rows that a relation gives. */
export type IncludedTypes<I> = I extends { relation: infer R } ? IncludedTypes<R>
  : I extends Relation<infer Target>
    ? TableRowTypes<Target> & { many: I["kind"] extends "many" ? true : false }
  : never;

/** The types of the entity of a table. */
export interface TableEntityTypes<
  T extends Table,
  Actions extends Record<string, Action>,
  Include extends Record<string, Includable>,
> extends TableRowTypes<T> {
  /** The primary key. */
  id: [IdField<T>] extends [never] ? string | number | bigint : T["columns"][IdField<T>]["$value"];
  /** The body of a create. */
  create: CreateInput<T>;
  /** The body of an update. */
  update: UpdateInput<T>;
  /** The actions. */
  actions: Actions;
  /** The relations that can be included. */
  include: { [Name in keyof Include]: IncludedTypes<Include[Name]> };
}
