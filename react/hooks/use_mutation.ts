import type { ChunkMutation } from "@weft/model/chunk";
import { type Mutation, mutation, type MutationOptions, type Unwrapped } from "@weft/query";
import type { Binding } from "../provider.ts";
import { createTracker } from "./tracking.ts";
import { useLatest } from "./use_latest.ts";
import { useClient } from "./use_observer.ts";
import { useSignals } from "./use_signals.ts";

/** The result of `useMutation`: the state of the latest call, and functions that keep their identity. */
export type UseMutationResult<Args extends unknown[], Data> = Omit<
  Mutation<Args, Data>,
  "snapshot"
>;

/** The type of `useMutation`. */
export interface UseMutation {
  /** A chunk's mutation, or one from `mutation()`. All that use it share its state. */
  <Args extends unknown[], Data>(
    shared: ChunkMutation<Args, Data> | Mutation<Args, Data>,
  ): UseMutationResult<Args, Data>;
  /** Any function that writes, such as `api.tasks.create`. The state is the component's own. */
  <Write extends (...args: never[]) => unknown>(
    write: Write,
    options?: MutationOptions<Parameters<Write>, Unwrapped<Awaited<ReturnType<Write>>>>,
  ): UseMutationResult<Parameters<Write>, Unwrapped<Awaited<ReturnType<Write>>>>;
}

type AnyMutation = Mutation<unknown[], unknown>;
type Options = MutationOptions<unknown[], unknown>;

function sharedMutationOf(target: unknown, options?: Options): AnyMutation | undefined {
  const { kind, state, mutateAsync } = Object(target);
  const shared = kind === "chunkMutation" ? state : mutateAsync && target;
  if (shared ? options : typeof target !== "function" || kind) {
    const requirement = shared
      ? "a shared mutation takes no options here"
      : "expected a mutation or a function that writes";
    throw new TypeError(`Cannot call useMutation: ${requirement}`);
  }
  return shared;
}

export function mutationHook(binding: Binding): UseMutation {
  const { host } = binding;
  return function useMutation(target: (...args: unknown[]) => unknown, options?: Options) {
    const shared = sharedMutationOf(target, options);
    const latest = useLatest(host, {
      target,
      options,
      clientOf: useClient(binding, "useMutation"),
    });
    const read = host.useMemo(() => {
      const current = new Proxy<Options>({}, {
        get(_, name: keyof Options) {
          const { options, clientOf } = latest.current;
          return options?.[name] ?? (name === "client" ? clientOf() : undefined);
        },
      });
      const write = shared ?? mutation((...args) => latest.current.target(...args), current);
      const { mutate, mutateAsync, reset } = write;
      if (!shared) {
        // A form reads its schema and action here, and they must be those of the method called.
        const get = () => (latest.current.target as { meta?: unknown }).meta;
        Object.defineProperty(mutateAsync, "meta", { get });
      }
      const track = createTracker();
      return () => track({ ...write.snapshot, mutate, mutateAsync, reset });
    }, [shared]);
    return useSignals(host, read);
  } as UseMutation;
}
