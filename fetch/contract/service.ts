import { isValidPath, type ParamNames } from "./path.ts";
import type { StandardSchema } from "./standard_schema.ts";

/** One route of a service. */
export interface Route {
  /** A GET takes its input from the query string, and the others from the body. */
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** The path below the service's name, with parameters as `:id`. Default: the route's name. */
  readonly path?: string;
  /** Checks the path's parameters, as an object. Without it they are strings. */
  readonly params?: StandardSchema;
  /** Checks the input. Without it the route takes none. */
  readonly input?: StandardSchema;
  /** Checks the result, or each item of a stream. Without it the result's type is `unknown`. */
  readonly output?: StandardSchema;
  /** Makes the route a stream of items, in this format. */
  readonly stream?: "sse" | "ndjson";
  /** The status of a success. Default: 200, or 204 when there is no result. */
  readonly status?: 200 | 201 | 202;
  /** What the route does, for the OpenAPI document. */
  readonly description?: string;
}

/** A group of routes in a contract. {@link service} makes one. */
export interface Service<Routes extends Record<string, Route> = Record<string, Route>> {
  /** Tells a service from an entity. */
  readonly kind: "service";
  /** The routes, by the name of their client method. */
  readonly routes: Routes;
}

/** A route's path parameters as they are in a URL. */
export type TextParams<R extends Route> = { [Name in ParamNames<R["path"]>]: string };

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];
const OPTIONS = ["method", "path", "params", "input", "output", "stream", "status", "description"];

/**
 * Declares routes that are not tied to a table. They are served below the service's name in the
 * contract. Throws a `TypeError` for a route that cannot be served.
 */
export function service<const Routes extends Record<string, Route>>(
  routes:
    & Routes
    & { [Name in keyof Routes]: Record<Exclude<keyof Routes[Name], keyof Route>, never> },
): Service<Routes> {
  for (const [name, route] of Object.entries<Route>(routes)) {
    const refuse = (requirement: string, value: unknown) => {
      throw new TypeError(`Cannot declare route "${name}": ${requirement}, received "${value}"`);
    };
    const { method, path = `/${name}`, stream = "sse", status = 200 } = route;
    const unknown = Object.keys(route).find((key) => !OPTIONS.includes(key));
    if (unknown) refuse(`its options are ${OPTIONS.join(", ")}`, unknown);
    if (!METHODS.includes(method)) refuse(`"method" must be one of ${METHODS.join(", ")}`, method);
    if (!isValidPath(path)) refuse(`"path" must look like /boats/:id, with distinct names`, path);
    if (stream !== "sse" && stream !== "ndjson") refuse(`"stream" must be sse or ndjson`, stream);
    if (![200, 201, 202].includes(status)) refuse(`"status" must be 200, 201 or 202`, status);
    for (const key of ["params", "input", "output"] as const) {
      if (route[key] && !route[key]["~standard"]) {
        refuse(`"${key}" must be a Standard Schema`, typeof route[key]);
      }
    }
  }
  return { kind: "service", routes };
}

/** The path of a route below the base path. */
export function routePath(serviceName: string, name: string, { path = `/${name}` }: Route): string {
  return `/${serviceName}${path === "/" ? "" : path}`;
}
