// Which columns a statement returns, and which relations are then loaded for its rows.
import { quoteIdentifier } from "../sql/mod.ts";
import type { ResolvedColumn, ResolvedRelation, ResolvedTable } from "../table/resolved.ts";
import { isPrimitiveKey } from "./column_sql.ts";
import { refuse, refuseName } from "./errors.ts";
import { booleanOf, columnOf, deeper, type Fields, objectOf, optionsOf } from "./input.ts";

export interface Inclusion {
  readonly relation: ResolvedRelation;
  readonly options: Fields;
  readonly projection: Projection;
  /** The properties of a parent row that hold its side of the key. */
  readonly keys: readonly string[];
}

const ONE_OPTIONS = ["select", "include", "where"];
const MANY_OPTIONS = [...ONE_OPTIONS, "orderBy", "limit", "offset"];

const items = /* @__PURE__ */ new WeakMap<ResolvedColumn, string>();
const wholeLists = /* @__PURE__ */ new WeakMap<ResolvedTable, string>();

/** Postgres names the results by field, so the driver's rows need no second pass. */
function itemOf(table: ResolvedTable, column: ResolvedColumn): string {
  let item = items.get(column);
  if (item === undefined) {
    const alias = column.field === column.name ? "" : ` AS ${quoteIdentifier(column.field)}`;
    items.set(column, item = `${table.quoted}.${column.quoted}${alias}`);
  }
  return item;
}

function wholeList(table: ResolvedTable): string {
  let list = wholeLists.get(table);
  if (list === undefined) {
    wholeLists.set(table, list = table.columns.map((column) => itemOf(table, column)).join(", "));
  }
  return list;
}

function selectedColumns(table: ResolvedTable, select: unknown): ResolvedColumn[] {
  const choices = objectOf(table, "select", select);
  const chosen: ResolvedColumn[] = [];
  for (const field in choices) {
    const column = columnOf(table, field);
    if (booleanOf(table, `select.${field}`, choices[field] ?? false)) chosen.push(column);
  }
  if (chosen.length === 0) refuse(table, '"select" must set at least one column to true');
  return chosen;
}

export class Projection {
  /** The select list. */
  list: string;
  readonly inclusions: Inclusion[] = [];
  /** The properties that the caller did not ask for. */
  readonly #extras: string[] = [];
  readonly #table: ResolvedTable;
  /** Undefined stands for all. */
  readonly #columns: ResolvedColumn[] | undefined;

  constructor(table: ResolvedTable, { select, include }: Fields, depth = 0) {
    this.#table = table;
    this.#columns = select === undefined ? undefined : selectedColumns(table, select);
    this.list = this.#columns?.map((column) => itemOf(table, column)).join(", ") ??
      wholeList(table);
    if (include === undefined) return;
    for (const [name, value] of Object.entries(objectOf(table, "include", include))) {
      const relation = table.relations.get(name) ??
        refuseName(table, "relation", name, table.relations.keys());
      if (value === false || value === undefined) continue;
      const known = relation.kind === "one" ? ONE_OPTIONS : MANY_OPTIONS;
      const options = value === true ? {} : optionsOf(relation.related, value, known);
      const projection = new Projection(relation.related, options, deeper(table, depth));
      const keys = relation.columns.map((column) => this.needExact(column));
      this.inclusions.push({ relation, options, projection, keys });
    }
  }

  /** Returns the column for now, whether or not it was selected. Gives its property. */
  need(column: ResolvedColumn): string {
    if (this.#columns && !this.#columns.includes(column)) {
      this.#columns.push(column);
      this.#extras.push(column.field);
      this.list += `, ${itemOf(this.#table, column)}`;
    }
    return column.field;
  }

  /** Returns the column in a form whose `String` loses nothing. Gives its property. */
  needExact(column: ResolvedColumn): string {
    if (isPrimitiveKey(column)) return this.need(column);
    return this.needExpression(`${this.#table.quoted}.${column.quoted}::text`);
  }

  /** Returns any expression for now. Gives its property. */
  needExpression(sql: string): string {
    const property = `#${this.#extras.length}`;
    this.#extras.push(property);
    this.list += `, ${sql} AS "${property}"`;
    return property;
  }

  /** Removes what was only needed along the way. */
  trim(rows: readonly Fields[]): void {
    for (let at = this.#extras.length - 1; at >= 0; at--) {
      for (const row of rows) delete row[this.#extras[at]];
    }
  }
}
