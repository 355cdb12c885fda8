import { batch, computed, signal, untracked } from "@preact/signals-core";
import { type QueryClient, type QueryFilter, resolve } from "./client.ts";
import { getDefaultClient, invalidate } from "./default_client.ts";
import { isRefusal } from "./descriptor.ts";
import type { Entry } from "./entry.ts";
import type { PendingChange } from "./layers.ts";
import { withGetters } from "./query.ts";
import type { QueryTarget } from "./spec.ts";

/** The data of a `Result`, or any other value as it is. */
export type Unwrapped<Returned> = Returned extends { ok: true; data: infer Data } ? Data
  : Returned extends { ok: false; error: unknown } ? never
  : Returned;

/**
 * Shows `guess(data)` in a query while a mutation runs. On success `confirm` writes the outcome to
 * the confirmed data; without it, the guess stays in view until the query has been refetched.
 */
export type OptimisticChange<Data> = <T>(
  target: string | QueryTarget<T>,
  guess: (data: T) => NoInfer<T>,
  confirm?: (data: T, saved: Data) => NoInfer<T>,
) => void;

/**
 * Options of `mutation`. Callbacks are not awaited, and a call that a `reset` of the client
 * overtakes runs none.
 */
export interface MutationOptions<Args extends unknown[], Data> {
  /** Runs before each call, and makes its optimistic changes through `change`. */
  optimistic?: (change: OptimisticChange<Data>, ...args: Args) => void;
  /** The queries to invalidate after a success, besides those that were changed. */
  invalidates?: readonly QueryFilter[];
  /** Called after each success. */
  onSuccess?: (data: Data, ...args: Args) => void;
  /** Called after each failure. */
  onError?: (error: unknown, ...args: Args) => void;
  /** Called after either of those. */
  onSettled?: (data: Data | undefined, error: unknown, ...args: Args) => void;
  /** The cache to use instead of the default one. */
  client?: QueryClient;
}

/** The state of a mutation's latest call. */
export interface MutationSnapshot<Data> {
  /** The outcome, after a success. */
  readonly data: Data | undefined;
  /** The failure, after one. */
  readonly error: unknown;
  /** `"idle"` before the first call and after a reset. */
  readonly status: "idle" | "pending" | "success" | "error";
  /** The status is `"idle"`. */
  readonly isIdle: boolean;
  /** The status is `"pending"`. */
  readonly isPending: boolean;
  /** The status is `"success"`. */
  readonly isSuccess: boolean;
  /** The status is `"error"`. */
  readonly isError: boolean;
}

/** A write and the state of its latest call, read through signals. It needs no disposal. */
export interface Mutation<Args extends unknown[], Data> extends MutationSnapshot<Data> {
  /** The state as one immutable object. */
  readonly snapshot: MutationSnapshot<Data>;
  /** Makes a call. It never rejects: a failure goes to `error`, and gives undefined. */
  mutate: (...args: Args) => Promise<Data | undefined>;
  /** Makes a call, and rejects with its failure. */
  mutateAsync: (...args: Args) => Promise<Data>;
  /** Goes back to idle. A call in flight goes on, but no longer shows in the state. */
  reset: () => void;
}

function stateOf<Data>(
  status: MutationSnapshot<Data>["status"],
  data?: Data,
  error?: unknown,
): MutationSnapshot<Data> {
  return {
    data,
    error,
    status,
    isIdle: status === "idle",
    isPending: status === "pending",
    isSuccess: status === "success",
    isError: status === "error",
  };
}

function unwrap(returned: unknown): unknown {
  const result = Object(returned);
  if (result.ok === false && "error" in result) throw result.error;
  return result.ok === true && "data" in result ? result.data : returned;
}

interface Guess<Data> {
  entry: Entry;
  change: PendingChange<unknown>;
  confirm?: (data: unknown, saved: Data) => unknown;
}

