import { type KeyOptions, listOf } from "./constraints.ts";
import { isTable, type Table } from "./table.ts";

/** Options of a relation, and of the foreign key that it implies. */
export interface RelationOptions extends KeyOptions {
  /** The fields that the key refers to. By default the primary key. */
  readonly references?: string | readonly string[];
  /** False leaves the foreign key out of migrations. */
  readonly constraint?: boolean;
}

/** A relation's definition, as plain data. */
export interface Relation<out Target extends Table = Table> {
  /** Whether it gives one row or a list. */
  readonly kind: "one" | "many";
  /** The related table. */
  readonly target: () => Target;
  /** The fields of the foreign key. With `join`, those that refer to the relation's owner. */
  readonly fields: readonly string[];
  /** The options as given. */
  readonly options: RelationOptions;
  /** The join table, and its fields that refer to the target. */
  readonly join?: { readonly table: () => Table; readonly fields: readonly string[] };
}

/** A relation to one row. `Key` names the fields of its foreign key. */
export interface OneRelation<out Target extends Table, out Key extends string = string>
  extends Relation<Target> {
  /** One row. */
  readonly kind: "one";
  /** The fields of the foreign key. */
  readonly fields: readonly Key[];
}

/** A relation to a list of rows. */
export interface ManyRelation<out Target extends Table> extends Relation<Target> {
  /** A list. */
  readonly kind: "many";
}

/** One field of a table, or several. */
export type KeyOf<T extends Table> =
  | (keyof T["columns"] & string)
  | readonly (keyof T["columns"] & string)[];

/** A many-to-many relation that still needs its join table. */
export interface ThroughBuilder<Target extends Table> {
  /** Names the join table, its key to the relation's owner, and its key to the target. */
  through<Join extends Table>(
    join: () => Join,
    ownKey: KeyOf<Join>,
    targetKey: KeyOf<Join>,
    options?: Omit<RelationOptions, "name" | "references">,
  ): ManyRelation<Target>;
}

/** The relation builders, `d.ref`. Each relation implies a foreign key. */
export interface RelationBuilders {
  /** One row. The key is this table's if it has such a field, and otherwise the target's. */
  one<Target extends Table, const Key extends string>(
    target: () => Target,
    key: Key | readonly Key[],
    options?: RelationOptions,
  ): OneRelation<Target, Key>;
  /** The target's rows whose key refers to this row. */
  many<Target extends Table>(
    target: () => Target,
    key: KeyOf<Target>,
    options?: RelationOptions,
  ): ManyRelation<Target>;
  /** The target's rows that a join table pairs with this row. */
  many<Target extends Table>(target: () => Target): ThroughBuilder<Target>;
}

/** A table's relations by name. */
export type Relations = Record<string, Relation>;

/** A table and its relations. */
export interface Entry<
  out T extends Table = Table,
  out R extends Relations = Record<never, never>,
> {
  /** The table. */
  readonly table: T;
  /** Its relations by name. */
  readonly relations: R;
}

/** An app's tables, by the name that each has on the client. */
export type Tables = Record<string, Entry<Table, Relations>>;

/** Pairs a table with its relations. */
export function entry<T extends Table, R extends Relations = Record<never, never>>(
  table: T,
  relations?: R,
): Entry<T, NoInfer<R>> {
  if (!isTable(table)) {
    throw new TypeError(`Cannot define entry: it needs a table, received ${typeof table}`);
  }
  return { table, relations: relations ?? {} as R };
}

function one<Target extends Table, Key extends string>(
  target: () => Target,
  key: Key | readonly Key[],
  options: RelationOptions = {},
): OneRelation<Target, Key> {
  return { kind: "one", target, fields: listOf(key), options };
}

function many(
  target: () => Table,
  key?: KeyOf<Table>,
  options: RelationOptions = {},
): ManyRelation<Table> | ThroughBuilder<Table> {
  if (key !== undefined) return { kind: "many", target, fields: listOf(key), options };
  return {
    through: (table, ownKey, targetKey, options = {}) => ({
      kind: "many",
      target,
      fields: listOf(ownKey),
      options,
      join: { table, fields: listOf(targetKey) },
    }),
  };
}

export const ref = { one, many } as RelationBuilders;
