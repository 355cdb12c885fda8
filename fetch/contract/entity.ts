import type { StandardSchema } from "./standard_schema.ts";

/** An operation on one row beside the usual five, served as `POST /<entity>/:id/<name>`. */
export interface Action {
  /** Checks the body. Without it the action takes none. */
  readonly input?: StandardSchema;
  /** Checks the result; `"row"` says that it is a row of the entity. Default: `unknown`. */
  readonly output?: StandardSchema | "row";
  /** What the action does, for the OpenAPI document. */
  readonly description?: string;
}

/** How a list can filter by one field. */
export interface EntityField {
  /** `text` also takes patterns. A `list` is tested for its items, and `opaque` for null only. */
  readonly kind: "text" | "ordered" | "list" | "opaque";
  /** Checks a value that the field, or an item of it, is compared with. It must not be asynchronous. */
  readonly schema: StandardSchema;
}

/** A relation that a caller may include, or filter through. */
export interface EntityRelation {
  /** Whether it gives a list of rows. */
  readonly many: boolean;
  /** The `table` of the entity at its other end. */
  target(): object;
  /** That entity's name, where the contract has several for the table. */
  readonly entity?: string;
}

/** The type of an entity's rows, and what can be asked of their fields. */
export interface RowTypes {
  /** A row as callers see it. */
  row: object;
  /** The fields that can be compared and sorted. */
  comparable: PropertyKey;
  /** The fields that can be searched for an item. */
  lists: PropertyKey;
}

/** The types of an entity, from which those of its client and server follow. */
export interface EntityTypes extends RowTypes {
  /** The primary key. */
  id: unknown;
  /** The body of a create. */
  create: object;
  /** The body of an update. */
  update: object;
  /** The actions, by name. */
  actions: Record<string, Action>;
  /** The relations that can be included, by name. */
  include: Record<string, RowTypes & { many: boolean }>;
}

/** Rows with list, get, create, update and delete. `entity` of `@weft/db/entity` makes one. */
export interface Entity<Types extends EntityTypes = EntityTypes> {
  /** Tells an entity from a service. */
  readonly kind: "entity";
  /** Where the rows are stored. Relations find their entity by this object's identity. */
  readonly table: object;
  /** The field that holds the primary key. */
  readonly idField: string;
  /** The schemas of the primary key, of a row, and of the two bodies. */
  readonly schemas: {
    readonly id: StandardSchema<Types["id"]>;
    readonly row: StandardSchema<Types["row"]>;
    readonly create: StandardSchema<Types["create"], object>;
    readonly update: StandardSchema<Types["update"], object>;
  };
  /** The fields that a list can filter by. */
  readonly fields: ReadonlyMap<string, EntityField>;
  /** The relations that can be included. */
  readonly relations: ReadonlyMap<string, EntityRelation>;
  /** The actions, by name. */
  readonly actions: Types["actions"];
  /** For inference only: it has no value. */
  readonly "~types"?: Types;
}

/** The schema of an action's result, if it declares one. */
export function actionOutput(entity: Entity, { output }: Action): StandardSchema | undefined {
  return output === "row" ? entity.schemas.row : output;
}
