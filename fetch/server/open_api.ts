import { type Contract, membersOf } from "../contract/contract.ts";
import { Components, type Json, type Operation } from "./open_api_components.ts";
import { entityOperations } from "./open_api_entity.ts";
import { serviceOperations } from "./open_api_service.ts";

/** Options of {@link openApi}. */
export interface OpenApiOptions {
  /** The API's name. Default: "API". */
  title?: string;
  /** The API's version. Default: "0.0.0". */
  version?: string;
  /** What the API is for. */
  description?: string;
  /** Where it is served, with the handler's base path, such as `/api`. Default: `/`. */
  baseURL?: string;
}

/** An OpenAPI 3.1 document, ready for `JSON.stringify`. */
export type OpenApiDocument = {
  /** The version of OpenAPI. */
  openapi: string;
  /** The API's name and version. */
  info: { title: string; version: string; description?: string };
  /** Where it is served. */
  servers: { url: string }[];
  /** The operations, by path and then by method in lower case. */
  paths: Record<string, Record<string, Record<string, unknown>>>;
  /** The schemas that operations refer to. */
  components: { schemas: Record<string, Record<string, unknown>> };
};

/** OpenAPI takes `/a/{x}` and `/a/{y}` for one path, so the first spelling is used for both. */
function addOperation(paths: OpenApiDocument["paths"], { method, path, fields }: Operation): void {
  const template = path.replace(/:(\w+)/g, "{$1}");
  const anonymous = (text: string) => text.replace(/\{\w+\}/g, "{}");
  const key = Object.keys(paths).find((other) => anonymous(other) === anonymous(template)) ??
    template;
  const names = [...key.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
  const parameters = (fields.parameters as Json[] | undefined)
    ?.map((parameter) =>
      parameter.in === "path" ? { ...parameter, name: names.shift() } : parameter
    );
  (paths[key] ??= {})[method.toLowerCase()] = { ...fields, parameters };
}

/**
 * Describes a contract as OpenAPI 3.1. It lists every operation, since only a handler knows which
 * have an access rule. A schema that has no Standard JSON Schema is described as any value.
 */
export function openApi(contract: Contract, options: OpenApiOptions = {}): OpenApiDocument {
  const { title = "API", version = "0.0.0", description, baseURL = "/" } = options;
  const components = new Components();
  const paths: OpenApiDocument["paths"] = {};
  for (const [name, member] of membersOf(contract, "describe contract")) {
    const operations = member.kind === "entity"
      ? entityOperations(contract, name, components)
      : serviceOperations(name, member, components);
    for (const operation of operations) addOperation(paths, operation);
  }
  const document: OpenApiDocument = {
    openapi: "3.1.0",
    info: { title, version, description },
    servers: [{ url: baseURL }],
    paths,
    components: { schemas: components.schemas },
  };
  // This drops the fields that are undefined, and shares nothing with the contract.
  return JSON.parse(JSON.stringify(document));
}
