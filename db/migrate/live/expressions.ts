// Postgres does not keep an expression's text, so only Postgres can say whether two are the same.
import { quoteIdentifier as quote } from "../../sql/quote.ts";
import { changesType } from "../plan/columns.ts";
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
const castNull = (column: ColumnSnapshot) => `null::${typeSql(column)}`;
const castCondition = (item: ConstraintSnapshot) => `(${conditionOf(item)})::boolean`;
const hasCondition = (item: ConstraintSnapshot) => conditionOf(item) !== undefined;

/** Rewrites each type and expression of `live` that means the same as one of `wanted` to that one's text. */
export async function alignExpressions(
  session: Session,
  live: TableSnapshot,
  wanted: TableSnapshot,
): Promise<TableSnapshot> {
  const pairs = live.columns.flatMap((before) => {
    const after = named(wanted.columns, before.name) ??
      wanted.columns.find((other) => succeeds(other, before));
    return after ? [{ before, after }] : [];
  });
  const otherTypes = pairs.filter(changesType);
  const otherDefaults = pairs.filter(({ before, after }) =>
    before.default !== undefined && after.default !== undefined && before.default !== after.default
  );
  const expressions = [
    ...otherTypes.flatMap(({ before, after }) => [before, after].map(castNull)),
    ...otherDefaults.flatMap(({ before, after }) => [before, after].map(castDefault)),
    ...[...live.constraints, ...wanted.constraints].filter(hasCondition).map(castCondition),
  ];
  const spelled = await spellings(session, live, expressions);
  const spell = (expression: string) => spelled[expressions.indexOf(expression)];
  const same = (a: string, b: string) => spell(a) !== undefined && spell(a) === spell(b);

  const columns = live.columns.map((column) => {
    const twinAmong = (rivals: typeof pairs, cast: (column: ColumnSnapshot) => string) =>
      rivals.find(({ before, after }) => before === column && same(cast(before), cast(after)))
        ?.after ?? column;
    const { type, enum: isEnum } = twinAmong(otherTypes, castNull);
    return {
      ...column,
      type,
      enum: isEnum,
      default: twinAmong(otherDefaults, castDefault).default,
    };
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
