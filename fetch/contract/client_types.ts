import type { QueryDescriptor } from "../client/descriptor.ts";
import type { RequestOptions } from "../client/options.ts";
import type { Result } from "../client/result.ts";
import type { StreamingRequestOptions } from "../client/stream.ts";
import type { Contract } from "./contract.ts";
import type { Action, Entity, EntityTypes } from "./entity.ts";
import type { GetQuery, ListQuery, ListResponse, RowWith } from "./list_query.ts";
import type { ParamNames } from "./path.ts";
import type { Route, Service } from "./service.ts";
import type { InputOf, OutputOf, StandardSchema } from "./standard_schema.ts";

/** The options of one write. */
export type WriteOptions = Pick<RequestOptions, "signal" | "headers" | "timeoutMs" | "retry">;

/** The options of one stream. */
export type StreamOptions = Pick<
  StreamingRequestOptions,
  keyof WriteOptions | "idleTimeoutMs" | "maxEventBytes" | "onStatus"
>;

/** What a form needs to know of a method that writes. */
export interface WriteMeta<Input, Id> {
  /** The HTTP method. */
  readonly method: string;
  /** The schema of its input. */
  readonly schema?: StandardSchema<Input, unknown>;
  /** Whether an id, or the path's parameters, come before the input. */
  readonly needsId: boolean;
  /** The URL that it sends to. */
  url(id?: Id): string;
}

/** A method's input, which can be left out if it may be empty, and then its options. */
export type InputArgs<Input, Options extends unknown[]> = undefined extends Input
  ? [input?: Input, ...Options]
  : Record<never, never> extends Input ? [input?: Input, ...Options]
  : [input: Input, ...Options];

/** A method that writes. Calling it sends the request once, at once, and it never rejects. */
export interface WriteMethod<Args extends unknown[], Output, Input, Id = never> {
  /** Sends the write. */
  (...args: Args): Promise<Result<Output>>;
  /** What a form needs to know of it. */
  readonly meta: WriteMeta<Input, Id>;
}

/** The five operations of an entity. */
export interface CrudClient<T extends EntityTypes> {
  /** Describes a page of rows. */
  list<Included extends keyof T["include"] = never>(
    query?: ListQuery<T, Included>,
  ): QueryDescriptor<ListResponse<RowWith<T, Included>>>;
  /** Describes one row. */
  get<Included extends keyof T["include"] = never>(
    id: T["id"],
    query?: GetQuery<Included>,
  ): QueryDescriptor<RowWith<T, Included>>;
  /** Adds a row. */
  readonly create: WriteMethod<[data: T["create"], options?: WriteOptions], T["row"], T["create"]>;
  /** Changes the given fields of a row. */
  readonly update: WriteMethod<
    [id: T["id"], data: T["update"], options?: WriteOptions],
    T["row"],
    T["update"],
    T["id"]
  >;
  /** Removes a row. */
  readonly delete: WriteMethod<
    [id: T["id"], options?: WriteOptions],
    undefined,
    undefined,
    T["id"]
  >;
}

/** The client's method for an action. */
export type ActionMethod<T extends EntityTypes, A extends Action> = WriteMethod<
  [id: T["id"], ...InputArgs<InputOf<A["input"]>, [options?: WriteOptions]>],
  A["output"] extends "row" ? T["row"] : OutputOf<A["output"], unknown>,
  InputOf<A["input"]>,
  T["id"]
>;

/** The client of an entity. */
export type EntityClient<T extends EntityTypes> =
  & CrudClient<T>
  & { readonly [Name in keyof T["actions"]]: ActionMethod<T, T["actions"][Name]> };

/** An object of parameters, or just the value if it has only one. */
export type OrOnlyValue<Params> =
  | Params
  | { [Name in keyof Params]: keyof Params extends Name ? Params[Name] : never }[keyof Params];

/** The path parameters that a route's method takes. */
export type RouteParams<R extends Route> = OrOnlyValue<
  InputOf<R["params"], { [Name in ParamNames<R["path"]>]: string | number | bigint }>
>;

/** A route's arguments: its path parameters if it has any, its input, and options. */
export type RouteArgs<R extends Route, Options extends unknown[]> = [ParamNames<R["path"]>] extends
  [never] ? InputArgs<InputOf<R["input"]>, Options>
  : [params: RouteParams<R>, ...InputArgs<InputOf<R["input"]>, Options>];

/** The client's method for a route: a stream, a descriptor or a write. */
export type RouteMethod<R extends Route> = R["stream"] extends string ? (
    ...args: RouteArgs<R, [options?: StreamOptions]>
  ) => AsyncGenerator<OutputOf<R["output"], unknown>, void>
  : R["method"] extends "GET"
    ? (...args: RouteArgs<R, []>) => QueryDescriptor<OutputOf<R["output"], unknown>>
  : WriteMethod<
    RouteArgs<R, [options?: WriteOptions]>,
    OutputOf<R["output"], unknown>,
    InputOf<R["input"]>,
    [ParamNames<R["path"]>] extends [never] ? never : RouteParams<R>
  >;

/** The typed client of a contract. */
export type Client<C extends Contract> = {
  readonly [Name in keyof C]: C[Name] extends Service<infer Routes>
    ? { readonly [Key in keyof Routes]: RouteMethod<Routes[Key]> }
    : C[Name] extends Entity<infer T> ? EntityClient<T>
    : never;
};
