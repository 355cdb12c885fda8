// The one statement that loads a relation for any number of parents.
import { type ResolvedColumn, type ResolvedRelation, uniqueKeysOf } from "../table/resolved.ts";
import { castType, familyOf, isPrimitiveKey } from "./column_sql.ts";
import { countOf } from "./input.ts";
import { orderClause, sortTerms, withTieBreak } from "./order_by.ts";
import type { Inclusion } from "./projection.ts";
import { and, type Scope, Statement, whereClause } from "./statement.ts";
import { joinCondition, tenantCondition } from "./tenant.ts";
import { scopedCondition } from "./where.ts";

export interface IncludeQuery {
  readonly statement: Statement;
  /** The parameters to fill with the parents' distinct keys, an array for each key column. */
  readonly keyParams: readonly unknown[][];
  /** The property that tells a row's parent. */
  readonly parent: string;
  /** Whether that property is the key itself. Otherwise it is the key's position, from 1. */
  readonly byValue: boolean;
}

/** Built before the parents are read, so that a mistake in it is found before any write. */
export function includeQuery(inclusion: Inclusion, scope: Scope): IncludeQuery {
  const { relation, options, projection } = inclusion;
  const { related, through, columns, targetColumns } = relation;
  const from = related.quoted;
  const statement = new Statement(related, scope);
  const limit = countOf(related, "limit", options.limit);
  const offset = countOf(related, "offset", options.offset) ?? 0;
  const isSliced = limit !== undefined || offset > 0;
  const terms = sortTerms(related, options.orderBy);
  const order = orderClause(from, isSliced ? withTieBreak(related, terms) : terms);
  let condition = scopedCondition(statement, related, from, options.where);
  const keyParams = columns.map((): unknown[] => []);

  const byValue = !isSliced && !through && columns.length === 1 && isPrimitiveKey(columns[0]) &&
    isPrimitiveKey(targetColumns[0]) && familyOf(columns[0]) === familyOf(targetColumns[0]);
  if (byValue) {
    const parent = projection.need(targetColumns[0]);
    const match = `${from}.${targetColumns[0].quoted} = ANY(${statement.bind(keyParams[0])})`;
    statement.finish(
      `SELECT ${projection.list} FROM ${from} WHERE ${and(match, condition)}${order}`,
    );
    return { statement, keyParams, parent, byValue };
  }

  // Keys travel as text and Postgres compares them, which is right for every type.
  const arrays = keyParams.map((values) => `${statement.bind(values)}::text[]`);
  const names = columns.map((_, at) => `"#k${at}"`);
  const keys = `unnest(${arrays.join(", ")}) WITH ORDINALITY "#keys" (${names.join(", ")}, "#n")`;
  const holder = through ? statement.alias() : from;
  let match = targetColumns
    .map(({ quoted }, at) => `${holder}.${quoted} = ${names[at]}::${castType(columns[at])}`)
    .join(" AND ");
  if (through) {
    // EXISTS, not a join: a pair that the join table holds twice still gives one row.
    const pair = and(joinCondition(through, holder, from), match);
    const visible = and(pair, tenantCondition(statement, relation.target, holder));
    match = `EXISTS (SELECT 1 FROM ${relation.target.quoted} ${holder} WHERE ${visible})`;
  }
  condition = and(match, condition);
  const parent = projection.needExpression('"#n"::integer');
  const joined = () => `SELECT ${projection.list} FROM ${keys}, ${from}${whereClause(condition)}`;

  if (!isSliced) {
    statement.finish(joined() + order);
  } else if (isIndexed(relation, scope)) {
    // One short index scan for each parent, however many rows it has.
    const slice = `LIMIT ${statement.bind(limit ?? null)} OFFSET ${statement.bind(offset)}`;
    const rows = `SELECT ${projection.list} FROM ${from} WHERE ${condition}${order} ${slice}`;
    statement.finish(`SELECT "#rows".* FROM ${keys}, LATERAL (${rows}) "#rows"`);
  } else {
    // With no index, that would read the table once for each parent. Ranking reads it once.
    const rank = projection.needExpression(`row_number() OVER (PARTITION BY "#n"${order})`);
    const last = limit === undefined ? "" : `"${rank}" <= ${statement.bind(offset + limit)}`;
    const slice = and(`"${rank}" > ${statement.bind(offset)}`, last);
    statement.finish(`SELECT * FROM (${joined()}) "#rows" WHERE ${slice} ORDER BY "${rank}"`);
  }
  return { statement, keyParams, parent, byValue };
}

/** Whether an index leads to one parent's rows. One that leads to all of its tenant's does not. */
function isIndexed({ target, targetColumns }: ResolvedRelation, scope: Scope): boolean {
  const isTenant = ({ meta }: ResolvedColumn) => meta.tenant;
  const skipsTenant = !targetColumns.every(isTenant) &&
    (typeof scope === "object" || targetColumns.some(isTenant));
  return [...uniqueKeysOf(target), ...target.indexes.filter(({ where }) => !where)]
    .some(({ columns }) =>
      targetColumns.includes(columns[skipsTenant && isTenant(columns[0]) ? 1 : 0])
    );
}
