// The options of a table client's methods.
import type { CreateData, KeyValues, UpdateData } from "../query/data.ts";
import type { Where } from "../query/filter.ts";
import type { GroupSort, Having, PerAggregate } from "../query/groups.ts";
import type { Checked, Include, OrderBy, Select } from "../query/shape.ts";
import type { Table, Tables } from "../table/mod.ts";

/** What every method takes. */
export interface Abortable {
  /** Cancels the running statement, and rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
}

/** Options of `count` and the other aggregates. */
export interface FilterOptions<in out S extends Tables, in out K extends keyof S>
  extends Abortable {
  /** Which rows. All by default. */
  where?: Where<S, K> | undefined;
}

/** Chooses the columns of a result. */
export interface SelectOption<in out T extends Table, in out Selected> extends Abortable {
  /** The columns to return. All by default. */
  select?: Checked<Selected, Select<T>> | undefined;
}

/** Chooses the columns and relations of a result. */
export interface ShapeOptions<
  in out S extends Tables,
  in out K extends keyof S,
  in out Selected,
  in out Included,
> extends SelectOption<S[K]["table"], Selected> {
  /** The relations to load, each with one more query. */
  include?: Checked<Included, Include<S, K>> | undefined;
}

/**
 * The strength of a row lock, as in `FOR UPDATE`.
 * @internal
 */
export type LockStrength = "update" | "no key update" | "share" | "key share";

/** A row lock. `skipLocked` passes over rows that are locked, and `noWait` fails on them. */
export type Lock = LockStrength | {
  strength: LockStrength;
  skipLocked?: boolean;
  noWait?: boolean;
};

/** Options of `findOne`. */
export interface FindOneOptions<
  in out S extends Tables,
  in out K extends keyof S,
  in out Selected,
  in out Included,
> extends ShapeOptions<S, K, Selected, Included>, FilterOptions<S, K> {
  /** The order. */
  orderBy?: OrderBy<S[K]["table"]> | undefined;
  /** Locks the rows until the transaction ends. It needs one. */
  lock?: Lock | undefined;
}

/** Options of `findMany`. */
export interface FindManyOptions<
  in out S extends Tables,
  in out K extends keyof S,
  in out Selected,
  in out Included,
> extends FindOneOptions<S, K, Selected, Included> {
  /** The most rows to return. */
  limit?: number | undefined;
  /** Another name for `limit`. */
  take?: number | undefined;
  /** The rows to pass over. */
  offset?: number | undefined;
  /** The row to start after: a unique key of it, or its sort values and primary key. */
  cursor?: KeyValues<S[K]["table"]> | undefined;
}

/** Options of `stream`. */
export type StreamOptions<S extends Tables, K extends keyof S, Selected> = Omit<
  FindManyOptions<S, K, Selected, undefined>,
  "include"
>;

/** Options of `groupBy`. */
export interface GroupByOptions<
  in out S extends Tables,
  in out K extends keyof S,
  in out By extends keyof S[K]["table"]["columns"],
> extends FilterOptions<S, K>, PerAggregate<S[K]["table"], boolean> {
  /** The fields to group by. With none, all rows are one group. */
  by: readonly By[];
  /** Which groups. */
  having?: Having<S[K]["table"], By>;
  /** The order. Ties go by the fields of `by`. */
  orderBy?: GroupSort<S[K]["table"], By> | readonly GroupSort<S[K]["table"], By>[];
  /** The most groups to return. */
  limit?: number | undefined;
  /** The groups to pass over. */
  offset?: number | undefined;
}

/** Options of `createMany`. */
export interface CreateManyOptions<in out T extends Table> extends Abortable {
  /** The new rows. */
  data: readonly CreateData<T>[];
  /** Leaves out rows that would break a unique constraint. */
  skipDuplicates?: boolean;
}

/** Options of `deleteMany`. */
export interface DeleteOptions<in out S extends Tables, in out K extends keyof S>
  extends Abortable {
  /** Which rows. `{}` means all. */
  where: Where<S, K>;
}

/** Options of `updateMany`. */
export interface UpdateOptions<in out S extends Tables, in out K extends keyof S>
  extends DeleteOptions<S, K> {
  /** The changes. */
  data: UpdateData<S[K]["table"]>;
}

/** Options of `upsert`. */
export interface UpsertOptions<in out T extends Table> {
  /** The values of exactly one unique key. A new row gets them too. */
  where: KeyValues<T>;
  /** The row to insert if there is none. */
  create: CreateData<T>;
  /** The changes if there is one. */
  update: UpdateData<T>;
}

/** Options of `upsertMany`. */
export interface UpsertManyOptions<in out T extends Table> extends Abortable {
  /** The rows. No two may have the same key. */
  data: readonly CreateData<T>[];
  /** The fields of the unique key that tells whether a row exists. By default the primary key. */
  on?: readonly (keyof T["columns"])[];
  /** The fields to overwrite in a row that exists. By default all that are given, but keys. */
  update?: readonly (keyof T["columns"])[];
}
