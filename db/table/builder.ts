import { type ColumnBuilders, columnBuilders } from "./column_types.ts";
import {
  check,
  type CheckDefinition,
  foreignKey,
  type ForeignKeyDefinition,
  type ForeignKeyOptions,
  index,
  type IndexDefinition,
  type IndexOptions,
  type TableRef,
  unique,
  type UniqueDefinition,
} from "./constraints.ts";
import { type Entry, entry, ref, type RelationBuilders, type Relations } from "./relation.ts";
import { type Columns, type Table, table, type TableOptions } from "./table.ts";
import type { SqlFragment } from "../sql/mod.ts";

/** The type of {@linkcode d}. */
export interface SchemaBuilder extends ColumnBuilders {
  /** Defines a table. Throws if the options name a field that it lacks. */
  table<Name extends string, Fields extends Columns>(
    name: Name,
    columns: Fields,
    options?: TableOptions<NoInfer<keyof Fields & string>>,
  ): Table<Name, Fields>;
  /** An index on one field or several. */
  index<const Field extends string>(
    fields: Field | readonly Field[],
    options?: IndexOptions,
  ): IndexDefinition<Field>;
  /** A unique constraint on one field or several. */
  unique<const Field extends string>(
    fields: Field | readonly Field[],
    options?: { readonly name?: string },
  ): UniqueDefinition<Field>;
  /** A check constraint. The condition uses database names. */
  check(name: string, condition: SqlFragment): CheckDefinition;
  /** A foreign key of one field or several. */
  foreignKey<const Field extends string>(
    fields: Field | readonly Field[],
    table: TableRef,
    options?: ForeignKeyOptions,
  ): ForeignKeyDefinition<Field>;
  /** Pairs a table with its relations, for `createDb`. */
  entry<T extends Table, R extends Relations = Record<never, never>>(
    table: T,
    relations?: R,
  ): Entry<T, NoInfer<R>>;
  /** The relation builders. */
  readonly ref: RelationBuilders;
}

/** Defines tables, columns, indexes and relations. */
export const d: SchemaBuilder = {
  ...columnBuilders,
  table,
  index,
  unique,
  check,
  foreignKey,
  entry,
  ref,
};
