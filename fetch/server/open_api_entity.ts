import { type Contract, relatedEntities } from "../contract/contract.ts";
import type { Entity } from "../contract/entity.ts";
import { OPERATORS } from "./filter.ts";
import { DEFAULT_LIMIT, isSortable, LIST_PARAMETERS, MAX_LIMIT } from "./list_request.ts";
import {
  type Components,
  type Json,
  NO_CONTENT,
  type Operation,
  reference,
  responses,
  results,
  success,
} from "./open_api_components.ts";

function commaSeparated(name: string, options: string[]): Json[] {
  const schema = { type: "array", items: { type: "string", enum: options } };
  return options.length > 0 ? [{ name, in: "query", style: "form", explode: false, schema }] : [];
}

function listParameters(name: string, { fields }: Entity, components: Components): Json[] {
  const sortable = [...fields].filter(([, field]) => isSortable(field));
  const equalities = sortable.filter(([key]) => !LIST_PARAMETERS.includes(key)).map((
    [key, field],
  ) => ({
    name: key,
    in: "query",
    schema: components.describe(`${name}.${key}`, field.schema, "input"),
  }));
  const conditions = [...fields].map(([key, { kind }]) => [key, {
    description: `A value, or an object with any of ${OPERATORS[kind].join(", ")}`,
  }]);
  return [
    ...equalities,
    {
      name: "where",
      in: "query",
      description: "Conditions by field, as in where[views][gt]=5. AND, OR and NOT combine them",
      style: "deepObject",
      explode: true,
      schema: { type: "object", properties: Object.fromEntries(conditions) },
    },
    ...commaSeparated("orderBy", sortable.flatMap(([key]) => [key, `${key}:asc`, `${key}:desc`])),
    {
      name: "limit",
      in: "query",
      schema: { type: "integer", minimum: 1, maximum: MAX_LIMIT, default: DEFAULT_LIMIT },
    },
    { name: "cursor", in: "query", description: "A page's nextCursor", schema: { type: "string" } },
  ];
}

function pageOf(row: Json): Json {
  const properties = {
    items: { type: "array", items: row },
    total: { type: "integer" },
    limit: { type: "integer" },
    nextCursor: { type: ["string", "null"] },
    hasNextPage: { type: "boolean" },
  };
  return { type: "object", required: Object.keys(properties), properties };
}

export function entityOperations(
  contract: Contract,
  name: string,
  components: Components,
): Operation[] {
  const entity = contract[name] as Entity;
  const { schemas } = entity;
  const related = relatedEntities(contract, name);
  const columns = components.describe(`${name}.row`, schemas.row, "output");
  const relations = [...related].map(([key, { name, many }]) => {
    const row = reference(`${name}.row`);
    return [key, many ? { type: "array", items: row } : { anyOf: [row, { type: "null" }] }];
  });
  const lists = [...related].filter(([, { many }]) => many).map(([key]) => key);
  const $truncated = {
    description: "The included lists that have more rows than were sent",
    type: "array",
    items: { type: "string", enum: lists },
  };
  const properties = {
    ...columns.properties as Json,
    ...Object.fromEntries(relations),
    ...lists.length > 0 && { $truncated },
  };
  const row = components.add(`${name}.row`, { ...columns, properties });

  const include = commaSeparated("include", [...related.keys()]);
  const id = {
    name: "id",
    in: "path",
    required: true,
    schema: components.describe(`${name}.id`, schemas.id, "input"),
  };
  const operation = (key: string, method: string, path: string, fields: Json): Operation => ({
    method,
    path: `/${name}${path}`,
    fields: { operationId: `${name}.${key}`, tags: [name], ...fields },
  });

  const actions = Object.entries(entity.actions).map(([key, { input, output, description }]) => {
    const result = output === "row"
      ? row
      : output && components.describe(`${name}.${key}.output`, output, "output");
    return operation(key, "POST", `/:id/${key}`, {
      description,
      parameters: [id],
      requestBody: components.body(`${name}.${key}.input`, input),
      responses: results(result),
    });
  });
  return [
    operation("list", "GET", "", {
      parameters: [...listParameters(name, entity, components), ...include],
      responses: results(pageOf(row)),
    }),
    operation("create", "POST", "", {
      requestBody: components.body(`${name}.create`, schemas.create),
      responses: responses({ 201: success(row) }),
    }),
    operation("get", "GET", "/:id", { parameters: [id, ...include], responses: results(row) }),
    operation("update", "PATCH", "/:id", {
      parameters: [id],
      requestBody: components.body(`${name}.update`, schemas.update),
      responses: results(row),
    }),
    operation("delete", "DELETE", "/:id", {
      parameters: [id],
      responses: responses({ 204: NO_CONTENT }),
    }),
    ...actions,
  ];
}
