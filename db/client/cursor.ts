import { refuse } from "../query/errors.ts";
import { columnOf, type Fields, objectOf } from "../query/input.ts";
import { isTotal, type SortTerm } from "../query/order_by.ts";
import { selectRows } from "../query/select.ts";
import { isKeyValue, pinnedKey } from "../query/unique_key.ts";
import type { ResolvedTable } from "../table/resolved.ts";
import { NotFoundError } from "./errors.ts";
import type { Session, Signal } from "./session.ts";

export function assertPageable(table: ResolvedTable, terms: readonly SortTerm[]): void {
  if (!isTotal(table, terms)) refuse(table, "a cursor needs a primary key, or a unique order");
}

/** The sort values that a cursor stands for: its own if it has them all, or else its row's. */
export async function cursorValues(
  session: Session,
  table: ResolvedTable,
  terms: readonly SortTerm[],
  cursor: unknown,
  signal: Signal,
): Promise<unknown[]> {
  assertPageable(table, terms);
  const given = objectOf(table, "cursor", cursor);
  for (const field in given) {
    // The cursor may be a whole row, with its relations.
    if (!table.relations.has(field)) columnOf(table, field);
  }
  const values = terms.map(({ column: { field } }) =>
    Object.hasOwn(given, field) ? given[field] : undefined
  );
  const isComplete = values.every((value, at) =>
    isKeyValue(value) || (value === null && terms[at].column.meta.nullable)
  );
  const mayHaveLostDigits = values.some((value, at) =>
    value instanceof Date && (terms[at].column.meta.precision ?? 6) > 3
  );
  if (isComplete && !mayHaveLostDigits) return values;

  const key = pinnedKey(table, session.scope, given) ??
    refuse(table, "a cursor must have a unique key, or all sort values and the primary key");
  const where: Fields = {};
  for (const { field } of key.columns) if (isKeyValue(given[field])) where[field] = given[field];
  const list = terms.map(({ column }, at) => `${table.quoted}.${column.quoted}::text AS "${at}"`);
  const lookUp = selectRows(table, session.scope, { list: list.join(", "), where, terms: [] });
  const { rows: [row] } = await session.read(lookUp, signal);
  if (row) return Object.values(row);
  if (isComplete) return values;
  throw new NotFoundError(
    `Cannot page "${table.key}": the cursor's row does not exist; ` +
      "a cursor that has the sort values too works without it",
    table.name,
  );
}
