import { paramNamesOf } from "../contract/path.ts";
import { routePath, type Service } from "../contract/service.ts";
import {
  type Components,
  type Json,
  type Operation,
  responses,
  results,
  success,
} from "./open_api_components.ts";
import { STREAM_TYPES } from "./streams.ts";

export function serviceOperations(
  name: string,
  { routes }: Service,
  components: Components,
): Operation[] {
  return Object.entries(routes).map(([key, route]) => {
    const { method, description, stream, status } = route;
    const id = `${name}.${key}`;
    const path = routePath(name, key, route);
    const fieldsOf = (part: "params" | "input") =>
      components.fieldsOf(components.describe(`${id}.${part}`, route[part], "input"));

    const params = fieldsOf("params").properties ?? {};
    const parameters: Json[] = paramNamesOf(path).map((name) => {
      const schema = Object.hasOwn(params, name) ? params[name] : { type: "string" };
      return { name, in: "path", required: true, schema };
    });
    const { properties = {}, required = [] } = method === "GET" ? fieldsOf("input") : {};
    for (const [name, schema] of Object.entries(properties)) {
      const style = schema.type === "object" ? { style: "deepObject", explode: true } : {};
      parameters.push({ name, in: "query", required: required.includes(name), schema, ...style });
    }

    const output = route.output &&
      components.add(`${id}.output`, components.describe(`${id}.output`, route.output, "output"));
    const items = stream && {
      ...success(output ?? {}, STREAM_TYPES[stream]),
      description: "A stream. The schema is that of one item",
    };
    const fields = {
      operationId: id,
      tags: [name],
      description,
      parameters,
      requestBody: method === "GET" ? undefined : components.body(`${id}.input`, route.input),
      responses: items ? responses({ [status ?? 200]: items }) : results(output, status),
    };
    return { method, path, fields };
  });
}
