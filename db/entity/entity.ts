import type { Action, Entity, EntityRelation, StandardSchema } from "@weft/fetch";
import * as s from "@weft/schema";
import type { ColumnMeta } from "../table/column.ts";
import { isTable, type Table } from "../table/table.ts";
import { fieldOf, valueSchema, writeSchema } from "./column_schema.ts";
import type { CreateFields, Includable, TableEntityTypes } from "./entity_types.ts";
import { keywordsOf, tighten, withValidator } from "./tighten.ts";

/** The schema that a column of this type starts from. */
export type BaseSchema<Value> = unknown extends Value ? s.Schema
  : string extends Value ? s.StringSchema
  : number extends Value ? s.NumberSchema
  : [Value] extends [bigint] ? s.BigIntSchema
  : [Value] extends [Date] ? s.DateSchema
  : [Value] extends [(infer Item)[]] ? s.ArraySchema<s.Schema<Item, Item>>
  : s.Schema<Value, Value>;

/** More checks for a column: a schema, or a function that adds them to the column's own. */
export type Tightening<Value> =
  | StandardSchema<unknown, Value>
  | ((base: BaseSchema<Value>) => StandardSchema<unknown, Value>);

/** Options of {@linkcode entity}. */
export interface EntityOptions<T extends Table, Actions, Include> {
  /** More checks on what is written to a column. Null skips them, and the column's own still hold. */
  columns?: {
    [Field in CreateFields<T>]?: Tightening<Exclude<T["columns"][Field]["$value"], null>>;
  };
  /** Operations on one row, beside the usual five. */
  actions?: Actions;
  /** The relations that callers may include and filter through, as in the table's `d.entry`. */
  include?: Include;
}

/** The entity of a table. */
export interface TableEntity<
  T extends Table = Table,
  Actions extends Record<string, Action> = Record<never, never>,
  Include extends Record<string, Includable> = Record<never, never>,
> extends Entity<TableEntityTypes<T, Actions, Include>> {
  /** The table. */
  readonly table: T;
}

type Refuse = (problem: string) => never;
type UntypedOptions = {
  columns?: Record<string, Tightening<unknown> | undefined>;
  actions?: Record<string, Action>;
  include?: Record<string, Includable>;
};

const OPERATIONS = ["list", "get", "create", "update", "delete"];
const INTEGER_KINDS = ["smallint", "integer", "bigint", "serial", "bigserial"];

function checkKeys(given: object, known: string[], what: string, refuse: Refuse): void {
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined) refuse(`${what} ${known.join(", ")}, received "${unknown}"`);
}

function idFieldOf({ primaryKey, columns }: Table, refuse: Refuse): string {
  const own = primaryKey.length > 1
    ? primaryKey.filter((key) => !columns[key]!.meta.tenant)
    : primaryKey;
  if (own.length !== 1) {
    refuse(`its primary key must be one column beside the tenant's, received ${own.length}`);
  }
  if (columns[own[0]!]!.meta.hidden) refuse("its primary key must not be hidden");
  return own[0]!;
}

function checkActions(actions: Record<string, Action>, refuse: Refuse): void {
  for (const [name, action] of Object.entries(actions)) {
    if (OPERATIONS.includes(name) || !/^[A-Za-z][\w-]*$/.test(name)) {
      refuse(
        `an action's name must be a word other than ${OPERATIONS.join(", ")}, received "${name}"`,
      );
    }
    checkKeys(action, ["input", "output", "description"], `the options of "${name}" are`, refuse);
    for (const schema of [action.input, action.output === "row" ? undefined : action.output]) {
      if (schema && !schema["~standard"]) {
        refuse(`the schemas of "${name}" must be Standard Schemas`);
      }
    }
  }
}

function relationOf(name: string, given: Includable, refuse: Refuse): EntityRelation {
  const { relation, entity } = "relation" in Object(given)
    ? given as Extract<Includable, { entity: string }>
    : { relation: given as Exclude<Includable, { entity: string }>, entity: undefined };
  if (typeof relation?.target !== "function") refuse(`"include.${name}" must come from d.ref`);
  return { many: relation.kind === "many", target: relation.target, entity };
}

function inputSchema(meta: ColumnMeta, tightening: Tightening<unknown> | undefined): s.Schema {
  let schema = writeSchema(meta);
  if (meta.validator) schema = withValidator(schema, meta.validator);
  if (tightening) {
    schema = tighten(schema, "~standard" in tightening ? tightening : tightening(schema));
  }
  return meta.nullable ? schema.nullable() : schema;
}

function outputSchema(meta: ColumnMeta): s.Schema {
  const schema = valueSchema(meta).meta(meta.validator ? keywordsOf(meta.validator) : {});
  return meta.nullable ? schema.nullable() : schema;
}

/**
 * Declares a table's place in a contract: list, get, create, update, delete and actions, with
 * schemas derived from its columns. Nothing is served until `crud` gives it an access rule.
 * Throws a `TypeError` unless the table has a visible primary key of one column.
 */
export function entity<
  T extends Table,
  const Actions extends Record<string, Action> = Record<never, never>,
  Include extends Record<string, Includable> = Record<never, never>,
>(
  table: T,
  options?: EntityOptions<NoInfer<T>, Actions, Include>,
): TableEntity<T, NoInfer<Actions>, NoInfer<Include>>;
export function entity(table: Table, options: UntypedOptions = {}): Entity {
  if (!isTable(table)) {
    throw new TypeError(`Cannot declare entity: it needs a table, received ${typeof table}`);
  }
  const refuse: Refuse = (problem) => {
    throw new TypeError(`Cannot declare the entity of "${table.name}": ${problem}`);
  };
  const { columns = {}, actions = {}, include = {} } = options;
  checkKeys(options, ["columns", "actions", "include"], "its options are", refuse);
  checkActions(actions, refuse);
  const idField = idFieldOf(table, refuse);

  const row: Record<string, s.Schema> = {};
  const create: Record<string, s.Schema> = {};
  const update: Record<string, s.Schema> = {};
  const optional: Record<string, true> = {};
  const visible = Object.entries(table.columns).filter(([, { meta }]) => !meta.hidden);
  for (const [field, { meta }] of visible) {
    row[field] = outputSchema(meta);
    // A key of the caller's choice would later collide with the one that the sequence gives.
    const isCounted = field === idField && meta.hasDefault && INTEGER_KINDS.includes(meta.kind);
    if (meta.readOnly || meta.tenant || isCounted) continue;
    const schema = inputSchema(meta, Object.hasOwn(columns, field) ? columns[field] : undefined);
    create[field] = schema;
    if (meta.hasDefault || meta.nullable) optional[field] = true;
    if (field !== idField) update[field] = schema;
  }
  checkKeys(columns, Object.keys(create), "the columns that can be written are", refuse);

  const fields = new Map(visible.map(([field, { meta }]) => [field, fieldOf(meta)]));
  const relations = Object.entries(include)
    .map(([name, given]) => [name, relationOf(name, given, refuse)] as const);
  const schemas = {
    id: fields.get(idField)!.schema,
    row: s.object(row).required(),
    create: s.strictObject(create).required().partial(optional),
    update: s.strictObject(update).partial(),
  };
  return {
    kind: "entity",
    table,
    idField,
    schemas,
    fields,
    relations: new Map(relations),
    actions,
  };
}
