/**
 * Serves a contract, on any runtime that has `Request` and `Response`.
 *
 * ```ts
 * import { service } from "@weft/fetch";
 * import { createHandler } from "@weft/fetch/server";
 *
 * const contract = { clock: service({ now: { method: "GET" } }) };
 * const handler = createHandler(contract, {
 *   clock: { now: { access: true, handler: () => Date.now() } },
 * }, { basePath: "/api" });
 * await handler(new Request("http://localhost/api/clock/now"));
 * ```
 *
 * @module
 */
export type { OpenContext, RequestContext, Rule } from "./context.ts";
export type { CorsOptions } from "./cors.ts";
export type {
  ChangeSource,
  Condition,
  EntityImplementation,
  EntityMount,
  EntityStore,
  ListRequest,
} from "./entity_store.ts";
export {
  createHandler,
  type Handler,
  type Implementation,
  type Implementations,
} from "./handler.ts";
export type { Input } from "./input.ts";
export type { LiveOptions } from "./live.ts";
export { openApi, type OpenApiDocument, type OpenApiOptions } from "./open_api.ts";
export type { HandlerOptions } from "./options.ts";
export { type Problem, ProblemError, type ProblemIssue, type ProblemOptions } from "./problem.ts";
export type {
  ContextOf,
  RouteContext,
  RouteImplementation,
  ServiceImplementation,
  StreamContext,
} from "./service_endpoints.ts";