/** Runs `onSuccess`, and turns the guesses into confirmed data even if it throws. */
function commit<Data>(guesses: Guess<Data>[], saved: Data, onSuccess: () => void): void {
  const before = guesses.map(({ entry }) => entry.confirmed);
  try {
    onSuccess();
  } finally {
    guesses.forEach(({ entry, change, confirm }, index) => {
      if (confirm) change.commit((data) => confirm(data, saved));
      // `onSuccess` wrote the outcome itself, so keeping the guess would show it twice.
      else if (entry.confirmed !== before[index]) change.commit((data) => data);
      else change.commit();
    });
  }
}

/**
 * Wraps a function that writes, such as `api.tasks.create`. A `Result` that it returns is unwrapped.
 * Calls may overlap, and are never retried. `options` is read at each use, so it may have getters.
 */
export function mutation<Args extends unknown[], Returned>(
  write: (...args: Args) => Returned,
  options: MutationOptions<Args, Unwrapped<Awaited<NoInfer<Returned>>>> = {},
): Mutation<Args, Unwrapped<Awaited<Returned>>> {
  type Data = Unwrapped<Awaited<Returned>>;
  const idle = stateOf<Data>("idle");
  const latest = signal<{ state: MutationSnapshot<Data>; isVoid(): boolean } | undefined>();
  const snapshot = computed(() => latest.value?.isVoid() === false ? latest.value.state : idle);

  async function mutateAsync(...args: Args): Promise<Data> {
    const client = options.client ?? untracked(getDefaultClient);
    const resets = untracked(() => client.resets);
    const isVoid = () => client.resets !== resets;
    const call = { state: stateOf<Data>("pending"), isVoid };
    const guesses: Guess<Data>[] = [];
    const change: OptimisticChange<Data> = (target, guess, confirm) => {
      const entry = resolve(client, target);
      guesses.push({ entry, change: entry.optimistic(guess), confirm } as Guess<Data>);
    };
    const finish = (state: MutationSnapshot<Data>, effects: () => void) => {
      if (isVoid()) return;
      batch(() => {
        const isLatest = latest.peek() === call;
        if (isLatest) latest.value = { state, isVoid };
        try {
          effects();
          options.onSettled?.(state.data, state.error, ...args);
        } catch (error) {
          // `mutate` never rejects, so the state is the only place where this would be seen.
          if (isLatest) latest.value = { state: stateOf<Data>("error", undefined, error), isVoid };
          throw error;
        }
      });
    };

    let isSent = false;
    let data: Data;
    try {
      const returned = untracked(() =>
        batch(() => {
          latest.value = call;
          try {
            options.optimistic?.(change, ...args);
            return write(...args);
          } catch (error) {
            // Before the batch ends, so that no view shows a guess for a write that never began.
            for (const { change } of guesses.splice(0)) change.rollback();
            throw error;
          }
        })
      );
      isSent = true;
      data = unwrap(await returned) as Data;
    } catch (error) {
      finish(stateOf<Data>("error", undefined, error), () => {
        // A write whose reply was lost may have been made.
        const mayBeMade = isSent && !isRefusal(error);
        for (const { entry, change } of guesses) {
          change.rollback();
          if (mayBeMade) entry.invalidate();
        }
        options.onError?.(error, ...args);
      });
      throw error;
    }
    finish(stateOf("success", data), () => {
      try {
        commit(guesses, data, () => options.onSuccess?.(data, ...args));
      } finally {
        // The default also stands for the queries that were made before it was set.
        const scope = client === untracked(getDefaultClient) ? {} : { client };
        for (const filter of options.invalidates ?? []) invalidate(filter, scope);
      }
    });
    return data;
  }

  return withGetters({
    // With a contract method's `meta`, `form(mutateAsync)` keeps the schema and the action.
    mutateAsync: Object.assign(mutateAsync, { meta: (write as { meta?: unknown }).meta }),
    mutate: (...args: Args) => mutateAsync(...args).catch(() => undefined),
    reset: () => void (latest.value = undefined),
  }, {
    snapshot: () => snapshot.value,
    data: () => snapshot.value.data,
    error: () => snapshot.value.error,
    status: () => snapshot.value.status,
    isIdle: () => snapshot.value.isIdle,
    isPending: () => snapshot.value.isPending,
    isSuccess: () => snapshot.value.isSuccess,
    isError: () => snapshot.value.isError,
  });
}
