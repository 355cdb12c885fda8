import { SqlFragment } from "../sql/mod.ts";
import type { ResolvedRelation, ResolvedTable } from "../table/resolved.ts";
import { refuse, refuseName } from "./errors.ts";
import { arrayOf, deeper, objectOf } from "./input.ts";
import { filterCondition, refuseUndefined } from "./operators.ts";
import { skip } from "./skip.ts";
import { and, type Statement } from "./statement.ts";
import { linkedRows, tenantCondition } from "./tenant.ts";

/** The tenant's condition and the caller's, either of which may be absent. */
export function scopedCondition(
  statement: Statement,
  table: ResolvedTable,
  alias: string,
  where: unknown,
): string {
  const tenant = tenantCondition(statement, table, alias);
  return where === undefined ? tenant : and(tenant, condition(statement, table, alias, where, 0));
}

/** Compiles a `where`. An empty one is TRUE; one whose conditions are all skipped is "". */
export function condition(
  statement: Statement,
  table: ResolvedTable,
  alias: string,
  where: unknown,
  depth: number,
): string {
  if (where instanceof SqlFragment) return statement.value(where);
  const filters = objectOf(table, "where", where);
  let result = "";
  let isEmpty = true;
  for (const name in filters) {
    isEmpty = false;
    const filter = filters[name];
    const column = table.fields.get(name);
    if (!column && !isLogical(name) && !table.relations.has(name)) {
      refuseName(table, "column", name, [...table.fields.keys(), ...table.relations.keys()]);
    }
    if (filter === undefined) refuseUndefined(table, name);
    if (filter === skip) continue;
    const part = column
      ? filterCondition({ statement, table, column, sql: `${alias}.${column.quoted}` }, filter)
      : isLogical(name)
      ? logical(statement, table, alias, name, filter, deeper(table, depth))
      : related(statement, table, alias, table.relations.get(name)!, filter, deeper(table, depth));
    result = and(result, part);
  }
  return isEmpty ? "TRUE" : result;
}

function isLogical(name: string): boolean {
  return name === "AND" || name === "OR" || name === "NOT";
}

function logical(
  statement: Statement,
  table: ResolvedTable,
  alias: string,
  name: string,
  filter: unknown,
  depth: number,
): string {
  const branches = name === "OR" || Array.isArray(filter) ? arrayOf(table, name, filter) : [filter];
  if (branches.length === 0) return name === "OR" ? "FALSE" : "TRUE";
  const parts: string[] = [];
  for (const branch of branches) {
    if (branch === undefined) refuseUndefined(table, name);
    // A skipped branch is dropped. Were it TRUE, it would make an OR match every row.
    const part = branch === skip ? "" : condition(statement, table, alias, branch, depth);
    if (part) parts.push(name === "NOT" ? `NOT (${part})` : `(${part})`);
  }
  return parts.length === 0 ? "" : `(${parts.join(name === "OR" ? " OR " : " AND ")})`;
}

function related(
  statement: Statement,
  table: ResolvedTable,
  alias: string,
  relation: ResolvedRelation,
  filter: unknown,
  depth: number,
): string {
  const known = relation.kind === "many" ? ["some", "every", "none"] : ["is", "isNot"];
  const choices = relation.kind === "many" ? '"some", "every" or "none"' : '"is" or "isNot"';
  const quantifiers = Object.entries(objectOf(table, relation.name, filter));
  if (quantifiers.length === 0) {
    refuse(table, `the condition on "${relation.name}" must have ${choices}`);
  }
  let result = "";
  for (const [name, where] of quantifiers) {
    if (!known.includes(name)) {
      refuse(
        table,
        `a condition on "${relation.name}" must be inside ${choices}, received "${name}"`,
      );
    }
    if (where === undefined) refuseUndefined(table, `${relation.name}.${name}`);
    if (where === skip) continue;
    const asksForNoRow = where === null && relation.kind === "one";
    const row = statement.alias();
    const inner = asksForNoRow ? "" : condition(statement, relation.related, row, where, depth);
    // A row for which the condition is NULL does not satisfy it.
    const test = name === "every" ? `(${inner || "TRUE"}) IS NOT TRUE` : inner;
    const mustExist = (name === "some" || name === "is") !== asksForNoRow;
    const rows = exists(statement, relation, alias, row, test);
    result = and(result, mustExist ? rows : `NOT ${rows}`);
  }
  return result;
}

function exists(
  statement: Statement,
  relation: ResolvedRelation,
  from: string,
  row: string,
  test: string,
): string {
  const any = (rows: string, test: string) => `EXISTS (SELECT 1 FROM ${and(rows, test)})`;
  if (!relation.through) return any(linkedRows(statement, relation, from, row), test);
  const join = statement.alias();
  const targets = any(linkedRows(statement, relation.through, join, row), test);
  return any(linkedRows(statement, relation, from, join), targets);
}
