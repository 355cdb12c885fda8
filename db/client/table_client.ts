import type { CreateData } from "../query/data.ts";
import type { Average, Group, NumericField } from "../query/groups.ts";
import type { Checked, Found } from "../query/shape.ts";
import type { Tables } from "../table/mod.ts";
import type {
  CreateManyOptions,
  DeleteOptions,
  FilterOptions,
  FindManyOptions,
  FindOneOptions,
  GroupByOptions,
  SelectOption,
  ShapeOptions,
  StreamOptions,
  UpdateOptions,
  UpsertManyOptions,
  UpsertOptions,
} from "./options.ts";

/** The queries of the table `K` of the tables `S`, as in `db.users`. */
export interface TableClient<in out S extends Tables, in out K extends keyof S> {
  /** The first row that matches, or null. */
  findOne<const Selected = undefined, const Included = undefined>(
    options?: FindOneOptions<S, K, Selected, Included>,
  ): Promise<Found<S, K, Selected, Included> | null>;
  /** The first row that matches. Throws `NotFoundError` if there is none. */
  findOneOrThrow<const Selected = undefined, const Included = undefined>(
    options?: FindOneOptions<S, K, Selected, Included>,
  ): Promise<Found<S, K, Selected, Included>>;
  /** The rows that match. */
  findMany<const Selected = undefined, const Included = undefined>(
    options?: FindManyOptions<S, K, Selected, Included>,
  ): Promise<Found<S, K, Selected, Included>[]>;
  /** A page of rows, and how many match `where` on all pages. */
  findManyAndCount<const Selected = undefined, const Included = undefined>(
    options?: FindManyOptions<S, K, Selected, Included>,
  ): Promise<{ rows: Found<S, K, Selected, Included>[]; count: number }>;
  /** The rows that match, in bounded memory. It holds a connection until the loop ends. */
  stream<const Selected = undefined>(
    options?: StreamOptions<S, K, Selected>,
  ): AsyncIterableIterator<Found<S, K, Selected, undefined>>;

  /** How many rows match. */
  count(options?: FilterOptions<S, K>): Promise<number>;
  /** The sum of a column, in its own type, or null for no values. */
  sum<Field extends NumericField<S[K]["table"]>>(
    field: Field,
    options?: FilterOptions<S, K>,
  ): Promise<S[K]["table"]["columns"][Field]["$value"] | null>;
  /** The mean of a column, or null for no values. */
  avg<Field extends NumericField<S[K]["table"]>>(
    field: Field,
    options?: FilterOptions<S, K>,
  ): Promise<Average<S[K]["table"]["columns"][Field]> | null>;
  /** The least value of a column, or null for no values. */
  min<Field extends keyof S[K]["table"]["columns"]>(
    field: Field,
    options?: FilterOptions<S, K>,
  ): Promise<S[K]["table"]["columns"][Field]["$value"] | null>;
  /** The greatest value of a column, or null for no values. */
  max<Field extends keyof S[K]["table"]["columns"]>(
    field: Field,
    options?: FilterOptions<S, K>,
  ): Promise<S[K]["table"]["columns"][Field]["$value"] | null>;
  /** Aggregates for each distinct value of some fields. */
  groupBy<const Options, By extends keyof S[K]["table"]["columns"] = never>(
    options: Checked<Options, GroupByOptions<S, K, By>>,
  ): Promise<Group<S[K]["table"], By, Options>[]>;

  /** Inserts a row and returns it. */
  create<const Selected = undefined, const Included = undefined>(
    options: { data: CreateData<S[K]["table"]> } & ShapeOptions<S, K, Selected, Included>,
  ): Promise<Found<S, K, Selected, Included>>;
  /** Inserts any number of rows, all or none. */
  createMany(options: CreateManyOptions<S[K]["table"]>): Promise<{ count: number }>;
  /** Inserts any number of rows, all or none, and returns them. */
  createManyAndReturn<const Selected = undefined, const Included = undefined>(
    options: CreateManyOptions<S[K]["table"]> & ShapeOptions<S, K, Selected, Included>,
  ): Promise<Found<S, K, Selected, Included>[]>;
  /** Changes exactly one row, or throws `NotFoundError` or `TooManyRowsError` and changes none. */
  update<const Selected = undefined, const Included = undefined>(
    options: UpdateOptions<S, K> & ShapeOptions<S, K, Selected, Included>,
  ): Promise<Found<S, K, Selected, Included>>;
  /** Changes the rows that match. */
  updateMany(options: UpdateOptions<S, K>): Promise<{ count: number }>;
  /** Inserts a row, or changes the one that has its key, in one statement. */
  upsert<const Selected = undefined, const Included = undefined>(
    options: UpsertOptions<S[K]["table"]> & ShapeOptions<S, K, Selected, Included>,
  ): Promise<Found<S, K, Selected, Included>>;
  /** Inserts rows and overwrites those that exist, all or none. */
  upsertMany(options: UpsertManyOptions<S[K]["table"]>): Promise<{ count: number }>;
  /** Deletes exactly one row, or throws `NotFoundError` or `TooManyRowsError` and deletes none. */
  delete<const Selected = undefined>(
    options: DeleteOptions<S, K> & SelectOption<S[K]["table"], Selected>,
  ): Promise<Found<S, K, Selected, undefined>>;
  /** Deletes the rows that match. */
  deleteMany(options: DeleteOptions<S, K>): Promise<{ count: number }>;
}
