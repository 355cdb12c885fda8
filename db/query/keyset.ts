import type { SortTerm } from "./order_by.ts";
import type { Statement } from "./statement.ts";

/** The condition for the rows that sort after one with these `values`, one for each term. */
export function afterCondition(
  statement: Statement,
  alias: string,
  terms: readonly SortTerm[],
  values: readonly unknown[],
): string {
  const names = terms.map(({ column }) => `${alias}.${column.quoted}`);
  const bound = terms.map(({ column }, at) =>
    values[at] === null ? null : statement.bind(values[at], column)
  );
  const { descending } = terms[0];
  const isUniform = !bound.includes(null) &&
    terms.every((term) => term.descending === descending && !term.column.meta.nullable);
  // Postgres can start an index scan at a row comparison, but not at the ORs below.
  if (isUniform) return `(${names.join(", ")}) ${descending ? "<" : ">"} (${bound.join(", ")})`;

  return terms.reduceRight((later, term, at) => {
    const [name, value] = [names[at], bound[at]];
    const tie = value === null ? `${name} IS NULL` : `${name} = ${value}`;
    return `(${beyond(term, name, value)} OR (${tie} AND ${later}))`;
  }, "FALSE");
}

function beyond(term: SortTerm, name: string, value: string | null): string {
  if (value === null) return term.nullsFirst ? `${name} IS NOT NULL` : "FALSE";
  const comparison = `${name} ${term.descending ? "<" : ">"} ${value}`;
  const nullsFollow = term.column.meta.nullable && !term.nullsFirst;
  return nullsFollow ? `${comparison} OR ${name} IS NULL` : comparison;
}
