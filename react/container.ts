import type { StoreOptions } from "@weft/model";
import { actionHook, type UseAction } from "./hooks/use_action.ts";
import { infiniteQueryHook, type UseInfiniteQuery } from "./hooks/use_infinite_query.ts";
import {
  modelHook,
  staticModelHook,
  type UseModel,
  type UseStaticModel,
} from "./hooks/use_model.ts";
import { mutationHook, type UseMutation } from "./hooks/use_mutation.ts";
import { queryHook, type UseQuery } from "./hooks/use_query.ts";
import type { Host } from "./host.ts";
import {
  createBinding,
  providerOf,
  storeHook,
  type StoreProviderProps,
  type UseStore,
} from "./provider.ts";

/** A provider with hooks of its own, which see its store and no other. */
export interface Container<Node> {
  /** Like `StoreProvider`. Each one that is rendered has a store of its own. */
  readonly Provider: (props: StoreProviderProps<Node>) => Node;
  /** Like `useModel`. */
  readonly useSharedModel: UseModel;
  /** Like `useStaticModel`. */
  readonly useStaticModel: UseStaticModel;
  /** Like `useQuery`. */
  readonly useQuery: UseQuery;
  /** Like `useInfiniteQuery`. */
  readonly useInfiniteQuery: UseInfiniteQuery;
  /** Like `useAction`. */
  readonly useAction: UseAction;
  /** Like `useMutation`. */
  readonly useMutation: UseMutation;
  /** Like `useStore`. */
  readonly useStore: UseStore;
}

export function containerOf<Node>(host: Host, options: StoreOptions = {}): Container<Node> {
  const binding = createBinding(host, options);
  return {
    Provider: providerOf(binding),
    useSharedModel: modelHook(binding),
    useStaticModel: staticModelHook(binding),
    useQuery: queryHook(binding),
    useInfiniteQuery: infiniteQueryHook(binding),
    useAction: actionHook(binding),
    useMutation: mutationHook(binding),
    useStore: storeHook(binding),
  };
}
