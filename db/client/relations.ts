import { type IncludeQuery, includeQuery } from "../query/include.ts";
import type { Fields } from "../query/input.ts";
import type { Inclusion, Projection } from "../query/projection.ts";
import type { Scope } from "../query/statement.ts";
import type { Session, Signal } from "./session.ts";

/** One included relation, ready to load, with those that it includes in turn. */
export interface Load {
  readonly inclusion: Inclusion;
  readonly query: IncludeQuery;
  readonly next: readonly Load[];
}

export function planLoads(projection: Projection, scope: Scope): Load[] {
  return projection.inclusions.map((inclusion) => ({
    inclusion,
    query: includeQuery(inclusion, scope),
    next: planLoads(inclusion.projection, scope),
  }));
}

/** Gives rows their relations: one query for each, however many rows there are. */
export async function loadRelations(
  session: Session,
  loads: readonly Load[],
  rows: readonly Fields[],
  signal: Signal,
): Promise<void> {
  const results = await Promise.all(loads.map((load) => relatedRows(session, load, rows, signal)));
  // Assigned here, so that the order of properties does not depend on which query ends first.
  for (const [at, { inclusion: { relation } }] of loads.entries()) {
    for (const [index, group] of results[at].entries()) {
      rows[index][relation.name] = relation.kind === "many" ? group : group[0] ?? null;
    }
  }
}

/** The related rows of each parent. Parents with one key get the same objects. */
async function relatedRows(
  session: Session,
  { inclusion: { keys, projection }, query, next }: Load,
  parents: readonly Fields[],
  signal: Signal,
): Promise<Fields[][]> {
  const { statement, keyParams, parent, byValue } = query;
  const groups = new Map<unknown, Fields[]>();
  const byParent = parents.map((row) => {
    const values = keys.map((key) => row[key]);
    if (values.includes(null)) return [];
    const id = values.length === 1 ? values[0] : JSON.stringify(values.map(String));
    let group = groups.get(id);
    if (!group) {
      groups.set(id, group = []);
      values.forEach((value, at) => keyParams[at].push(byValue ? value : String(value)));
    }
    return group;
  });
  if (groups.size === 0) return byParent;

  const { rows } = await session.read(statement, signal);
  const byPosition = [...groups.values()];
  for (const row of rows) {
    (byValue ? groups.get(row[parent]) : byPosition[row[parent] as number - 1])?.push(row);
  }
  if (next.length > 0) await loadRelations(session, next, rows, signal);
  projection.trim(rows);
  return byParent;
}
