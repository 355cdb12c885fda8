// Reads the query string of an entity's list or get.
import type { Entity, EntityField } from "../contract/entity.ts";
import { parseJson } from "./body.ts";
import type { ListRequest } from "./entity_store.ts";
import { type Filterable, FilterReader } from "./filter.ts";
import { invalidAt } from "./problem.ts";
import { parseQuery, type QueryTree } from "./query_string.ts";

type Parameter = QueryTree[string] | undefined;

export const DEFAULT_LIMIT = 20;
export const MAX_LIMIT = 1000;
export const LIST_PARAMETERS = ["where", "orderBy", "limit", "cursor", "include"];
const MAX_SORT_FIELDS = 8;

export function isSortable({ kind }: EntityField): boolean {
  return kind === "text" || kind === "ordered";
}

function commaSeparated(name: string, given: Parameter): string[] {
  if (given === undefined || given === "") return [];
  if (typeof given === "string") return given.split(",");
  if (Array.isArray(given)) return given.flatMap((each) => each.split(","));
  throw invalidAt([name], "Expected a list separated by commas");
}

function readOrder({ fields }: Entity, given: Parameter): ListRequest["orderBy"] {
  const terms = commaSeparated("orderBy", given);
  if (terms.length > MAX_SORT_FIELDS) {
    throw invalidAt(["orderBy"], `Expected at most ${MAX_SORT_FIELDS} fields`);
  }
  const seen = new Set<string>();
  return terms.map((term) => {
    const [name = "", direction = "asc", excess] = term.split(":");
    const refuse = (message: string) => invalidAt(["orderBy", name], message);
    if (!fields.has(name)) throw refuse("Unknown field");
    if (!isSortable(fields.get(name)!)) throw refuse("Expected a field that can be sorted");
    if (seen.has(name)) throw refuse("Expected each field once");
    seen.add(name);
    if (excess === undefined && (direction === "asc" || direction === "desc")) {
      return [name, direction];
    }
    throw refuse("Expected asc or desc");
  });
}

function readLimit(given: Parameter): number {
  if (given === undefined) return DEFAULT_LIMIT;
  const limit = typeof given === "string" && /^\d+$/.test(given) ? Number(given) : 0;
  if (limit >= 1 && limit <= MAX_LIMIT) return limit;
  throw invalidAt(["limit"], `Expected an integer from 1 to ${MAX_LIMIT}`);
}

function readInclude({ relations }: Entity, given: Parameter): string[] {
  const names = commaSeparated("include", given);
  const unknown = names.find((name) => !relations.has(name));
  if (unknown !== undefined) throw invalidAt(["include", unknown], "Unknown relation");
  return [...new Set(names)];
}

export function readListRequest(target: Filterable, query: string): ListRequest {
  const { entity } = target;
  const tree = parseQuery(query);
  const reader = new FilterReader();
  const where = Object.keys(tree).filter((name) => !LIST_PARAMETERS.includes(name))
    .map((name) => reader.field(entity, name, tree[name], [name]));
  if (typeof tree.where === "string") {
    // Brackets cannot spell null or an empty list, so a filter may also be JSON.
    reader.encoding = "json";
    where.push(reader.filter(target, parseJson(tree.where, ["where"]), ["where"]));
  } else if (tree.where) where.push(reader.filter(target, tree.where, ["where"]));

  if (typeof tree.cursor === "object") throw invalidAt(["cursor"], "Expected one cursor");
  return {
    where,
    orderBy: readOrder(entity, tree.orderBy),
    limit: readLimit(tree.limit),
    cursor: tree.cursor || undefined,
    include: readInclude(entity, tree.include),
  };
}

/** The relations that a get asks for. */
export function readGetRequest(entity: Entity, query: string): string[] {
  if (query === "") return [];
  const { include, ...others } = parseQuery(query);
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw invalidAt([unknown], "Unknown parameter");
  return readInclude(entity, include);
}
