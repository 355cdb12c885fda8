/**
 * An HTTP client with retries, authentication and streams, and the typed client of a contract.
 *
 * ```ts
 * import { FetchClient } from "@weft/fetch";
 *
 * const client = new FetchClient({ baseURL: "/api", fetch: () => Response.json({ name: "Ada" }) });
 * const result = await client.get<{ name: string }>("/users/1");
 * if (result.ok) console.log(result.data.data.name);
 * ```
 *
 * @module
 */
export type { AuthSecret, AuthStrategy } from "./client/auth.ts";
export {
  createDescriptor,
  type DescriptorEntity,
  type DescriptorOptions,
  type QueryDescriptor,
  type SendOptions,
} from "./client/descriptor.ts";
export {
  AbortError,
  FetchError,
  type FetchErrorOptions,
  NetworkError,
  ParseError,
  ResponseValidationError,
  TimeoutError,
} from "./client/errors.ts";
export { FetchClient } from "./client/fetch_client.ts";
export type { LiveStatus } from "./client/live_connection.ts";
export type {
  FetchClientConfig,
  FetchHooks,
  FetchResponse,
  RequestHeaders,
  RequestOptions,
  SharedOptions,
} from "./client/options.ts";
export type { QueryParams } from "./client/query_string.ts";
export type { Result } from "./client/result.ts";
export type { RetryConfig } from "./client/retry.ts";
export type { Source, Write } from "./client/source.ts";
export type { StreamEvent } from "./client/sse.ts";
export {
  BadRequestError,
  ConflictError,
  createErrorFromStatus,
  ForbiddenError,
  GoneError,
  InternalServerError,
  NotFoundError,
  RateLimitError,
  ServiceUnavailableError,
  UnauthorizedError,
  UnprocessableEntityError,
} from "./client/status_errors.ts";
export type { StreamingRequestOptions, StreamStatus } from "./client/stream.ts";
export type { Issue, ResponseSchema, Validated } from "./client/validation.ts";
export type {
  ActionMethod,
  Client,
  CrudClient,
  EntityClient,
  InputArgs,
  OrOnlyValue,
  RouteArgs,
  RouteMethod,
  RouteParams,
  StreamOptions,
  WriteMeta,
  WriteMethod,
  WriteOptions,
} from "./contract/client_types.ts";
export type { Contract } from "./contract/contract.ts";
export { createClient } from "./contract/create_client.ts";
export type {
  Action,
  Entity,
  EntityField,
  EntityRelation,
  EntityTypes,
  RowTypes,
} from "./contract/entity.ts";
export type {
  Combined,
  Comparison,
  FieldFilters,
  GetQuery,
  ItemTest,
  ListFilter,
  ListParameters,
  ListQuery,
  ListResponse,
  NullTest,
  RelationFilter,
  RowWith,
  TextTest,
  ValueFilter,
} from "./contract/list_query.ts";
export type { ParamNames } from "./contract/path.ts";
export { type Route, type Service, service, type TextParams } from "./contract/service.ts";
export type { InputOf, OutputOf, StandardSchema } from "./contract/standard_schema.ts";
