/**
 * Chunks: models that are their own instance, with queries, mutations and infinite queries.
 *
 * ```ts
 * import { createChunk } from "@weft/model/chunk";
 *
 * const users = createChunk({
 *   name: "users",
 *   initialState: { filter: "" },
 *   queries: (self) => ({
 *     page: { type: "query", fn: (page: number) => Promise.resolve([`${self.filter} ${page}`]) },
 *   }),
 * });
 * users.actions.setFilter("ada");
 * console.log(await users.queries.page(1)); // ["ada 1"]
 * users.dispose();
 * ```
 *
 * @module
 */

export { type CombinedQueries, combineQueries } from "./combine_queries.ts";
export {
  type Chunk,
  type ChunkConfig,
  type ChunkMembers,
  type ChunkOptions,
  type ChunkSelf,
  createChunk,
  type Setters,
} from "./create_chunk.ts";
export type {
  ChunkFetchContext,
  ChunkInfiniteQuery,
  ChunkInfiniteState,
  ChunkMutation,
  ChunkQueries,
  ChunkQuery,
  ChunkQueryState,
  InfiniteQueryDefinition,
  MutationDefinition,
  QueryDefinition,
  QueryDefinitions,
  Untyped,
} from "./definitions.ts";
