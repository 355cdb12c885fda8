// The members of the `s` namespace, which the entry point also exports one by one.
/** Schemas that first convert text, and the like, by a stated grammar. */
export * as coerce from "./builders/coerce.ts";
export { array, map, set, type SizedSchema } from "./builders/collections.ts";
export { custom, instanceOf as instanceof, NEVER, preprocess } from "./builders/custom.ts";
export { date, type DateSchema } from "./builders/date.ts";
export { json, type JSONValue, keyof, nullable, nullish, optional } from "./builders/derived.ts";
export {
  type EnumSchema,
  enumSchema as enum,
  fromDbEnum,
  type Literal,
  literal,
  type LiteralSchema,
} from "./builders/enum.ts";
export { file, type FileSchema } from "./builders/file.ts";
export type { DatetimeOptions, TimeOptions, UrlOptions } from "./builders/formats.ts";
export {
  base64,
  base64url,
  cuid,
  email,
  guid,
  hex,
  hostname,
  ipv4,
  ipv6,
  jwt,
  nanoid,
  ulid,
  url,
  uuid,
} from "./builders/formatted.ts";
/** Dates, times and durations as ISO 8601 text. */
export * as iso from "./builders/iso.ts";
export { lazy } from "./builders/lazy.ts";
export {
  bigint,
  type BigIntSchema,
  int,
  number,
  type NumberSchema,
  type NumericSchema,
} from "./builders/number.ts";
export {
  type Extended,
  type Flatten,
  looseObject,
  type Mask,
  object,
  type ObjectOf,
  type ObjectSchema,
  type Shape,
  strictObject,
  type WithRest,
} from "./builders/object.ts";
export {
  any,
  boolean,
  never,
  nullSchema as null,
  symbol,
  undefinedSchema as undefined,
  unknown,
  voidSchema as void,
} from "./builders/primitives.ts";
export { type KeySchema, partialRecord, record, type RecordOf } from "./builders/record.ts";
export { type RefSchema, type Registered, SchemaRegistry } from "./builders/registry.ts";
export { type ForeignSchema, fromStandard } from "./builders/standard.ts";
export { string, type StringSchema } from "./builders/string.ts";
export { tuple, type TupleOf, type TupleSchema } from "./builders/tuple.ts";
export { discriminatedUnion, intersection, union, type UnionSchema } from "./builders/union.ts";
export { type ErrorTree, flattenError, prettifyError, treeifyError } from "./core/error_formats.ts";
export type {
  Brand,
  Branded,
  DeepReadonly,
  Infer,
  Infer as infer,
  Input,
  Input as input,
  Output,
  Output as output,
  Typed,
} from "./core/inference.ts";
export type {
  IssueCode,
  Message,
  MessageFunction,
  MessageOptions,
  ValidationIssue,
} from "./core/issue.ts";
export { type FlattenedError, ParseError } from "./core/parse_error.ts";
export type { CustomIssue, RefinementContext, RefineOptions } from "./core/refine.ts";
export type { SafeParseResult } from "./core/run.ts";
export { type ArraySchema, type Metadata, Schema, type WrapperSchema } from "./core/schema.ts";
export type { StandardConverter, StandardProps, StandardResult } from "./core/standard.ts";
export type { CatchContext } from "./core/wrappers.ts";
export type { ConvertOptions } from "./json/convert.ts";
export type { JSONSchema } from "./json/json_schema.ts";
export { type JSONSchemaOptions, toJSONSchema } from "./json/to_json_schema.ts";
