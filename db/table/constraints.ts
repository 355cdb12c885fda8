import type { SqlFragment } from "../sql/mod.ts";
import { assertKnownOptions } from "./known_options.ts";

/**
 * A function that returns a table, such as `() => users`. Its result is checked at run time only,
 * so that tables can refer to themselves and to each other without a type annotation.
 */
export type TableRef = () => void;

/** What happens to a row when the row that it refers to is deleted or changes its key. */
export type ReferentialAction = "no action" | "restrict" | "cascade" | "set null" | "set default";

/** Options of every foreign key. */
export interface KeyOptions {
  /** The constraint's name. By default `<table>_<columns>_fkey`. */
  readonly name?: string;
  /** `"no action"` by default. */
  readonly onDelete?: ReferentialAction;
  /** `"no action"` by default. */
  readonly onUpdate?: ReferentialAction;
}

export const KEY_OPTIONS = ["name", "onDelete", "onUpdate"] as const;

/** Options of a column's foreign key. */
export interface ReferenceOptions extends KeyOptions {
  /** The field referred to. By default the primary key. */
  readonly column?: string;
}

/** Options of a foreign key of any number of columns. */
export interface ForeignKeyOptions extends KeyOptions {
  /** The fields referred to. By default the primary key. */
  readonly references?: readonly string[];
}

/** A foreign key in a table's options. */
export interface ForeignKeyDefinition<Field extends string = string> extends ForeignKeyOptions {
  /** The fields that refer. */
  readonly fields: readonly Field[];
  /** The table referred to. */
  readonly table: TableRef;
}

/** An index's access method. */
export type IndexMethod = "btree" | "hash" | "gin" | "gist" | "spgist" | "brin";

/** Options of an index. */
export interface IndexOptions {
  /** By default `<table>_<columns>_idx`. */
  readonly name?: string;
  /** Whether two rows may not have the same values. */
  readonly unique?: boolean;
  /** Makes the index partial. The condition uses database names. */
  readonly where?: SqlFragment;
  /** `"btree"` by default. */
  readonly using?: IndexMethod;
}

/** An index in a table's options. */
export interface IndexDefinition<Field extends string = string> extends IndexOptions {
  /** The indexed fields, in order. */
  readonly fields: readonly Field[];
}

/** A unique constraint in a table's options. */
export interface UniqueDefinition<Field extends string = string> {
  /** The fields whose values no two rows may share. */
  readonly fields: readonly Field[];
  /** By default `<table>_<columns>_key`. */
  readonly name?: string;
}

/** A check constraint in a table's options. */
export interface CheckDefinition {
  /** The constraint's name. */
  readonly name: string;
  /** What every row must satisfy. It uses database names. */
  readonly condition: SqlFragment;
}

/** One field or several, as a list. */
export function listOf<Field extends string>(fields: Field | readonly Field[]): readonly Field[] {
  return typeof fields === "string" ? [fields] : fields;
}

/** An index on one field or several. */
export function index<const Field extends string>(
  fields: Field | readonly Field[],
  options: IndexOptions = {},
): IndexDefinition<Field> {
  assertKnownOptions("define index", options, ["name", "unique", "where", "using"]);
  return { ...options, fields: listOf(fields) };
}

/** A unique constraint on one field or several. */
export function unique<const Field extends string>(
  fields: Field | readonly Field[],
  options: { readonly name?: string } = {},
): UniqueDefinition<Field> {
  assertKnownOptions("define unique constraint", options, ["name"]);
  return { ...options, fields: listOf(fields) };
}

/** A check constraint. The condition uses database names. */
export function check(name: string, condition: SqlFragment): CheckDefinition {
  return { name, condition };
}

/** A foreign key of one field or several. */
export function foreignKey<const Field extends string>(
  fields: Field | readonly Field[],
  table: TableRef,
  options: ForeignKeyOptions = {},
): ForeignKeyDefinition<Field> {
  assertKnownOptions("define foreign key", options, [...KEY_OPTIONS, "references"]);
  return { ...options, fields: listOf(fields), table };
}
