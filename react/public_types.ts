// The types that both renderers' entry points export.
export type { Container } from "./container.ts";
export type { UseActionOptions, UseActionResult } from "./hooks/action_runner.ts";
export type { Create, UseDomain } from "./hooks/create.ts";
export type {
  UseChunkInfiniteQueryResult,
  UseChunkQueryResult,
  UseInfiniteQueryResult,
  UseQueryOptions,
  UseQueryResult,
} from "./hooks/query_results.ts";
export type { UseAction } from "./hooks/use_action.ts";
export type { UseForm } from "./hooks/use_form.ts";
export type { UseInfiniteQuery } from "./hooks/use_infinite_query.ts";
export type { UseDetachedModel, UseModel, UseStaticModel } from "./hooks/use_model.ts";
export type { UseMutation, UseMutationResult } from "./hooks/use_mutation.ts";
export type { ModelQuery, UseQuery } from "./hooks/use_query.ts";
export type { StoreProviderProps, UseStore } from "./provider.ts";
