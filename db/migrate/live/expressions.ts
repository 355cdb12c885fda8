// Postgres does not keep an expression's text, so only Postgres can say whether two are the same.
import { quoteIdentifier as quote } from "../../sql/quote.ts";
import { typeSql } from "../plan/ddl.ts";
import { succeeds } from "../plan/renames.ts";
import { type Session, sqlStateOf } from "../run/session.ts";
import {
  type ColumnSnapshot,
  conditionOf,
  type ConstraintSnapshot,
  named,
  type TableSnapshot,
} from "../snapshot.ts";
import { nameOf, tokenize } from "../tokens.ts";

/** Classes of errors that mean the expression does not fit the table as it is now. */
const DOES_NOT_FIT = /^(0A|22|3F|42)/;

/** The planner's spelling of each expression. EXPLAIN reads no row and locks no table. */
async function spellings(
  session: Session,
  table: TableSnapshot,
  expressions: readonly string[],
): Promise<(string | undefined)[]> {
  if (expressions.length === 0) return [];
  const columns = table.columns.map((column) => `${quote(column.name)} ${typeSql(column)}`);
  try {
    const [row] = await session.rows<{ "QUERY PLAN": [{ Plan: { Output: string[] } }] }>(
      `explain (verbose, costs off, format json) select ${expressions.join(", ")}
       from json_to_record('{}') as ${quote(table.name)} (${columns.join(", ")})`,
    );
    return row["QUERY PLAN"][0].Plan.Output;
  } catch (error) {
    if (!DOES_NOT_FIT.test(sqlStateOf(error) ?? "")) throw error;
    if (expressions.length === 1) return [undefined];
    const each = [];
    for (const one of expressions) each.push(...await spellings(session, table, [one]));
    return each;
  }
}

/** Policies have two fixed forms, to which Postgres only adds parentheses and casts to text. */
function outline(policy: string | undefined): string {
  const words = [...tokenize(policy ?? "")].map((token) => nameOf(token) ?? token.text);
  return words.filter((word) => word !== "(" && word !== ")").join(" ")
    .replace(/ : : (text|character varying|varchar)\b/g, "");
}

const castDefault = (column: ColumnSnapshot) => `(${column.default})::${typeSql(column)}`;
const castCondition = (item: ConstraintSnapshot) => `(${conditionOf(item)})::boolean`;
const hasCondition = (item: ConstraintSnapshot) => conditionOf(item) !== undefined;

/** Rewrites each expression of `live` that means the same as one of `wanted` to that one's text. */
export async function alignExpressions(
  session: Session,
  live: TableSnapshot,
  wanted: TableSnapshot,
): Promise<TableSnapshot> {
  const rivalOf = (column: ColumnSnapshot) => {
    const rival = named(wanted.columns, column.name) ??
      wanted.columns.find((other) => succeeds(other, column));
    const comparable = column.default !== undefined && rival?.default !== undefined;
    return comparable && rival.default !== column.default ? rival : undefined;
  };
  const expressions = [
    ...live.columns.filter(rivalOf).flatMap((column) => [column, rivalOf(column)!]).map(
      castDefault,
    ),
    ...[...live.constraints, ...wanted.constraints].filter(hasCondition).map(castCondition),
  ];
  const spelled = await spellings(session, live, expressions);
  const spell = (expression: string) => spelled[expressions.indexOf(expression)];
  const same = (a: string, b: string) => spell(a) !== undefined && spell(a) === spell(b);

  const columns = live.columns.map((column) => {
    const rival = rivalOf(column);
    const agrees = rival && same(castDefault(column), castDefault(rival));
    return agrees ? { ...column, default: rival.default } : column;
  });
  const constraints = live.constraints.map((item) => {
    if (!hasCondition(item)) return item;
    const twins = wanted.constraints.filter((other) =>
      other.kind === item.kind && hasCondition(other) &&
      same(castCondition(item), castCondition(other))
    );
    const twin = named(twins, item.name) ?? twins[0];
    if (!twin) return item;
    return { ...item, [item.kind === "check" ? "expression" : "where"]: conditionOf(twin) };
  });
  const samePolicy = outline(live.policy?.using) === outline(wanted.policy?.using) &&
    outline(live.policy?.check) === outline(wanted.policy?.check);
  return {
    ...live,
    columns,
    constraints,
    policy: live.policy && samePolicy ? wanted.policy : live.policy,
  };
}
