import type { EntityTypes, RowTypes } from "./entity.ts";

/** One page of a list. */
export interface ListResponse<T> {
  /** The page's rows. */
  items: T[];
  /** How many rows match, on all pages. */
  total: number;
  /** The most rows that a page holds. */
  limit: number;
  /** The `cursor` of the next page, or null on the last. */
  nextCursor: string | null;
  /** Whether there is a next page. */
  hasNextPage: boolean;
}

/** Tests that any field takes. */
export interface NullTest {
  /** The field is null. */
  isNull?: boolean;
  /** The field has a value. */
  isNotNull?: boolean;
}

/** Comparisons with a field's value. Those that are given must all hold. */
export interface Comparison<Value> extends NullTest {
  /** Equal to. */
  equals?: Value;
  /** Different from. As in SQL, a null is not different from a value. */
  not?: Value;
  /** Greater than. */
  gt?: NonNullable<Value>;
  /** Greater than or equal to. */
  gte?: NonNullable<Value>;
  /** Less than. */
  lt?: NonNullable<Value>;
  /** Less than or equal to. */
  lte?: NonNullable<Value>;
  /** One of these. */
  in?: readonly NonNullable<Value>[];
  /** None of these. */
  notIn?: readonly NonNullable<Value>[];
}

/** Tests that text fields take. */
export interface TextTest {
  /** Has this text in it, taken literally. */
  contains?: string;
  /** Starts with this text, taken literally. */
  startsWith?: string;
  /** Ends with this text, taken literally. */
  endsWith?: string;
  /** Matches this SQL pattern. */
  like?: string;
  /** Matches this SQL pattern, in any case. */
  ilike?: string;
  /** Makes the tests of equality and of text ignore case. */
  mode?: "insensitive";
}

/** Tests that array fields take. */
export interface ItemTest<Item> extends NullTest {
  /** Holds this item. */
  has?: Item;
  /** Holds at least one of these. */
  hasSome?: readonly Item[];
  /** Holds all of these. */
  hasEvery?: readonly Item[];
}

/** The condition on a field that can be compared: a value to equal, or tests. */
export type ValueFilter<Value> =
  | Value
  | Comparison<Value> & (string extends Value ? TextTest : unknown);

/** Conditions on the fields of a row. */
export type FieldFilters<T extends RowTypes> = {
  [Key in keyof T["row"]]?: Key extends T["comparable"] ? ValueFilter<T["row"][Key]>
    : Key extends T["lists"] ? ItemTest<Extract<T["row"][Key], unknown[]>[number]>
    : NullTest;
};

/** Conditions, and their combinations. */
export type Combined<Conditions> = Conditions & {
  AND?: readonly Combined<Conditions>[];
  OR?: readonly Combined<Conditions>[];
  NOT?: Combined<Conditions>;
};

/** Conditions on the rows of a relation. */
export type RelationFilter<Many, Filter> = Many extends true ? { some?: Filter; none?: Filter }
  : Filter;

/** The `where` of a list. */
export type ListFilter<T extends EntityTypes> = Combined<
  & FieldFilters<T>
  & {
    [Name in keyof T["include"]]?: RelationFilter<
      T["include"][Name]["many"],
      Combined<FieldFilters<T["include"][Name]>>
    >;
  }
>;

/** The options of `get`. */
export interface GetQuery<Included extends PropertyKey> {
  /** The relations to load with each row. */
  include?: [Included] extends [never] ? never : { [Name in Included]?: true };
}

/** The parameters of a list, beside its filters by equality. */
export interface ListParameters<T extends EntityTypes, Included extends PropertyKey>
  extends GetQuery<Included> {
  /** Conditions that rows must meet. */
  where?: ListFilter<T>;
  /** The order: `{ createdAt: "desc" }` or `"createdAt:desc"`. The primary key breaks ties. */
  orderBy?:
    | { [Key in T["comparable"]]?: "asc" | "desc" }
    | `${T["comparable"] & string}${"" | ":asc" | ":desc"}`;
  /** The most rows to give. Default: 20; at most 1,000. */
  limit?: number;
  /** The `nextCursor` of the page before. */
  cursor?: string | null;
}

/** What `list` takes: its parameters, and fields that must equal a value. */
export type ListQuery<T extends EntityTypes, Included extends PropertyKey = keyof T["include"]> =
  & ListParameters<T, Included>
  & {
    [Key in Exclude<T["comparable"] & keyof T["row"], keyof ListParameters<T, never>>]?:
      T["row"][Key];
  };

/** A row with the relations that were included. One that the caller may not see is null. */
export type RowWith<T extends EntityTypes, Included extends keyof T["include"]> = [Included] extends
  [never] ? T["row"]
  :
    & T["row"]
    & {
      [Name in Included]: T["include"][Name]["many"] extends true ? T["include"][Name]["row"][]
        : T["include"][Name]["row"] | null;
    }
    & {
      /** The included lists that have more rows than were sent. Absent if all are whole. */
      $truncated?: Included[];
    };
