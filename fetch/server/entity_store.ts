// What the handler needs from whatever holds an entity's rows. The handler speaks HTTP and validates;
// the store applies the access rules, since only it can do so in the same transaction as a write.
import type { Entity } from "../contract/entity.ts";
import type { ListResponse } from "../contract/list_query.ts";
import type { RequestContext } from "./context.ts";
import type { Input } from "./input.ts";

/** A condition of a list, with its fields and values checked. */
export type Condition =
  | { kind: "and" | "or"; conditions: Condition[] }
  | { kind: "not"; condition: Condition }
  | { kind: "field"; field: string; tests: Record<string, unknown> }
  | { kind: "relation"; relation: string; quantifier: "some" | "none"; condition: Condition };

/** A request for a page of a list, checked against the entity. */
export interface ListRequest {
  /** The conditions, which must all hold. */
  where: Condition[];
  /** The fields to sort by. */
  orderBy: [field: string, direction: "asc" | "desc"][];
  /** The most rows to give. */
  limit: number;
  /** The cursor as the caller sent it. */
  cursor: string | undefined;
  /** The relations to load. */
  include: string[];
}

/** Tells the handler when an entity's rows change. */
export interface ChangeSource {
  /** Gives the caller's tenant, or null if rows have none. Throws a 403 unless they may list. */
  admit(context: RequestContext): Promise<string | null>;
  /** Starts listening, and gives the function that stops. A null tenant stands for all. */
  listen(
    onChange: (tenant: string | null) => void,
    onError: (error: unknown) => void,
  ): Promise<() => Promise<void>>;
}

/** An entity's operations. One that is left out is not served; one that refuses throws. */
export interface EntityStore {
  /** Gives a page. */
  list?(context: RequestContext, request: ListRequest): Promise<ListResponse<object>>;
  /** Gives a row. */
  get?(context: RequestContext, id: unknown, include: string[]): Promise<object>;
  /** Adds a row and gives it. */
  create?(context: RequestContext, data: Input): Promise<object>;
  /** Changes a row and gives it. */
  update?(context: RequestContext, id: unknown, data: Input): Promise<object>;
  /** Removes a row. */
  delete?(context: RequestContext, id: unknown): Promise<void>;
  /** The actions. Each passes its result through `check` before it commits. */
  actions: Record<
    string,
    (
      context: RequestContext,
      id: unknown,
      input: Input,
      check: (result: unknown) => Promise<unknown>,
    ) => Promise<unknown>
  >;
  /** Present if the entity is live. */
  changes?: ChangeSource;
}

/** An entity's place in a handler. */
export interface EntityMount<E extends Entity, Context> {
  /** Its name in the contract. */
  name: string;
  /** Its declaration. */
  entity: E;
  /** The name and implementation of the entity behind each of its relations. */
  related: ReadonlyMap<string, { name: string; implementation: unknown }>;
  /** For inference only: it has no value. */
  "~context"?: Context;
}

/** The server's side of an entity. `crud` of `@weft/db/crud` makes one. */
export type EntityImplementation<E extends Entity, Context> = (
  mount: EntityMount<E, Context>,
) => EntityStore;
